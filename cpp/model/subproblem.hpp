// What the search tree holds. Mirrors `qstsp._engines.subproblem.Subproblem`.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace qstsp {

enum NodeState : std::uint8_t { kOpen = 0, kIn = 1, kOut = 2 };

using Link = std::pair<int, int>;
using Ring = std::vector<int>;

struct Subproblem {
    double bound;
    std::vector<std::uint8_t> nodes;  // a NodeState each
    std::vector<Link> links_in;
    std::vector<Link> links_out;
    int min_nodes;
    int max_nodes;
};

}  // namespace qstsp
