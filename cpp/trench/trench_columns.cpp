#include "trench/trench_columns.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace qstsp {
namespace {

// A large network of ducts gets fewer levels, so that they come to about so many columns.
constexpr int kMostLevelColumns = 300'000;

enum KeyKind { kLevelKey, kServedKey, kRingsKey, kSlotKey, kSlotNodeKey, kSlotDuctKey };

}  // namespace

// The breakpoints are 1, 2, 3, 4, 6, 8, 12 and so on, up to the rings that all the sites together need.
TrenchColumns::TrenchColumns(const TrenchInstance& trench) : trench(trench) {
    const DesignInstance& design = trench.design;
    const double shares = std::accumulate(trench.shares[0].begin(), trench.shares[0].end(), 0.0);
    const int most = std::max(design.max_rings, 1);
    const int needed = std::clamp(std::max(static_cast<int>(std::ceil(shares)), design.min_rings), 1, most);
    const int room = kMostLevelColumns / std::max(duct_count(), 1);
    breakpoints = {1};
    for (int rings = 2; rings < needed && level_count() + 2 < room;) {
        breakpoints.push_back(rings);
        rings += std::max(static_cast<int>(std::bit_floor(static_cast<unsigned>(rings))) / 2, 1);
    }
    if (needed > 1 && level_count() + 1 < room) breakpoints.push_back(needed);
    if (most > breakpoints.back()) breakpoints.push_back(most);
    first_served_ = duct_count() * level_count();

    for (const int site : trench.shared.revenue_table ? std::span(trench.sites) : std::span<const int>()) {
        for (int other = 0; other < design.n; ++other) {
            const bool is_own = design.is_hub[other] ? !trench.is_on_every_ring(other) : other < site;
            if (is_own && trench.is_available(other) && trench.shared.revenue(site, other) != 0)
                pairs.push_back({site, other});
        }
    }
}

int TrenchColumns::level_for(int rings) const {
    return std::min(static_cast<int>(std::ranges::lower_bound(breakpoints, rings) - breakpoints.begin()),
                    level_count() - 1);
}

double TrenchColumns::cost(int column) const {
    const Instance& shared = trench.shared;
    if (column < served(0)) {
        const TrenchDuct& duct = trench.ducts[column / level_count()];
        return duct.cable + (column % level_count() == 0 ? duct.dig : 0);
    }
    if (const int own = slot_of(column); own >= 0) {
        const int duct = column - slot_duct(own, 0);
        const bool is_laid = own < count_of(trench.kept) && std::ranges::binary_search(trench.kept[own].ducts, duct);
        return is_laid ? -trench.ducts[duct].cable : 0;
    }
    if (column >= pair(0)) return -shared.revenue(pairs[column - pair(0)].site, pairs[column - pair(0)].other);
    if (column > rings()) return trench.spur_cable(column - rings() - 1);

    const int node = column - served(0);
    if (column < rings() && trench.design.is_hub[node]) return trench.spur_digs[node];
    double total = column == rings() ? trench.design.ring_cost
                                     : trench.spur_digs[node] + trench.spur_cable(node) - shared.profit[node];
    for (const int hub : trench.hubs) {
        if (trench.is_on_every_ring(hub))
            total += column == rings() ? trench.spur_cable(hub) : -shared.revenue(node, hub);
    }
    return total;
}

std::array<double, 2> TrenchColumns::bounds(int column) const {
    const DesignInstance& design = trench.design;
    const auto range = [](int least, int most) { return std::array<double, 2>{1.0 * least, 1.0 * most}; };
    if (column < served(0))
        return range(0, trench.ducts[column / level_count()].usable * width(column % level_count()));
    if (column < rings()) return range(trench.is_required(column - served(0)), trench.is_available(column - served(0)));
    if (column == rings()) return range(design.min_rings, design.max_rings);
    if (column < pair(0)) {
        const int node = column - rings() - 1;
        return range(
            0, design.is_hub[node] && trench.is_available(node) && rings_at(node) == column ? design.max_rings : 0);
    }
    const int own = slot_of(column);
    if (own < 0) return range(0, 1);
    if (column == slot(own)) return range(1, 1);
    if (column >= slot_duct(own, 0)) return range(0, trench.ducts[column - slot_duct(own, 0)].usable);
    const int node = column - slot_node(own, 0);
    if (own < count_of(trench.kept) && std::ranges::count(trench.kept[own].nodes, node)) return range(1, 1);
    if (!trench.is_available(node) || trench.kept_ring_of[node] >= 0) return range(0, 0);
    return range(trench.is_on_every_ring(node), 1);
}

ColumnKey TrenchColumns::key_of(int column) const {
    const auto of_duct = [&](int kind, int index, int duct) {
        const std::vector<int>& chain = trench.shared.ducts->core_chain(duct);
        return ColumnKey{kind, index, chain[0], chain[1]};
    };
    if (column < served(0)) return of_duct(kLevelKey, breakpoints[column % level_count()], column / level_count());
    if (column <= rings())
        return column < rings() ? ColumnKey{kServedKey, 0, column - served(0), 0} : ColumnKey{kRingsKey};
    const int own = slot_of(column);
    assert(own >= 0);
    if (column >= slot_duct(own, 0)) return of_duct(kSlotDuctKey, own, column - slot_duct(own, 0));
    return column == slot(own) ? ColumnKey{kSlotKey, own} : ColumnKey{kSlotNodeKey, own, column - slot_node(own, 0), 0};
}

int TrenchColumns::column_of(const ColumnKey& key) const {
    const Ducts& network = *trench.shared.ducts;
    const int kind = key[0], index = key[1], first = key[2];
    const bool is_slot = 0 <= index && index < trench.design.max_rings, is_node = 0 <= first && first < trench.design.n;
    if (kind == kRingsKey) return rings();
    if (kind == kServedKey) return is_node ? served(first) : -1;
    if (kind == kSlotKey) return is_slot ? slot(index) : -1;
    if (kind == kSlotNodeKey) return is_slot && is_node ? slot_node(index, first) : -1;
    if (first < 0 || first >= network.whole.size() || network.reduced[first] < 0) return -1;
    for (const Graph::Arc& arc : trench.graph.at(network.reduced[first])) {
        const std::vector<int>& chain = network.core_chain(arc.duct);
        if (chain[0] != first || chain[1] != key[3]) continue;
        if (kind == kSlotDuctKey && is_slot) return slot_duct(index, arc.duct);
        const int own = level_for(index);
        if (kind == kLevelKey && breakpoints[own] == index && width(own) == 1) return level(arc.duct, own);
    }
    return -1;
}

std::optional<std::vector<double>> TrenchColumns::point_of(const Design& network,
                                                           const std::vector<int>& anchors) const {
    std::vector<double> point(slot(count_of(anchors)), 0);
    std::vector<int> cables(duct_count(), 0);
    int in_slots = 0;
    for (const SharedColumn& ring : network) {
        const auto holds = [&](int node) { return std::ranges::binary_search(ring->members, node); };
        const int own = static_cast<int>(std::ranges::find_if(anchors, holds) - anchors.begin());
        const bool has_slot = own < count_of(anchors);
        if (has_slot) point[slot(own)] = 1, ++in_slots;
        ++point[rings()];
        for (const int duct : trench.ducts_of(trench.in_core(ring->route))) {
            if (++cables[duct]; has_slot) point[slot_duct(own, duct)] = 1;
        }
        for (const int node : ring->members) {
            if (point[served(node)] = 1; has_slot) point[slot_node(own, node)] = 1;
            if (trench.design.is_hub[node] && rings_at(node) != rings()) ++point[rings_at(node)];
        }
        for (int number = 0; number < count_of(pairs); ++number)
            point[pair(number)] += holds(pairs[number].site) && holds(pairs[number].other);
    }
    for (int duct = 0; duct < duct_count(); ++duct) {
        for (int own = 0; own < level_count(); ++own)
            point[level(duct, own)] = std::clamp(cables[duct] - breakpoints[own] + width(own), 0, width(own));
    }
    return in_slots == count_of(anchors) ? std::optional(point) : std::nullopt;
}

}  // namespace qstsp
