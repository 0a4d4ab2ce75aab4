// What the links themselves say about a subproblem, where some are missing.
#pragma once

#include <cstdint>
#include <vector>

#include "model/instance.hpp"

namespace qstsp {

class LinkBlocks {
  public:
    explicit LinkBlocks(const Instance& instance) : neighbours_(adjacency(instance)) {}

    // A ring has no cut node, so it lies within one block (biconnected part) of at least three nodes, and that block
    // holds all fixed nodes: nodes in no such block go out. A fixed node with only two usable neighbours needs both:
    // they go in. Returns false if no ring is left.
    bool propagate(std::vector<std::uint8_t>& states);

  private:
    int visit(int node, const std::vector<std::uint8_t>& states);

    std::vector<std::vector<int>> neighbours_;
    std::vector<int> number_, stack_;
    std::vector<char> keep_;
    int visited_ = 0;
    int fixed_count_ = 0;
};

}  // namespace qstsp
