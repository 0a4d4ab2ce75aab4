// How a `DesignSearch` serves sites on a sparse network, where one site alone seldom fits between two others. It looks
// for a short path of unserved sites that closes into a new ring, or that takes the place of a link of a ring: an ear.
#include <algorithm>

#include "design/design_search.hpp"

namespace qstsp {
namespace {

constexpr int kLinksTried = 6;  // of each site
constexpr int kLongestEar = 12;
constexpr int kMostVisits = 2000;

}  // namespace

std::span<const int> DesignSearch::linked(int site) {
    const std::span<const int> near = std::span(neighbours(site, false)).subspan(1);
    int count = 0;
    while (count < std::min(count_of(near), kLinksTried) && design_.shared.length(site, near[count]) < kInfinity)
        ++count;
    return near.first(count);
}

// Notes the best way to serve the path's sites, as they stand, that makes no fault.
void DesignSearch::try_ear(const DesignDraft& draft, const Ring& path, Ear& best) {
    const auto joins = [&](int a, int b) { return a != b && design_.shared.length(a, b) < kInfinity; };
    const auto consider = [&](int loop, int pricing_problem, Ring nodes) {
        const DesignDraft::Loop trial = draft.appraise(pricing_problem, std::move(nodes));
        const double gain = trial.value - (loop < 0 ? 0 : draft.loops()[loop].value);
        if (trial.faults == 0 && trial.excess == 0 && gain > best.gain)
            best = {gain, loop, pricing_problem, trial.nodes};
    };
    const auto try_ring = [&](int loop) {
        const Ring& ring = draft.loops()[loop].nodes;
        for (int k = 0, count = count_of(ring);
             k < count - design_.chains() && count + count_of(path) <= design_.sizes().most; ++k) {
            const int a = ring[k], b = ring[(k + 1) % count];
            const bool forward = joins(a, path.front()) && joins(path.back(), b);
            if (!forward && !(joins(b, path.front()) && joins(path.back(), a))) continue;
            Ring nodes = ring;
            forward ? nodes.insert(nodes.begin() + k + 1, path.begin(), path.end())
                    : nodes.insert(nodes.begin() + k + 1, path.rbegin(), path.rend());
            consider(loop, draft.loops()[loop].pricing_problem, std::move(nodes));
        }
    };
    for (const int other : linked(path.front())) {
        if (draft.loop_of(other) >= 0) try_ring(draft.loop_of(other));
    }
    if (draft.ring_count() >= design_.max_rings || count_of(path) + design_.hubs_a_ring < design_.sizes().least) return;
    Ring nodes = path;
    if (design_.hubs_a_ring == 0 && joins(path.front(), path.back())) consider(-1, 0, nodes);
    for (const int first : design_.hubs) {
        if (!joins(first, path.front())) continue;
        for (const int last : design_.hubs) {
            if ((first != last) != design_.chains() || !joins(path.back(), last)) continue;
            nodes = path;
            nodes.insert(nodes.begin(), first);
            if (design_.chains()) nodes.push_back(last);
            if (first > last) std::ranges::reverse(nodes);
            if (const int pricing_problem = design_.pricing_problem_of(nodes); pricing_problem >= 0)
                consider(-1, pricing_problem, nodes);
        }
    }
}

// Tries every way on to a path of `count` sites.
void DesignSearch::grow_ear(const DesignDraft& draft, Ring& path, int count, int& visits, Ear& best) {
    ++visits, draft.nanoseconds += 150;
    if (count_of(path) == count) return try_ear(draft, path, best);
    for (const int next : linked(path.back())) {
        if (visits > kMostVisits || draft.loop_of(next) >= 0 || std::ranges::count(path, next)) continue;
        path.push_back(next);
        grow_ear(draft, path, count, visits, best);
        path.pop_back();
    }
}

// Short paths go first, and sites with few unserved neighbours: both leave the fewest sites stranded (Warnsdorff).
void DesignSearch::add_ears(DesignDraft& draft, std::vector<int> sites, const Budget& budget) {
    const auto ways = [&](int site) {
        return std::ranges::count_if(linked(site), [&](int other) { return draft.loop_of(other) < 0; });
    };
    const int longest = std::min(kLongestEar, design_.sizes().most - design_.hubs_a_ring);
    while (true) {
        std::erase_if(sites, [&](int site) { return draft.loop_of(site) >= 0 || design_.states[site] != kIn; });
        if (sites.empty() || (sites.size() > 100 && budget.interrupted())) return;
        draft.nanoseconds += 30.0 * sites.size();
        const auto first = std::ranges::min_element(sites, {}, ways);
        Ring path{*first};
        sites.erase(first);
        Ear best;
        for (int count = 1, visits = 0; count <= longest && best.nodes.empty() && visits <= kMostVisits; ++count)
            grow_ear(draft, path, count, visits, best);
        if (best.nodes.empty()) continue;
        draft.reshape(best.loop >= 0 ? best.loop : draft.open(best.pricing_problem, path[0]), best.pricing_problem,
                      std::move(best.nodes));
        draft.settle();
    }
}

}  // namespace qstsp
