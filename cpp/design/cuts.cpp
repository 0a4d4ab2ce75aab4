#include "design/cuts.hpp"

#include <algorithm>

namespace qstsp {

int DesignCut::count(const Ring& ring) const {
    int total = 0;
    bool held = false;  // the last node is in the set, or one of the triple is remembered
    for (int k = 0; k < count_of(ring); ++k) {
        const bool inside = std::ranges::binary_search(nodes, ring[k]);
        if (of_visits) {
            total += inside && !held, held = inside;
            continue;
        }
        if (held && memory) held = std::ranges::binary_search(*memory, Link(std::minmax(ring[k - 1], ring[k])));
        total += inside && held, held ^= inside;
    }
    return once ? total > 0 : total;
}

DesignCut triple_cut(std::vector<int> nodes, std::optional<std::vector<Link>> memory) {
    assert(nodes.size() == 3);
    std::ranges::sort(nodes);
    if (memory) {
        for (auto& [a, b] : *memory) {
            if (a > b) std::swap(a, b);
        }
        std::ranges::sort(*memory);
        memory->erase(std::unique(memory->begin(), memory->end()), memory->end());
    }
    return {std::move(nodes), false, 0, 1, std::move(memory)};
}

DesignCut capacity_cut(const DesignInstance& design, std::vector<int> nodes) {
    std::ranges::sort(nodes);
    const int least = design.rings_for(nodes);
    return {std::move(nodes), true, least, design.n, {}, !design.prices_links};
}

}  // namespace qstsp
