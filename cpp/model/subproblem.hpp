// What the search tree holds. Any engine, thread or machine can take it up.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace qstsp {

enum NodeState : std::uint8_t { kOpen = 0, kIn = 1, kOut = 2 };

using Link = std::pair<int, int>;
using Ring = std::vector<int>;

// The rings that keep these decisions. None of them that can still matter is worth more than `bound`.
struct Subproblem {
    double bound;
    std::vector<std::uint8_t> nodes;  // a NodeState each
    std::vector<Link> links_in;
    std::vector<Link> links_out;
    int min_nodes;
    int max_nodes;
    std::vector<std::uint8_t> warm_start = {};  // see `subset/warm_start.hpp`

    bool same_decisions(const Subproblem& other) const {
        return nodes == other.nodes && links_in == other.links_in && links_out == other.links_out &&
               min_nodes == other.min_nodes && max_nodes == other.max_nodes;
    }

    std::size_t memory() const {
        return sizeof(*this) + nodes.size() + sizeof(Link) * (links_in.size() + links_out.size()) + warm_start.size();
    }
};

}  // namespace qstsp
