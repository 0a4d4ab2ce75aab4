// How a `DesignSearch` takes nodes off their rings and puts them back.
#include <algorithm>
#include <utility>

#include "design/design_search.hpp"
#include "design/tours.hpp"

namespace qstsp {
namespace {

constexpr int kNeighbours = 64;
constexpr int kLongestString = 10;
constexpr double kUsualTaken = 10;
constexpr double kBlink = 0.01;
constexpr int kPricingProblemsTried = 8;

// Among many rings that earn no revenue, a node mostly tries only those of its nearest sites and those that have
// changed.
constexpr int kManyRings = 8, kNearSites = 16;
constexpr double kTriesAll = 0.02;

}  // namespace

// The node itself comes first.
const std::vector<int>& DesignSearch::neighbours(int node, bool by_revenue) {
    std::vector<int>& list = (by_revenue ? partners_ : nearest_)[node];
    if (!list.empty()) return list;
    const Instance& instance = design_.shared;
    std::vector<std::pair<double, int>> ranked;
    for (const int other : nodes_) {
        const double distance = by_revenue ? -instance.revenue(node, other) : instance.length(node, other);
        if (other != node && distance < (by_revenue ? 0 : kInfinity)) ranked.emplace_back(distance, other);
    }
    const int count = std::min(kNeighbours, count_of(ranked));
    std::ranges::partial_sort(ranked, ranked.begin() + count);
    list.push_back(node);
    for (int k = 0; k < count; ++k) list.push_back(ranked[k].second);
    // On a sparse network, the neighbours' neighbours follow.
    for (int k = 1; !by_revenue && k < count_of(list) && count_of(list) < std::min(kNeighbours, count_of(nodes_));
         ++k) {
        for (const int other : nodes_) {
            if (instance.length(list[k], other) < kInfinity && !std::ranges::count(list, other)) list.push_back(other);
        }
    }
    current_.nanoseconds += 20 * nodes_.size();
    return list;
}

void DesignSearch::take(DesignDraft& draft, int node) {
    if (draft.loop_of(node) >= 0) draft.remove(node);
    if (!design_.is_hub[node] && !std::ranges::count(loose_, node)) loose_.push_back(node);
}

void DesignSearch::take_strings(DesignDraft& draft, int seed) {
    const double longest = std::clamp(1.0 * nodes_.size() / std::max(draft.ring_count(), 1), 2.0, 1.0 * kLongestString);
    int strings = 1 + static_cast<int>(random_.uniform() * (4 * kUsualTaken / (1 + longest) - 1));
    int unserved = 1 + random_.below(2 * kLongestString);
    Ring string;
    for (const int node : neighbours(seed, false)) {
        const int loop = draft.loop_of(node);
        if (loop < 0 && unserved-- > 0) take(draft, node);
        if (loop < 0 || strings <= 0 || std::ranges::count(draft.touched(), loop)) continue;
        const Ring& ring = draft.loops()[loop].nodes;
        const int size = count_of(ring), count = 1 + random_.below(std::min<int>(size, longest + 1));
        // Half of the strings spare a stretch in their middle.
        const int spared = count > 1 && count < size && random_.chance(0.5) ? 1 + random_.below(size - count) : 0;
        const int first = std::ranges::find(ring, node) - ring.begin() - random_.below(count + spared),
                  split = 1 + random_.below(count - 1);
        string.clear();
        for (int k = 0; k < count; ++k) string.push_back(ring[(first + size + k + (k >= split ? spared : 0)) % size]);
        for (const int member : string) take(draft, member);
        if (--strings == 0 && (design_.states[seed] == kIn || unserved <= 0)) break;
    }
}

// The seed leaves its ring, and room is made for it beside a node that it would earn with; and so on from there.
void DesignSearch::take_partners(DesignDraft& draft, int seed) {
    take(draft, seed);
    for (int links = 1 + random_.below(5); links > 0; --links) {
        const std::vector<int>& partners = neighbours(loose_[random_.below(count_of(loose_))], true);
        const int partner = partners[static_cast<int>(partners.size() * std::pow(random_.uniform(), 2))];
        const int loop = draft.loop_of(partner);
        if (loop < 0) take(draft, partner);
        for (int count = 1 + random_.below(3); loop >= 0 && count > 0 && !draft.loops()[loop].nodes.empty(); --count) {
            const Ring& ring = draft.loops()[loop].nodes;
            take(draft, ring[random_.below(count_of(ring))]);
        }
    }
}

// For a new ring with only this node, or -1.
int DesignSearch::best_pricing_problem(const DesignDraft& draft, int node, double& gain) {
    int best = -1;
    gain = -kInfinity;
    const int pricing = design_.pricing_problem_count(), first = random_.below(pricing);
    for (int k = 0; k < std::min(pricing, 4 * kPricingProblemsTried) && draft.ring_count() < design_.max_rings; ++k) {
        const int index = (first + k) % pricing;
        const Instance& instance = design_.shared;
        if (!design_.serves(index, node)) continue;
        const int lacking = std::max(0, design_.sizes().least - 1 - design_.hubs_a_ring);
        double value = instance.profit[node] - design_.ring_cost - draft.fault_penalty() * std::min(lacking, 2),
               length = 0;
        for (const int hub : design_.hubs_of(index)) {
            const double way = instance.length(node, hub), times = design_.chains() ? 1 : 2;
            value += instance.revenue(node, hub) -
                     (way < kInfinity ? times * instance.cost(node, hub, way) : draft.fault_penalty());
            length += way < kInfinity ? times * way : 0;
        }
        if (value > gain && length <= instance.accepted_length()) gain = value, best = index;
    }
    return best;
}

void DesignSearch::find_place(const DesignDraft& draft, int node, DesignDraft::Place& place) {
    const auto blinks = [&] { return random_.chance(kBlink); };
    const int count = count_of(draft.loops());
    if (draft.ring_count() > kManyRings && !design_.shared.revenue_table && !random_.chance(kTriesAll)) {
        tried_for_.resize(count), ++tries_;
        const auto try_once = [&](int loop) {
            if (loop >= 0 && std::exchange(tried_for_[loop], tries_) != tries_)
                draft.find_place(node, loop, place, blinks);
        };
        const std::vector<int>& near = neighbours(node, false);
        for (int k = 1; k <= kNearSites && k < count_of(near); ++k) try_once(draft.loop_of(near[k]));
        for (const int loop : draft.touched()) try_once(loop);
        draft.nanoseconds += 2 * kNearSites;
        if (place.loop >= 0) return;
    }
    for (int loop = 0; loop < count; ++loop) draft.find_place(node, loop, place, blinks);
}

// With `opens`, the first node starts a new ring, and some of the next join it even at a loss: revenue pays only once a
// ring is large.
void DesignSearch::put_back(DesignDraft& draft, bool opens) {
    for (int k = 1; k < count_of(loose_); ++k) std::swap(loose_[k], loose_[random_.below(k + 1)]);
    if (const double order = random_.uniform(); order < 0.5) {
        std::ranges::sort(loose_, {}, [&](int node) {
            return std::pair(order < 0.38 ? -remoteness_[node] : remoteness_[node], node);
        });
    }
    if (!bulk_.empty() && random_.chance(0.4))
        std::ranges::stable_sort(loose_, std::greater{}, [&](int node) { return bulk_[node]; });
    int fresh = -1, pushed = opens ? random_.below(std::min(count_of(loose_), design_.sizes().most)) : 0;
    for (const int node : loose_) {
        DesignDraft::Place place;
        const bool is_pushed = fresh >= 0 && pushed-- > 0;
        if (is_pushed) draft.find_place(node, fresh, place, [&] { return random_.chance(kBlink); });
        if (place.loop < 0) find_place(draft, node, place);
        double alone;
        const int pricing_problem = best_pricing_problem(draft, node, alone);
        const double least = design_.states[node] == kIn || is_pushed ? -kInfinity : 0;
        if (pricing_problem >= 0 && ((opens && fresh < 0) || alone > std::max(place.gain, least))) {
            fresh = draft.open(pricing_problem, node);
        } else if (place.gain > least) {
            draft.insert(node, place);
        }
    }
}

// Tries the ring's nodes with other hubs.
void DesignSearch::rehome(DesignDraft& draft, int index) {
    const DesignDraft::Loop& old = draft.loops()[index];
    const Ring inner(old.nodes.begin() + 1, old.nodes.end() - design_.chains());
    DesignDraft::Loop best = draft.appraise(old.pricing_problem, old.nodes);
    const bool at_random = random_.chance(0.02);
    const int pricing = design_.pricing_problem_count(), first = random_.below(pricing), count = count_of(inner);
    for (int k = 0; k < (at_random ? 1 : std::min(pricing, kPricingProblemsTried)); ++k) {
        const int pricing_problem = (first + k) % pricing;
        const Instance& instance = design_.shared;
        const int start = design_.hubs_of(pricing_problem).front(), end = design_.hubs_of(pricing_problem).back();
        const auto way = [&](int a, int b) { return std::min(instance.length(a, b), 4 * instance.longest); };
        std::tuple<double, int, bool> shortest{kInfinity, 0, false};  // where the cycle of the inner nodes is opened
        for (int cut = 0; cut < count; ++cut) {
            const int a = inner[cut], b = inner[(cut + count - 1) % count];
            shortest = std::min({shortest,
                                 {way(start, a) + way(end, b) - way(a, b), cut, false},
                                 {way(start, b) + way(end, a) - way(a, b), cut, true}});
        }
        Ring nodes = inner;
        std::rotate(nodes.begin(), nodes.begin() + std::get<1>(shortest), nodes.end());
        if (std::get<2>(shortest)) std::ranges::reverse(nodes);
        nodes.insert(nodes.begin(), start);
        if (design_.chains()) nodes.push_back(end);
        DesignDraft::Loop trial = draft.appraise(pricing_problem, std::move(nodes));
        if (at_random || draft.score(trial) > draft.score(best)) best = std::move(trial);
        draft.nanoseconds += 100 + 20 * count;
    }
    draft.reshape(index, best.pricing_problem, std::move(best.nodes));
}

// A changed ring that nothing demands is given up if it has a fault or loses money.
void DesignSearch::finish(DesignDraft& draft) {
    const bool polishes =
        random_.chance(design_.shared.is_complete() && !design_.shared.has_length_limit() ? 0.05 : 0.5);
    for (const int index : draft.touched()) {
        if (draft.loops()[index].nodes.empty()) continue;
        if (design_.pricing_problem_count() > 1 && random_.chance(0.3)) rehome(draft, index);
        if (!polishes) continue;
        const int pricing_problem = draft.loops()[index].pricing_problem;
        Ring nodes = draft.loops()[index].nodes;
        draft.nanoseconds += untangle(design_.shared, design_.chains(), nodes);
        draft.reshape(index, pricing_problem, std::move(nodes));
    }
    draft.settle();
    for (const int index : draft.touched()) {
        const DesignDraft::Loop& loop = draft.loops()[index];
        const bool demanded = std::ranges::any_of(loop.nodes, [&](int node) { return design_.states[node] == kIn; });
        if (!demanded && !loop.nodes.empty() && (loop.faults > 0 || draft.score(loop) < 0)) draft.dissolve(index);
    }
    draft.settle();
}

}  // namespace qstsp
