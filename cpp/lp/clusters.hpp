// Sets of nodes that lie close together, to branch on.
//
// Fixing one node or link of a cluster often moves the LP's point only to its neighbour. How often the ring enters the
// cluster (Clochard and Naddef), and how many of its nodes it holds, cannot be dodged like that.
#pragma once

#include <vector>

#include "lp/cut.hpp"

namespace qstsp {

class Clusters {
  public:
    // Those of average and of single linkage with at least three nodes, and the set of all nodes.
    explicit Clusters(const Instance& instance);

    // Each cluster has two counts.
    Count count(int number) const { return {members_[number / 2], number % 2 == 1}; }

    // The counts that are at least `margin` from a whole number at this point: their numbers and values.
    std::vector<std::pair<int, double>> fractional(const Point& point, double margin) const;

  private:
    std::vector<std::vector<int>> members_;
    Matrix<char> has_;  // by node and cluster
};

}  // namespace qstsp
