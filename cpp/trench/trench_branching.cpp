// What a subproblem of the trench's LP may be split on.
#include <algorithm>

#include "trench/trench_relaxation.hpp"

namespace qstsp {
namespace {

std::vector<std::vector<ColumnBound>> either(int column) { return {{{column, 0, 0}}, {{column, 1, 1}}}; }

}  // namespace

// The kinds in turn: the nodes that are served; the trench, its cables and the slots' nodes; and the slots' ducts.
std::vector<std::pair<int, double>> TrenchRelaxation::candidates() const {
    std::vector<std::pair<int, double>> found;
    const double least = is_exact() ? 1e-5 : 0.05;
    const auto consider = [&](int first, int count, int stride = 1) {
        for (int column = first; column < first + count * stride; column += stride) {
            const double value = program_.values[column];
            if (least < value && value < 1 - least) found.emplace_back(column, value);
        }
    };
    const int n = trench_.design.n, ducts = columns_.duct_count(), levels = columns_.level_count();
    consider(columns_.served(0), n);
    if (!found.empty()) return found;
    for (int level = 0; level < levels && columns_.width(level) == 1; ++level) consider(level, ducts, levels);
    for (int slot = 0; slot < count_of(anchors_); ++slot) consider(columns_.slot_node(slot, 0), n);
    if (!found.empty()) return found;
    for (const int site : trench_.sites) {
        double rest = 0;
        columns_.node_terms({RingSum::kRest, count_of(anchors_)}, site,
                            [&](int column, int sign) { rest += sign * program_.values[column]; });
        if (rest > 0.5) return found;
    }
    for (int slot = 0; slot < count_of(anchors_); ++slot) consider(columns_.slot_duct(slot, 0), ducts);
    return found;
}

double TrenchRelaxation::try_value(int column, int value, double cutoff_bound, Budget& budget) {
    return refund_ - program_.try_value(column, value, refund_ - cutoff_bound, budget);
}

std::optional<Design> TrenchRelaxation::network_of(const std::vector<double>& values) const {
    Design network;
    for (int slot = 0; slot < count_of(anchors_); ++slot) {
        Trail trail = follow_trail(trench_, anchors_[slot],
                                   [&](int duct) { return values[columns_.slot_duct(slot, duct)] > 0.5; });
        Ring nodes;
        for (int node = 0; node < trench_.design.n; ++node) {
            if (values[columns_.slot_node(slot, node)] <= 0.5) continue;
            if (!std::ranges::count(trail.route, trench_.entry[node])) return std::nullopt;
            nodes.push_back(node);
        }
        if (trail.ending != Trail::kClosed || !network.emplace_back(trench_.column(nodes, trail.route)))
            return std::nullopt;
    }
    return network;
}

std::optional<Design> TrenchRelaxation::network() const { return network_of(program_.values); }
std::optional<Design> TrenchRelaxation::fixed_network() const { return network_of(program_.lower); }

// Once a site is served, and by no open slot, its ring can be given the next slot without loss.
std::vector<std::vector<ColumnBound>> TrenchRelaxation::place(int site) const {
    if (is_open(columns_.served(site))) return either(columns_.served(site));
    const int slots = count_of(anchors_);
    for (int slot = 0; slot < slots; ++slot) {
        if (is_open(columns_.slot_node(slot, site))) return either(columns_.slot_node(slot, site));
    }
    if (slots >= trench_.design.max_rings) return {};
    return {{{columns_.slot(slots), 1, 1}, {columns_.slot_node(slots, site), 1, 1}}};
}

// It relies on no value of the LP, which only chooses among the splits. So the search ends even if the solver fails.
std::vector<std::vector<ColumnBound>> TrenchRelaxation::split() const {
    const std::vector<double>&values = program_.values, &lower = program_.lower;
    const int slots = count_of(anchors_);
    int loose = -1;
    std::pair<bool, double> most;  // whether the LP serves it without a slot, and how far off it is
    for (const int site : trench_.sites) {
        double rest = values[columns_.served(site)],
               far = trench_.hubs.empty() ? 0 : trench_.shared.length(trench_.hubs[0], site);
        bool is_settled = program_.upper[columns_.served(site)] == 0;
        for (int slot = 0; slot < slots; ++slot) {
            rest -= values[columns_.slot_node(slot, site)], is_settled |= lower[columns_.slot_node(slot, site)] > 0;
            far = std::min(far, trench_.shared.length(anchors_[slot], site));
        }
        if (!is_settled && (loose < 0 || std::pair(rest > 0.5, far) > most)) loose = site, most = {rest > 0.5, far};
    }
    if (loose >= 0) return place(loose);

    for (int slot = 0; slot < slots; ++slot) {
        for (int node = 0; node < trench_.design.n; ++node) {
            if (trench_.design.is_hub[node] && is_open(columns_.slot_node(slot, node)))
                return either(columns_.slot_node(slot, node));
        }
        const Trail trail =
            follow_trail(trench_, anchors_[slot], [&](int duct) { return lower[columns_.slot_duct(slot, duct)] > 0; });
        if (trail.ending == Trail::kForked) return {};
        if (trail.ending == Trail::kClosed) continue;
        int next = -1;
        for (const Graph::Arc& arc : trench_.graph.at(trail.route.back())) {
            const int column = columns_.slot_duct(slot, arc.duct);
            if (is_open(column) && (next < 0 || values[column] > values[next])) next = column;
        }
        return next < 0 ? std::vector<std::vector<ColumnBound>>() : either(next);
    }
    return {};
}

}  // namespace qstsp
