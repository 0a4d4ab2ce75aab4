#include "trench/trench_ways.hpp"

#include <algorithm>

namespace qstsp {

void reverse_steps(std::vector<RouteStep>& steps, int end) {
    std::ranges::reverse(steps);
    for (RouteStep& step : steps) std::swap(step.junction, end);
}

TrenchWays::TrenchWays(const TrenchInstance& trench, TrenchDraft& draft)
    : trench_(trench),
      draft_(draft),
      rate_(trench.shared.ducts->rate),
      on_first_(trench.graph.size(), false),
      taken_(trench.ducts.size(), false),
      first_(trench.graph.size()),
      second_(trench.graph.size()) {
    for (const TrenchDuct& duct : trench.ducts) tolls.push_back(duct.usable ? 0 : kInfinity);
    for (int junction = 0; junction < trench.graph.size(); ++junction)
        off_ground_.push_back(trench.is_off_ground(junction));
}

void TrenchWays::begin(std::vector<Reached>& labels, unsigned& search, int start) {
    if (++search == 0) labels.assign(labels.size(), {}), search = 1;
    labels[start] = {0, kGap, -1, search};
    frontier_.clear();
    frontier_.push(0, start);
}

// The A* search, guided by the cable that is still to come. It runs from the far end, so that the steps come in order.
bool TrenchWays::bridge(int ring, int gap, std::vector<RouteStep>& steps) {
    const std::vector<RouteStep>& laid = draft_.rings[ring].steps;
    const RouteStep& next = laid[(gap + 1) % laid.size()];
    const int goal = laid[gap].junction;
    const double* row = draft_.is_kept(ring) ? nullptr : trench_.shared.ducts->by_weight.row(goal);
    const auto rest = [&](int junction) { return row ? rate_ * row[junction] : 0; };
    if (goal == next.junction) return false;
    begin(second_, second_search_, next.junction);
    int settled = 0;
    for (double found = kInfinity; !frontier_.empty();) {
        const auto [key, here] = frontier_.pop();
        const double paid = second_[here].distance;
        if (key >= found) break;
        if (key > paid + rest(here)) continue;
        ++settled;
        for (const Graph::Arc& arc : trench_.graph.at(here)) {
            const double distance = paid + std::max(price(arc), 0.0);
            Reached& label = second_[arc.to];
            if (distance >= (label.search == second_search_ ? label.distance : found) || arc.duct == next.duct)
                continue;
            if (arc.to != goal && (off_ground_[arc.to] || draft_.passes(ring, arc.to))) continue;
            label = {distance, arc.duct, -1, second_search_};
            arc.to == goal ? void(found = distance) : frontier_.push(distance + rest(arc.to), arc.to);
        }
    }
    draft_.nanoseconds += 150 + 60 * settled;
    if (second_[goal].search != second_search_) return false;
    steps.clear();
    for (int at = goal; at != next.junction; at = trench_.ducts[second_[at].duct].other(at))
        steps.push_back({at, second_[at].duct});
    return true;
}

// The ducts that just one of the two ways takes make the pair.
void TrenchWays::pair(int end, int other, bool again, std::vector<RouteStep>& steps) {
    std::vector<int> marked;
    const auto flip = [&](int duct, int from) {
        taken_[duct] ^= 1, marked.push_back(duct);
        return trench_.ducts[duct].other(from);
    };
    for (int at = end; at != start_;) at = flip(first_[at].duct, at);
    for (int at = other; at != start_;) {
        const Reached& label = again ? second_[at] : first_[at];
        if (again && label.branch >= 0) at = flip(first_[label.branch].duct, at);
        at = flip(label.duct, at);
    }
    steps.clear();
    for (int at = end; at != other || steps.empty();) {
        const auto arcs = trench_.graph.at(at);
        const auto arc = std::ranges::find_if(arcs, [&](const Graph::Arc& own) { return taken_[own.duct]; });
        assert(arc != arcs.end());
        taken_[arc->duct] = false;
        steps.push_back({at, arc->duct});
        at = arc->to;
    }
    for (const int duct : marked) taken_[duct] = false;
    draft_.nanoseconds += 100 + 25 * marked.size();
}

}  // namespace qstsp
