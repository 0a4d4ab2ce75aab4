// What the set search makes of the rules, beyond keeping them, and of a pricing problem's cuts.
#include <algorithm>

#include "subset/set_search.hpp"

namespace qstsp {

const std::vector<std::uint8_t>& SetSearch::states_of(const Frame& frame) {
    states_.assign(instance_.n, kOut);
    for (const int node : frame.fixed) states_[node] = kIn;
    for (const int node : frame.open) states_[node] = kOpen;
    return states_;
}

// Returns the penalties that are certain. With one node of a triple fixed, either of the others brings the penalty on,
// so they may share it: it is taken off their gains in the upper planes.
double SetSearch::charge_triples(const Frame& frame) {
    const std::vector<std::uint8_t>& states = states_of(frame);
    thread_local std::vector<double> shares;
    shares.assign(instance_.n, 0);
    double certain = 0;
    for (const Triple& triple : instance_.triples) {
        int fixed = 0, open = 0;
        for (const int node : triple.nodes) fixed += states[node] == kIn, open += states[node] == kOpen;
        if (fixed >= 2) certain += triple.penalty;
        for (int k = 0; k < 3 && fixed == 1 && open > 0; ++k) shares[triple.nodes[k]] += triple.penalty / open;
    }
    for (int k = 0; k < count_of(frame.open); ++k) planes_.gain[k] -= shares[frame.open[k]];
    budget_->charge(60 + 2 * instance_.n + 5 * instance_.triples.size());
    return certain;
}

// Returns the penalties of the sets whose nodes are all out.
double SetSearch::charge_missed_sets(const Frame& frame) {
    const std::vector<std::uint8_t>& states = states_of(frame);
    double certain = 0;
    for (const auto& [nodes, penalty] : instance_.wanted_sets) {
        if (std::ranges::all_of(nodes, [&](int node) { return states[node] == kOut; })) certain += penalty;
    }
    budget_->charge(40 + instance_.n + 10 * instance_.wanted_sets.size());
    return certain;
}

// If the fixed nodes break a row, the ring also has an open node whose weight works towards mending it. So it is worth
// no more than the best bound with one of those. Returns the best node of the row where that is lowest, to branch on.
// Once the fixed nodes meet rows that the empty set breaks, they alone are likely the best ring.
std::optional<int> SetSearch::bound_by_rows(Frame& frame) {
    const RingRules& rules = instance_.rules;
    if (!rules.has_rows()) return std::nullopt;
    const std::vector<std::uint8_t>& states = states_of(frame);
    std::pair<double, int> lowest{kInfinity, -1};
    bool demands_nodes = false;
    for (int r = 0; r < rules.row_count(); ++r) {
        const RuleRow& row = rules.row(r);
        if (row.breach(0) == 0) continue;
        demands_nodes = true;
        double sum = 0;
        for (const auto& [node, weight] : rules.terms(row)) sum += states[node] == kIn ? weight : 0;
        if (sum >= row.lower - row.safety && sum <= row.upper + row.safety) continue;
        std::pair<double, int> best{-kInfinity, -1};
        for (const auto& [node, weight] : rules.terms(row)) {
            if (states[node] == kOpen && (weight > 0) == (sum < row.lower)) best = std::max(best, {with_[node], node});
        }
        lowest = std::min(lowest, best);
    }
    if (lowers_to(frame, lowest.first, Reason::kRowBound)) return std::nullopt;
    if (lowest.first < kInfinity) return lowest.second;
    if (demands_nodes && pool_ && !router_ && count_of(frame.fixed) >= frame.sizes.least &&
        rules.allow(count_of(frame.fixed), [&](int node) { return states[node] == kIn; }))
        tours_.solve(frame.fixed, *given_, *pool_, patience_, *budget_);
    return std::nullopt;
}

}  // namespace qstsp
