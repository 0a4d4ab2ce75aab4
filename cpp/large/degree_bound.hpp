// A bound on the whole problem that needs no table, for problems too large for a search to lower its root's.
//
// Add to each link's length the prices of the islands that hold both its ends, and split the sum between the ends in
// any way. A chosen node pays at least its two smallest shares. A ring that is not wholly inside an island has no more
// links there than nodes other than the free one, so each of those may be paid the island's price back. What the nodes
// then pay adds up to no more than the ring's length, for any prices >= 0. These are the weights and costs of a
// `WorthBound`. The prices and the splits come from a `SparseLp`.
#pragma once

#include <vector>

#include "large/sparse_lp.hpp"
#include "subset/worth_bound.hpp"

namespace qstsp {

class DegreeBound {
  public:
    explicit DegreeBound(const Instance& instance);

    // Bounds the rings that can meet the need, which must never fall. The first call has a bound unless it is
    // interrupted; later ones work on the prices, and return infinity until a new bound is worth its cost.
    double improve(double need, Budget& budget);

  private:
    bool scan(Budget& budget);
    double evaluate(Budget& budget);
    double first_price() const;

    const Instance& instance_;
    SparseLp lp_;
    WorthBound worths_;
    std::vector<Share> shares_;
    std::vector<Link> nearest_;          // each node's few smallest shares, at the last scan
    std::vector<double> length_, cost_;  // what each node pays at least
    std::vector<double> worth_;          // each node's, without what its length costs
    double scan_effort_ = 0;             // of the last scan and evaluation
    double lp_effort_ = 0;               // since then
    int scans_ = 0;
};

}  // namespace qstsp
