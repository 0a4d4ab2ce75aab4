// The best single ring through one required node, without revenue, as the pricing problem of a network with no duals.
//
// The best walk bounds every ring. While it passes a site twice, the ng-sets grow to rule that out, and labelling
// starts again (Martinelli, Pecin and Poggi). Under a tight load limit that ends far sooner than any tree.
#pragma once

#include "design/path_pricer.hpp"
#include "model/ring_pool.hpp"

namespace qstsp {

class LabelSearch {
  public:
    // The pool must hold one ring.
    LabelSearch(const Instance& instance, int required, int first_ng_size, const Budget& budget);

    // Returns a bound on the rings that are better than the pool's. The next call goes on.
    double run(RingPool& pool, Budget& budget);

  private:
    double floor(const RingPool& pool) const;
    bool take(const PricedColumns& found, RingPool& pool);
    void narrow(double floor, Budget& budget);

    DesignInstance design_;
    NgSets ng_sets_;
    PathPricer pricer_;
    Duals duals_;
    double bound_ = kInfinity;
    bool enumerates_ = false;
    double unfinished_work_ = 0;
};

}  // namespace qstsp
