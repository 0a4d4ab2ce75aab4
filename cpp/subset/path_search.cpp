// The tree of the path search. Its bounds are applied in `path_bounds.cpp`.
#include "subset/path_search.hpp"

#include <algorithm>
#include <utility>

#include "subset/blocks.hpp"

namespace qstsp {
namespace {

bool contains(const std::vector<Link>& links, int a, int b) {
    return std::ranges::any_of(links, [&](Link link) { return link == Link(a, b) || link == Link(b, a); });
}

// The longest path that the links form, as a list of nodes. A cycle is given without its last link.
std::vector<int> longest_path(const std::vector<Link>& links, int n) {
    std::vector<std::vector<int>> next(n);
    for (const auto& [a, b] : links) next[a].push_back(b), next[b].push_back(a);
    std::vector<int> longest;
    std::vector<char> seen(n, false);
    for (const std::size_t degree : {1, 2}) {
        for (int node = 0; node < n; ++node) {
            if (next[node].size() != degree) continue;
            std::vector<int> path;
            for (int at = node; at >= 0 && !seen[at];) {
                seen[at] = true;
                path.push_back(at);
                const auto onward = std::ranges::find_if(next[at], [&](int other) { return !seen[other]; });
                at = onward == next[at].end() ? -1 : *onward;
            }
            if (path.size() > longest.size()) longest = path;
        }
    }
    return longest;
}

}  // namespace

PathSearch::PathSearch(const Instance& instance)
    : instance_(instance),
      all_arcs_(instance.n),
      dominance_(instance, all_arcs_),
      planes_(instance),
      queue_(instance.n + 1),
      plane_(instance.n),
      with_(instance.n),
      without_(instance.n),
      least_(instance.n) {
    const auto neighbours = adjacency(instance);
    for (int i = 0; i < instance.n; ++i) {
        for (const int j : neighbours[i]) {
            all_arcs_[i].push_back({j, instance.length(i, j), instance.cost(i, j, instance.length(i, j))});
        }
    }
    if (instance.has_length_limit()) metric_.emplace(instance, Metric::kLength);
}

PathSearch::PathFrame& PathSearch::frame_at(int depth) {
    if (depth == count_of(frames_)) frames_.emplace_back();
    return frames_[depth];
}

// Fixed links apart from the longest path are let go, unless the problem requires them. That only widens the
// subproblem.
void PathSearch::load(PathFrame& frame) {
    arcs_ = all_arcs_;
    for (const Link& link : given_->links_out) {
        std::erase_if(arcs_[link.first], [&](const PathArc& arc) { return arc.to == link.second; });
        std::erase_if(arcs_[link.second], [&](const PathArc& arc) { return arc.to == link.first; });
    }
    frame = {given_->bound, {}, given_->nodes, {}, {}, 0, 0, instance_.profit, std::vector<Share>(instance_.n), true};
    for (int node = 0; node < instance_.n; ++node) {
        if (frame.states[node] != kOut) frame.open.push_back(node);
    }
    for (const int node : longest_path(given_->links_in, instance_.n)) extend(frame, node, false);
    const auto fixed = std::ranges::find(frame.states, kIn);
    if (frame.path.empty() && fixed != frame.states.end())
        extend(frame, static_cast<int>(fixed - frame.states.begin()), false);
}

void PathSearch::extend(PathFrame& frame, int node, bool at_front) const {
    if (!frame.path.empty()) {
        const int end = at_front ? frame.path.front() : frame.path.back();
        const double length = instance_.length(end, node);
        frame.length += length;
        if (length < kInfinity) frame.value -= instance_.cost(end, node, length);
    }
    frame.path.insert(at_front ? frame.path.begin() : frame.path.end(), node);
    frame.states[node] = kOut;
    std::erase(frame.open, node);
    frame.value += frame.gain[node];
    if (!instance_.revenue_table) return;
    for (const int other : frame.open) frame.gain[other] += instance_.revenue(node, other);
}

Subproblem PathSearch::pack(const PathFrame& frame) const {
    Subproblem packed{frame.bound, frame.states, instance_.root.links_in, given_->links_out, given_->sizes};
    packed.quotas = given_->quotas;
    packed.links_out.insert(packed.links_out.end(), frame.banned.begin(), frame.banned.end());
    for (int k = 0; k < count_of(frame.path); ++k) {
        packed.nodes[frame.path[k]] = kIn;
        if (k > 0 && !instance_.is_required(frame.path[k - 1], frame.path[k])) {
            packed.links_in.push_back(std::minmax(frame.path[k - 1], frame.path[k]));
        }
    }
    return packed;
}

bool PathSearch::allowed(const PathFrame& frame, int from, int to) const { return !contains(frame.banned, from, to); }

// Among the rings that go on from the path, or with `closed`, the one that closes it.
const KnownRing* PathSearch::known_in(const PathFrame& frame, bool closed) const {
    return instance_.known_where([&](const KnownRing& known) {
        std::vector<std::uint8_t> states = frame.states;
        for (const int node : frame.path) states[node] = kIn;
        const auto uses = [&](const Link& link) { return known.uses(link.first, link.second); };
        const auto apart = [&](int a, int b) { return !known.uses(a, b); };
        return (known.count() == count_of(frame.path)) == closed && known.keeps(states) &&
               given_->sizes.allows(known.count()) &&
               std::ranges::adjacent_find(frame.path, apart) == frame.path.end() &&
               std::ranges::none_of(frame.banned, uses) && std::ranges::none_of(given_->links_out, uses);
    });
}

// Returns false, as the steps of `tighten` then do.
bool PathSearch::discard(const PathFrame& frame, Reason reason) const {
    return !discards(reason, pool_->cutoff_bound(), known_in(frame));
}

// The nodes that can come next at one end, the richest first.
std::vector<int> PathSearch::ways_on(const PathFrame& frame, bool at_front) const {
    const int end = at_front ? frame.path.front() : frame.path.back();
    std::vector<int> ways;
    for (const PathArc& arc : arcs_[end]) {
        if (frame.states[arc.to] == kOut || !allowed(frame, end, arc.to)) continue;
        if (instance_.is_required(end, arc.to)) return {arc.to};
        // A required link to a node off the path can only be made if that node has a link to spare.
        const auto& partners = instance_.partners[arc.to];
        if (partners[1] < 0) ways.push_back(arc.to);
    }
    std::ranges::sort(ways, {}, [&](int node) { return std::pair(-plane_[node], node); });
    return ways;
}

void PathSearch::close(const PathFrame& frame) {
    if (count_of(frame.path) < given_->sizes.least) return;
    const int front = frame.path.front(), back = frame.path.back();
    const auto arc = std::ranges::find(arcs_[front], back, &PathArc::to);
    if (arc == arcs_[front].end() || !allowed(frame, front, back)) return;
    if (prunes(Reason::kTour, frame.value - arc->cost, pool_->cutoff_bound(), known_in(frame, true))) return;
    pool_->offer(frame.path);
    budget_->charge(200 + 2.0 * frame.path.size() * frame.path.size());
}

// An end of a path has exactly one more link, so its ways on, with closing the ring, split the subproblem.
// A lone node has two, so there each branch bans the links of the branches before it.
void PathSearch::explore(int depth) {
    PathFrame& frame = frame_at(depth);
    while (!prunes(Reason::kInherited, frame.bound, pool_->cutoff_bound(), nullptr)) {
        if (outcome_.subproblems > 0 && (budget_->exhausted() || pool_->reached_target())) {
            return outcome_.open.push_back(pack(frame));
        }
        const bool first = ++outcome_.subproblems == 1;
        close(frame);
        const bool alive = tighten(frame);
        if (first) outcome_.first_bound = frame.bound;
        if (!alive) return;

        PathFrame& child = frame_at(depth + 1);
        if (frame.path.empty()) {
            const auto rank = [&](int node) { return std::pair(frame.states[node] == kIn, plane_[node]); };
            const int node = std::ranges::max(frame.open, {}, rank);
            const double without = frame.states[node] == kIn ? -kInfinity : without_[node];
            child = frame;
            extend(child, node, false);
            explore(depth + 1);
            frame.states[node] = kOut;
            std::erase(frame.open, node);
            frame.bound = std::min(frame.bound, without);
            continue;
        }
        const std::vector<int> front = ways_on(frame, true), back = ways_on(frame, false);
        const bool at_front = front.size() < back.size();
        std::vector<std::pair<int, double>> ways;
        for (const int node : at_front ? front : back) ways.emplace_back(node, with_[node]);
        for (const auto& [node, bound] : ways) {
            child = frame;
            child.bound = std::min(frame.bound, bound);
            extend(child, node, at_front);
            if (dominance_.is_improvable(child.path, at_front)) {
                const KnownRing* closing = known_in(child, true);
                discards(Reason::kDominance, pool_->cutoff_bound(), closing ? closing : known_in(child));
            } else {
                explore(depth + 1);
            }
            budget_->charge(std::exchange(dominance_.nanoseconds, 0));
            if (frame.path.size() == 1) frame.banned.push_back(std::minmax(frame.path[0], node));
        }
        return;
    }
}

Outcome PathSearch::run(const Subproblem& subproblem, RingPool& pool, Budget& budget) {
    given_ = &subproblem, pool_ = &pool, budget_ = &budget;
    outcome_ = {};
    outcome_.first_bound = subproblem.bound;
    if (metric_ && !metric_->prepare(budget)) {
        outcome_.open.push_back(subproblem);
        return outcome_;
    }
    load(frame_at(0));
    if (frame_at(0).length < kInfinity) explore(0);
    std::ranges::reverse(outcome_.open);
    return std::move(outcome_);
}

}  // namespace qstsp
