// Turns a bound on stretches into weights for the open nodes.
//
// A ring is cut at its fixed points into stretches. The caller knows that the ring measures at least some base plus
// each stretch's excess, which is its length plus a term for its two ends, and that no excess is negative.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "model/matrix.hpp"

namespace qstsp {

class Stretches {
  public:
    // Makes every term infinite.
    void reset(int fixed_count);

    // What a stretch from a to b adds to its length to give its excess. Symmetric.
    Matrix<double> ends;

    // Of a stretch through a point at these distances. There is a finite one for each column of `ends`, padding too.
    double least_excess(const double* from_fixed) const;

    // Then fill each open node's distances to the fixed points, and to the open nodes before it. Lower bounds will do,
    // if leaving a node out of a stretch does not make the stretch longer.
    void begin(int open_count);
    double* to_fixed(int open) { return walks_[open]; }
    double* to_open(int open) { return walks_[open] + padded(fixed_count_); }

    // The weights of a stretch's nodes add up to no more than its excess. Late nodes are served first.
    const std::vector<double>& weigh(Budget& budget);

  private:
    int fixed_count_ = 0;
    std::vector<double> weights_;
    static thread_local Matrix<double> walks_;  // one serves every depth of a search
};

}  // namespace qstsp
