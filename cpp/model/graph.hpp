// Junctions and the ducts between them, as lists of arcs.
#pragma once

#include <span>
#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

struct Duct {
    int from, to;
    double length;
    double weight;  // what a route should have least of: the cost, or the length where costs follow it
};

class Graph {
  public:
    struct Arc {
        int to, duct;
        double length, weight;
    };

    Graph() = default;
    Graph(int junction_count, const std::vector<Duct>& ducts);

    int size() const { return count_of(first_) - 1; }
    std::span<const Arc> at(int junction) const {
        return {arcs_.data() + first_[junction], arcs_.data() + first_[junction + 1]};
    }

    // Null if no duct joins them.
    const Arc* between(int from, int to) const;

    // For each duct its block, or -1 if it is on no cycle. Two ducts share a block if some cycle holds both.
    std::vector<int> blocks() const;

  private:
    std::vector<int> first_{0};
    std::vector<Arc> arcs_;
};

}  // namespace qstsp
