// What the set search makes of the rules in `model/set_rules.hpp`, beyond keeping them.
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
// so they may share it: it is taken off their gains in the worth bound.
double SetSearch::charge_triples(const Frame& frame) {
    const std::vector<std::uint8_t>& states = states_of(frame);
    thread_local std::vector<double> shares;
    shares.assign(instance_.n, 0);
    double certain = 0;
    for (const Triple& triple : instance_.rules.triples) {
        int fixed = 0, open = 0;
        for (const int node : triple.nodes) fixed += states[node] == kIn, open += states[node] == kOpen;
        if (fixed >= 2) certain += triple.penalty;
        for (int k = 0; k < 3 && fixed == 1 && open > 0; ++k) shares[triple.nodes[k]] += triple.penalty / open;
    }
    for (int k = 0; k < count_of(frame.open); ++k) worths_.gain[k] -= shares[frame.open[k]];
    budget_->charge(60 + 2 * instance_.n + 5 * instance_.rules.triples.size());
    return certain;
}

// A ring has a node of each group, so it is worth no more than the best bound with one of them. Returns the best node
// of the group where that is lowest, to branch on. Once every group is met, the fixed nodes alone are likely the best
// ring.
std::optional<int> SetSearch::bound_groups(Frame& frame) {
    if (instance_.rules.groups.empty()) return std::nullopt;
    const std::vector<std::uint8_t>& states = states_of(frame);
    std::pair<double, int> lowest{kInfinity, -1};
    for (const std::vector<int>& group : instance_.rules.groups) {
        std::pair<double, int> best{-kInfinity, -1};
        for (const int node : group) {
            if (states[node] != kOut) best = std::max(best, {states[node] == kIn ? kInfinity : with_[node], node});
        }
        lowest = std::min(lowest, best);
    }
    frame.bound = std::min(frame.bound, lowest.first);
    if (lowest.first < kInfinity) return lowest.second < 0 ? std::nullopt : std::optional(lowest.second);
    if (count_of(frame.fixed) >= frame.min_nodes && !router_)
        tours_.solve(frame.fixed, *given_, *pool_, patience_, *budget_);
    return std::nullopt;
}

}  // namespace qstsp
