// Rules on which nodes a ring holds, beyond fixing them in or out. Only the set search and the pricing searches keep
// them.
#pragma once

#include <array>
#include <vector>

#include "model/subproblem.hpp"

namespace qstsp {

// A ring with two or three of these nodes pays the penalty once.
struct Triple {
    std::array<int, 3> nodes;
    double penalty = 0;
};

struct SetRules {
    std::vector<Link> apart;               // never both
    std::vector<Link> follows;             // with the first node, the second too
    std::vector<std::vector<int>> groups;  // at least one node of each
    std::vector<Triple> triples;

    bool restrict() const { return !apart.empty() || !follows.empty() || !groups.empty(); }

    // `has` says of a node whether the ring holds it.
    template <typename Has>
    bool allow(Has has) const {
        for (const auto& [a, b] : apart) {
            if (has(a) && has(b)) return false;
        }
        for (const auto& [a, b] : follows) {
            if (has(a) && !has(b)) return false;
        }
        for (const auto& group : groups) {
            bool met = false;
            for (const int node : group) met = met || has(node);
            if (!met) return false;
        }
        return true;
    }

    // Fixes the open nodes that the rules decide. False if no ring can keep them.
    bool propagate(std::vector<std::uint8_t>& states) const;
};

}  // namespace qstsp
