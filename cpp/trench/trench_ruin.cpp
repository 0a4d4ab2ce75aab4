// The ways in which the local search takes a network apart.
#include <algorithm>

#include "trench/trench_search.hpp"

namespace qstsp {
namespace {

// The chances that a step lifts a street, swaps two rings' stretches, or lifts a ring. The others take out some sites.
constexpr double kStreet = 0.25, kExchange = 0.25, kRing = 0.04;
constexpr int kMostSites = 8;

// The chances of the variations.
constexpr double kNewRing = 0.06, kSecondPlace = 0.1, kClearing = 0.5, kSkipping = 0.3, kClosing = 0.7, kSitesToo = 0.4;

}  // namespace

void TrenchSearch::ruin() {
    waiting_.clear();
    wants_new_ring_ = random_.chance(draft_.ring_count == 0 ? 1 : kNewRing);
    const auto any_site = [&] { return trench_.sites[random_.below(count_of(trench_.sites))]; };
    const auto some = [&](int most) { return 1 + random_.below(most); };
    double draw = random_.uniform();
    if ((draw -= kStreet) < 0) {
        take_street();
    } else if ((draw -= kExchange) < 0) {
        if (const int site = exchange_stretches(); site >= 0 && draft_.breach() > 0) take_sites(site, some(6));
    } else if ((draw -= kRing) < 0) {
        take_ring();
    } else {
        take_sites(any_site(), some(kMostSites));
        if (random_.chance(kSecondPlace)) take_sites(any_site(), some(4));
    }
}

// The leg that holds this step becomes a gap. The ducts that close a chain stay.
void TrenchSearch::lift_leg(int ring, int step) {
    const std::vector<RouteStep>& laid = draft_.rings[ring].steps;
    int first = step, last = step + 1;
    while (first > 0 && !draft_.is_stop(ring, laid[first].junction)) --first;
    while (last < count_of(laid) && !draft_.is_stop(ring, laid[last].junction)) ++last;
    const int start = laid[first].junction, end = laid[last % laid.size()].junction;
    if (start == end || (trench_.is_off_ground(start) && trench_.is_off_ground(end) &&
                         std::all_of(laid.begin() + first, laid.begin() + last,
                                     [&](const RouteStep& own) { return trench_.is_off_ground(own.junction); })))
        return;
    draft_.replace(ring, first, last, std::array{RouteStep{start, kGap}});
}

void TrenchSearch::lift_legs_in(int duct) {
    for (int ring = 0; ring < count_of(draft_.rings) && draft_.cables[duct] > 0; ++ring) {
        if (!draft_.passes(ring, trench_.ducts[duct].ends[0])) continue;
        const std::vector<RouteStep>& laid = draft_.rings[ring].steps;
        if (const auto at = std::ranges::find(laid, duct, &RouteStep::duct); at != laid.end())
            lift_leg(ring, static_cast<int>(at - laid.begin()));
    }
}

// A site of a kept ring stays, but its legs are laid again. A ring that loses its last site goes.
void TrenchSearch::take_out(int site) {
    const int ring = draft_.ring_of[site], junction = trench_.entry[site];
    if (is_movable(site) && !std::ranges::count(waiting_, site)) waiting_.push_back(site);
    if (ring < 0) return;
    if (is_movable(site)) draft_.remove(site);
    const LaidRing& own = draft_.rings[ring];
    const auto is_elsewhere = [&](int node) { return trench_.entry[node] != trench_.entry[own.nodes[0]]; };
    if (own.nodes.empty()) return;
    if (!draft_.is_kept(ring) &&
        (count_of(own.nodes) == trench_.design.hubs_a_ring || std::ranges::none_of(own.nodes, is_elsewhere))) {
        for (const int node : own.nodes) {
            if (!trench_.design.is_hub[node]) waiting_.push_back(node);
        }
        return draft_.close(ring);
    }
    const auto at = std::ranges::find(own.steps, junction, &RouteStep::junction);
    if (at == own.steps.end()) return;
    const int step = static_cast<int>(at - own.steps.begin());
    const bool stays = draft_.is_stop(ring, junction);
    lift_leg(ring, step);
    if (stays) lift_leg(ring, (step > 0 ? step : count_of(own.steps)) - 1);
}

// Sometimes the other rings that pass a site leave too, so that its trench may go.
void TrenchSearch::take_sites(int centre, int count) {
    const bool clears = random_.chance(kClearing);
    const double skipping = random_.chance(0.5) ? 0 : kSkipping;
    for (const int site : neighbours_[centre]) {
        if (site != centre && random_.chance(skipping)) continue;
        take_out(site);
        for (const Graph::Arc& arc : trench_.graph.at(trench_.entry[site])) {
            if (clears && trench_.ducts[arc.duct].dig > 0) lift_legs_in(arc.duct);
        }
        if (--count == 0) break;
    }
}

// Every leg in one duct is lifted, and mostly the duct is closed to them.
void TrenchSearch::take_street() {
    if (draft_.rings.empty()) return;
    const std::vector<RouteStep>& laid = draft_.rings[random_.below(count_of(draft_.rings))].steps;
    if (laid.empty()) return;
    const int step = random_.below(count_of(laid)), duct = laid[step].duct;
    int near = -1;
    for (int k = 0; k < count_of(laid) && near < 0; ++k) {
        for (const int node : trench_.nodes_at[laid[(step + k) % laid.size()].junction])
            near = trench_.design.is_hub[node] ? near : node;
    }
    lift_legs_in(duct);
    if (draft_.cables[duct] == 0 && random_.chance(kClosing)) ways_.tolls[duct] = kInfinity, closed_.push_back(duct);
    if (near >= 0 && random_.chance(kSitesToo)) take_sites(near, 1 + random_.below(4));
}

void TrenchSearch::take_ring() {
    if (draft_.rings.empty()) return;
    for (const int node : Ring(draft_.rings[random_.below(count_of(draft_.rings))].nodes)) {
        if (!trench_.design.is_hub[node]) take_out(node);
    }
    wants_new_ring_ = random_.chance(0.5);
}

// Two rings that meet twice swap what lies between, with its sites. That costs nothing. Returns a site that has moved.
int TrenchSearch::exchange_stretches() {
    const int count = count_of(draft_.rings), one = random_.below(count);
    if (count < 2 || draft_.rings[one].nodes.empty()) return -1;
    for (int attempt = 0; attempt < 8; ++attempt) {
        const int two = random_.below(count);
        if (two == one) continue;
        std::array<std::vector<int>, 2> ends;  // of the stretch in each ring
        const std::array rings{one, two};
        const auto& steps_one = draft_.rings[one].steps;
        const auto& steps_two = draft_.rings[two].steps;
        std::vector<int> meetings;
        for (int k = 0; k <= count_of(steps_one); ++k) {
            if (draft_.passes(two, steps_one[k % steps_one.size()].junction)) meetings.push_back(k);
        }
        draft_.nanoseconds += 100 + 3 * steps_one.size();
        if (meetings.size() < 2) continue;
        const auto pick = [&] { return meetings[random_.below(count_of(meetings))]; };
        ends[0] = {random_.chance(0.5) ? meetings[0] : pick(), pick()};
        std::ranges::sort(ends[0]);
        for (const int k : ends[0]) {
            const auto at =
                std::ranges::find(steps_two, steps_one[k % steps_one.size()].junction, &RouteStep::junction);
            const int place = static_cast<int>(at - steps_two.begin());
            ends[1].push_back(place == 0 && random_.chance(0.5) ? count_of(steps_two) : place);
        }
        if (ends[1][0] % count_of(steps_two) == ends[1][1] % count_of(steps_two)) continue;
        const bool is_reversed = ends[1][0] > ends[1][1];
        std::ranges::sort(ends[1]);

        std::array<std::vector<RouteStep>, 2> stretches;  // as the other ring is to run them
        std::array<std::vector<int>, 2> moving;
        bool fits = true;
        for (const int side : {0, 1}) {
            const int own = rings[side], other = rings[!side], first = ends[side][0], last = ends[side][1];
            const auto& laid = draft_.rings[own].steps;
            const auto& others = draft_.rings[other].steps;
            for (int k = 0; k < count_of(others); ++k) place_[others[k].junction] = k;
            for (int k = first + 1; k < last && fits; ++k) {
                const int junction = laid[k].junction;
                fits = !trench_.is_off_ground(junction) &&
                       (!draft_.passes(other, junction) ||
                        (ends[!side][0] < place_[junction] && place_[junction] < ends[!side][1]));
                for (const int node : trench_.nodes_at[junction]) {
                    if (draft_.ring_of[node] == own) moving[side].push_back(node), fits &= is_movable(node);
                }
            }
            for (int k = first; k < last; ++k) {
                const int back = first + last - k;
                stretches[side].push_back(
                    is_reversed ? RouteStep{laid[back % laid.size()].junction, laid[back - 1].duct} : laid[k]);
            }
            fits &= count_of(others) - (ends[!side][1] - ends[!side][0]) + (last - first) >= 3;
            draft_.nanoseconds += 200 + 3 * others.size() + 15 * (last - first);
        }
        for (const int side : {0, 1}) {
            const int left = count_of(draft_.rings[rings[side]].nodes) - count_of(moving[side]);
            fits &= left + count_of(moving[!side]) > trench_.design.hubs_a_ring;
        }
        if (!fits || moving[0].size() + moving[1].size() == 0) continue;
        for (const int side : {0, 1}) std::ranges::for_each(moving[side], [&](int site) { draft_.remove(site); });
        for (const int side : {0, 1}) {
            draft_.replace(rings[side], ends[side][0], ends[side][1], stretches[!side]);
            for (const int site : moving[!side]) draft_.add(rings[side], site);
        }
        const std::vector<int>& some = moving[moving[0].empty() || (!moving[1].empty() && random_.chance(0.5))];
        return some[random_.below(count_of(some))];
    }
    return -1;
}

}  // namespace qstsp
