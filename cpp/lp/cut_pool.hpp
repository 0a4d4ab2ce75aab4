// Cuts that have left the LP, kept so that a point can be tested against all of them at once.
#pragma once

#include <cstdint>
#include <vector>

#include "lp/cut.hpp"

namespace qstsp {

class CutPool {
  public:
    // It keeps about the latest `most`.
    CutPool(int node_count, int most) : most_(most), sides_(node_count) {}

    void add(Cut cut);

    // Those that are returned leave the pool.
    std::vector<Cut> take_violated(const Point& point, double least);

  private:
    void tidy();

    int most_;
    std::vector<Cut> cuts_;
    std::vector<char> gone_;
    int boundary_count_ = 0;
    std::vector<std::vector<std::uint64_t>> sides_;  // for each node, a bit for each boundary: whether it is inside
};

}  // namespace qstsp
