// A bound on the whole problem that needs no table, for problems too large for a search to lower its root's.
//
// Charge each link half to each end, and shift u_i - u_j from end j to end i: whatever u is, the link is paid in full.
// A chosen node pays at least its two smallest charges. These are the weights and costs of a `WorthBound`.
#pragma once

#include <vector>

#include "subset/worth_bound.hpp"

namespace qstsp {

class DegreeBound {
  public:
    explicit DegreeBound(const Instance& instance);

    // Returns a valid bound, or infinity if interrupted. Each call after the first tunes u further.
    double improve(Budget& budget);

  private:
    struct Near {
        int node;
        double length;
    };

    bool scan(Budget& budget);
    double evaluate(Budget& budget);
    void tune(Budget& budget);

    const Instance& instance_;
    WorthBound worths_;
    std::vector<Share> shares_;
    std::vector<std::vector<Near>> nearest_;  // by charge, at the last scan
    std::vector<double> shift_;               // u
    std::vector<double> length_, cost_;       // each node's least charges
    std::vector<double> worth_;               // each node's, before any charge
    std::vector<double> usage_;               // how often each node has been chosen of late
    int rounds_ = 0;
};

}  // namespace qstsp
