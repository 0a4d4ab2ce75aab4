// The rows of the trench's LP that need no search. Each is added only once it is violated.
#include <algorithm>

#include "model/shared_risks.hpp"
#include "trench/trench_point.hpp"

namespace qstsp {
namespace {

// A level is full before the next begins.
void order_levels(TrenchPoint& point) {
    const TrenchColumns& columns = point.columns;
    for (const int duct : point.used) {
        for (int level = 1; level < columns.level_count(); ++level) {
            if (point.values[columns.level(duct, level)] <= 0) continue;
            point.add(columns.level(duct, level - 1), columns.width(level));
            point.add(columns.level(duct, level), -columns.width(level - 1));
            point.finish("levels");
        }
    }
}

// A ring that comes to a junction leaves it by another duct. So no duct has more cables than the others together, and
// that stays true when each count is cut off at a level. A ring takes two ducts at the entry of each of its nodes,
// never more than two at one junction, and none at the end of a hub that it does not hold.
void pass_junctions(TrenchPoint& point, const SumValues& own, const std::vector<int>& junctions) {
    const TrenchInstance& trench = point.trench;
    for (const int junction : junctions) {
        const auto arcs = trench.graph.at(junction);
        const auto add_all = [&](double factor) {
            for (const Graph::Arc& arc : arcs) point.add_duct(own.sum, arc.duct, factor);
        };
        double degree = 0;
        int busiest = arcs[0].duct;
        for (const Graph::Arc& arc : arcs)
            degree += own.ducts[arc.duct], busiest = own.ducts[arc.duct] > own.ducts[busiest] ? arc.duct : busiest;
        if (degree < 2 * own.ducts[busiest] - point.tolerance) {
            for (const Graph::Arc& arc : arcs) point.add_duct(own.sum, arc.duct, arc.duct == busiest ? -1 : 1);
            point.finish("junctions");
        }
        for (const int node : trench.nodes_at[junction]) {
            if (degree < 2 * own.nodes[node]) add_all(1), point.add_node(own.sum, node, -2), point.finish("entries");
            if (own.sum.kind != RingSum::kLevel && trench.is_off_ground(junction) && degree > 2 * own.nodes[node])
                add_all(-1), point.add_node(own.sum, node, 2), point.finish("entries");
        }
        if (own.sum.kind != RingSum::kLevel && degree > 2 * own.rings)
            add_all(-1), point.add_rings(own.sum, 2), point.finish("junctions");
    }
    point.nanoseconds += 15 * junctions.size();
}

// The rules of one ring, with each side times the number of rings.
void keep_rules(TrenchPoint& point, const SumValues& own) {
    const TrenchInstance& trench = point.trench;
    const RingRules& rules = trench.shared.rules;
    const auto within = [&](std::span<const NodeWeight> terms, double least, double most) {
        for (const int sign : {1, -1}) {
            if (std::isinf(sign > 0 ? least : most)) continue;
            for (const auto& [node, weight] : terms) point.add_node(own.sum, node, sign * weight);
            point.add_rings(own.sum, -sign * (sign > 0 ? least : most));
            point.finish("rules");
        }
    };
    std::vector<NodeWeight> sites, hubs;
    for (const int site : trench.sites) sites.push_back({site, 1});
    for (const int hub : trench.hubs) hubs.push_back({hub, 1});
    const int homes = trench.design.hubs_a_ring;
    within(sites, rules.sizes.least - homes, rules.sizes.most - homes);
    within(hubs, homes, homes);
    for (const std::vector<NodeWeight>* nodes : {&sites, &hubs}) {
        for (const NodeWeight& one : *nodes) {
            if (own.nodes[one.node] < 0 || own.nodes[one.node] > own.rings) within({&one, 1}, 0, 1);
        }
    }
    for (int r = 0; r < rules.row_count(); ++r) {
        const RuleRow& row = rules.row(r);
        within(rules.terms(row), row.lower - row.safety, row.upper + row.safety);
    }
    for (const int duct : point.used) {
        if (own.ducts[duct] < 0) point.add_duct(own.sum, duct, 1), point.finish("slots");
    }
}

void keep_length(TrenchPoint& point, const SumValues& own) {
    const TrenchInstance& trench = point.trench;
    const std::vector<double>& spurs = trench.shared.ducts->spur_length;
    double length = 0;
    for (const int duct : point.used) length += own.ducts[duct] * trench.ducts[duct].length;
    for (int node = 0; node < trench.design.n; ++node) length += own.nodes[node] * spurs[node];
    if (!trench.shared.has_length_limit() || length <= own.rings * trench.shared.pruning_length()) return;
    for (int duct = 0; duct < count_of(trench.ducts); ++duct) point.add_duct(own.sum, duct, -trench.ducts[duct].length);
    for (int node = 0; node < trench.design.n; ++node) point.add_node(own.sum, node, -spurs[node]);
    point.add_rings(own.sum, trench.shared.pruning_length());
    point.finish("length");
}

// A hub is served just if some ring holds it.
void count_hubs(TrenchPoint& point) {
    const TrenchColumns& columns = point.columns;
    for (const int hub : point.trench.hubs) {
        const auto at_least = [&](int larger, double factor, int smaller) {
            point.add(larger, factor), point.add(smaller, -1), point.finish("hubs");
        };
        at_least(columns.rings_at(hub), 1, columns.served(hub));
        at_least(columns.served(hub), point.trench.design.max_rings, columns.rings_at(hub));
        for (int slot = 0; slot < count_of(point.anchors); ++slot)
            at_least(columns.served(hub), 1, columns.slot_node(slot, hub));
        if (!point.trench.is_on_every_ring(hub) || point.trench.sites.empty()) continue;
        const int likeliest =
            std::ranges::max(point.trench.sites, {}, [&](int site) { return point.levels[0].nodes[site]; });
        at_least(columns.served(hub), 1, columns.served(likeliest));
    }
}

// A duct's cables up to a breakpoint are at least those of so many slots.
void lay_slots(TrenchPoint& point) {
    const TrenchColumns& columns = point.columns;
    std::vector<int> own(point.anchors.size());
    for (const int duct : point.used) {
        for (int slot = 0; slot < count_of(own); ++slot) own[slot] = columns.slot_duct(slot, duct);
        std::ranges::stable_sort(own, std::greater{}, [&](int column) { return point.values[column]; });
        for (int level = 0; level < columns.level_count(); ++level) {
            const int count = std::min(columns.breakpoints[level], count_of(own));
            if (count == 0 || point.values[own[0]] <= 0) break;
            point.add_duct({RingSum::kLevel, level}, duct, 1);
            for (int k = 0; k < count; ++k) point.add(own[k], -1);
            point.finish("slots");
            if (count == count_of(own)) break;
        }
    }
}

// A pair shares a ring only if both are served, and in a slot just if both are there. The others on a site's ring have
// only the room that it leaves.
void earn_pairs(TrenchPoint& point) {
    const TrenchColumns& columns = point.columns;
    const TrenchInstance& trench = point.trench;
    std::vector<std::vector<NodeWeight>> stars(trench.design.n);  // each other node, with the pair's column
    for (int number = 0; number < count_of(columns.pairs); ++number) {
        const int pair = columns.pair(number), site = columns.pairs[number].site, other = columns.pairs[number].other;
        const bool earns = trench.shared.revenue(site, other) > 0;
        for (int slot = 0; !earns && slot < count_of(point.anchors); ++slot) {
            point.add(pair, 1), point.add(columns.slot(slot), 1);
            point.add(columns.slot_node(slot, site), -1), point.add(columns.slot_node(slot, other), -1);
            point.finish("pairs");
        }
        for (const auto& [one, two] : {std::pair(site, other), std::pair(other, site)}) {
            if (!earns) break;
            stars[one].push_back({two, 1.0 * pair});
            if (point.values[pair] <= point.tolerance) continue;
            point.add(columns.served(one), 1), point.add(pair, -1);
            for (int slot = 0; !trench.design.is_hub[one] && slot < count_of(point.anchors); ++slot) {
                const int own = columns.slot_node(slot, one), others = columns.slot_node(slot, two);
                if (point.values[own] > point.values[others]) point.add(own, -1), point.add(others, 1);
            }
            point.finish("pairs");
        }
    }
    for (const int site : columns.pairs.empty() ? std::span<const int>() : std::span(trench.sites)) {
        const auto star = [&](auto weight, double room) {
            for (const auto& [other, pair] : stars[site]) point.add(static_cast<int>(pair), -weight(other));
            point.add(columns.served(site), room), point.finish("stars");
        };
        for (const std::vector<double>& shares : trench.shares)
            star([&](int other) { return shares[other]; }, 1 - shares[site]);
        star([&](int other) { return 1.0 * trench.design.is_hub[other]; }, trench.design.hubs_a_ring);
    }
}

// No ring holds all of some nodes whose traffic is over the limit, or all of some ducts that break a shared risk.
void cover_slot(TrenchPoint& point, const SumValues& own) {
    const TrenchInstance& trench = point.trench;
    std::vector<int> members;
    for (int node = 0; node < trench.design.n; ++node) {
        if (own.nodes[node] > 0.5) members.push_back(node);
    }
    for (const auto& row : trench.shared.rules.pair_rows()) {
        std::vector<int> cover = members;
        if (row->sum(cover) <= row->pruning()) continue;
        for (const int node : members) {
            std::erase(cover, node);
            if (row->sum(cover) <= row->pruning()) cover.push_back(node);
        }
        for (const int node : cover) point.add_node(own.sum, node, -1);
        point.add_rings(own.sum, count_of(cover) - 1), point.finish("covers", 0, true);
    }
    const SharedRisks* risks = trench.shared.ducts->core_risks.get();
    if (!risks) return;
    const Trail trail =
        follow_trail(trench, point.anchors[own.sum.index], [&](int duct) { return own.ducts[duct] > 0.5; });
    if (trail.ending != Trail::kClosed) return;
    if (const auto breach = risks->find_breach(trench.graph, trail.route, true)) {
        const std::vector<int> culprits = risks->culprits(trench.graph, trail.route, *breach);
        for (const int duct : culprits) point.add_duct(own.sum, duct, -1);
        point.add_rings(own.sum, count_of(culprits) - 1), point.finish("shared risks", 0, true);
    }
}

}  // namespace

void separate_plain_rows(TrenchPoint& point) {
    const TrenchInstance& trench = point.trench;
    std::vector<int> junctions;
    for (const int duct : point.used)
        junctions.insert(junctions.end(), trench.ducts[duct].ends.begin(), trench.ducts[duct].ends.end());
    for (const std::vector<int>* nodes : {&trench.sites, &trench.hubs}) {
        for (const int node : *nodes) junctions.push_back(trench.entry[node]);
    }
    std::ranges::sort(junctions);
    junctions.erase(std::unique(junctions.begin(), junctions.end()), junctions.end());

    order_levels(point), count_hubs(point), lay_slots(point), earn_pairs(point);
    for (const SumValues& level : point.levels) pass_junctions(point, level, junctions);
    for (const SumValues& own : point.sums) {
        pass_junctions(point, own, junctions), keep_rules(point, own), keep_length(point, own);
        if (own.sum.kind == RingSum::kSlot) cover_slot(point, own);
    }
}

}  // namespace qstsp
