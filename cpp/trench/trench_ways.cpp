#include "trench/trench_ways.hpp"

#include <algorithm>

namespace qstsp {
namespace {

// Over 1, a way may miss the cheapest by a little, and is found sooner.
constexpr double kGuidance = 1.5;

}  // namespace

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
    lure.assign(tolls.size(), 0);
    for (int junction = 0; junction < trench.graph.size(); ++junction)
        off_ground_.push_back(trench.is_off_ground(junction));
}

void TrenchWays::begin(std::vector<Reached>& labels, unsigned& search, int start) {
    if (++search == 0) labels.assign(labels.size(), {}), search = 1;
    labels[start] = {0, kGap, -1, search};
    frontier_.clear();
    frontier_.push(0, start);
}

// A search from both ends, since either may be far from any trench. Both are guided by the cable that is still to come,
// with the mean of the two potentials (Ikeda and others).
bool TrenchWays::bridge(int ring, int gap, std::vector<RouteStep>& steps) {
    const std::vector<RouteStep>& laid = draft_.rings[ring].steps;
    const RouteStep& next = laid[(gap + 1) % laid.size()];
    const std::array ends{laid[gap].junction, next.junction};
    if (ends[0] == ends[1]) return false;
    const double *from = trench_.shared.ducts->by_weight.row(ends[0]),
                 *to = trench_.shared.ducts->by_weight.row(ends[1]);
    const double guidance = from && to && !draft_.is_kept(ring) ? kGuidance * rate_ / 2 : 0;
    const auto rest = [&](int side, int junction) {
        return guidance == 0 ? 0 : (side ? -guidance : guidance) * (to[junction] - from[junction]);
    };
    begin(first_, first_search_, ends[0]), begin(second_, second_search_, ends[1]);
    const std::array labels{first_.data(), second_.data()};
    const std::array searches{first_search_, second_search_};
    const std::array frontiers{&frontier_, &far_frontier_};
    std::array<double, 2> radius;
    for (const int side : {0, 1})
        frontiers[side]->clear(), frontiers[side]->push(radius[side] = rest(side, ends[side]), ends[side]);

    int settled = 0, meeting = -1;
    for (double found = kInfinity; !frontier_.empty() && !far_frontier_.empty();) {
        const int side = far_frontier_.size() < frontier_.size();
        const auto [key, here] = frontiers[side]->pop();
        const double paid = labels[side][here].distance;
        if ((radius[side] = key) + radius[!side] >= found) break;
        if (key > paid + rest(side, here)) continue;
        ++settled;
        for (const Graph::Arc& arc : trench_.graph.at(here)) {
            const double distance = paid + std::max(price(arc), 0.0);
            Reached &label = labels[side][arc.to], &other = labels[!side][arc.to];
            if (distance >= (label.search == searches[side] ? label.distance : found) || arc.duct == next.duct)
                continue;
            if (arc.to != ends[!side] && (off_ground_[arc.to] || draft_.passes(ring, arc.to))) continue;
            label = {distance, arc.duct, -1, searches[side]};
            if (other.search == searches[!side] && distance + other.distance < found)
                found = distance + other.distance, meeting = arc.to;
            if (arc.to != ends[!side]) frontiers[side]->push(distance + rest(side, arc.to), arc.to);
        }
    }
    draft_.nanoseconds += 200 + 90 * settled;
    if (meeting < 0) return false;

    // Where ducts are free, the two halves may touch before they meet.
    for (int at = meeting; at != ends[0];) on_first_[at = before(at)] = true;
    int joint = meeting;
    for (int at = meeting; at != ends[1];)
        joint = on_first_[at = trench_.ducts[second_[at].duct].other(at)] ? at : joint;
    for (int at = meeting; at != ends[0];) on_first_[at = before(at)] = false;
    steps.clear();
    for (int at = joint; at != ends[0]; at = before(at)) steps.push_back({before(at), first_[at].duct});
    std::ranges::reverse(steps);
    for (int at = joint; at != ends[1]; at = trench_.ducts[second_[at].duct].other(at))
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
