// How the path search bounds the rings that go on from a path through at least one more node.
#include <algorithm>

#include "subset/path_search.hpp"

namespace qstsp {
namespace {

constexpr int kFar = 1 << 20;
constexpr int kFirstWorthSteps = 20;
constexpr int kWorthSteps = 3;

// The two smallest of some numbers.
struct TwoLeast {
    double first = kInfinity, second = kInfinity;

    void note(double value) {
        second = std::min(second, std::max(first, value));
        first = std::min(first, value);
    }
};

}  // namespace

void PathSearch::count_hops(const Frame& frame, int from, int most, std::vector<int>& hops) {
    hops.assign(instance_.n, kFar);
    hops[from] = 0;
    queue_.assign(1, from);
    for (std::size_t next = 0; next < queue_.size() && hops[queue_[next]] < most; ++next) {
        const int node = queue_[next];
        for (const Arc& arc : arcs_[node]) {
            if (hops[arc.to] < kFar || frame.states[arc.to] == kOut) continue;
            if (next == 0 && !allowed(frame, node, arc.to)) continue;
            hops[arc.to] = hops[node] + 1;
            queue_.push_back(arc.to);
        }
    }
}

// The rest of the ring runs from one end to the other through open nodes. So each node on it is within the places
// and the length that are left, counted from both ends, and has two neighbours among the ends and the open nodes.
bool PathSearch::keep_reachable(Frame& frame) {
    const int places = given_->max_nodes - count_of(frame.path);
    if (places <= 0) return false;
    const int front = frame.path.empty() ? -1 : frame.path.front(), back = frame.path.empty() ? -1 : frame.path.back();
    if (front >= 0) {
        count_hops(frame, front, places, from_front_);
        count_hops(frame, back, places, from_back_);
    }
    const double spare = instance_.pruning_length() - frame.length;
    const auto useless = [&](int node) {
        if (front >= 0 && from_front_[node] + from_back_[node] - 1 > places) return true;
        if (front >= 0 && metric_ && (*metric_)[front][node] + (*metric_)[back][node] > spare) return true;
        int neighbours = 0;
        for (const Arc& arc : arcs_[node])
            neighbours += frame.states[arc.to] != kOut || arc.to == front || arc.to == back;
        return neighbours < 2;
    };
    bool possible = true;
    for (std::size_t before = 0; possible && before != frame.open.size();) {
        before = frame.open.size();
        budget_->charge(200 + 4 * instance_.n + 12.0 * before * (1 + instance_.link_count / instance_.n));
        std::erase_if(frame.open, [&](int node) {
            if (!useless(node)) return false;
            possible &= frame.states[node] != kIn;
            frame.states[node] = kOut;
            return true;
        });
    }
    return possible && !frame.open.empty();
}

// Each link of the rest of the ring is charged half to each of its ends. A node on it then pays at least half of its
// two cheapest usable links, and an end of the path half of one; likewise for length.
bool PathSearch::apply_worths(Frame& frame) {
    const int size = count_of(frame.path);
    const int front = size ? frame.path.front() : -1, back = size ? frame.path.back() : -1;
    const auto least_links = [&](int node, bool to_ends) {
        std::pair<TwoLeast, TwoLeast> least;
        for (const Arc& arc : arcs_[node]) {
            if (frame.states[arc.to] == kOut && !(to_ends && (arc.to == front || arc.to == back))) continue;
            least.first.note(arc.cost);
            least.second.note(arc.length);
        }
        return least;
    };
    double sure = frame.value, used = frame.length;
    for (const int end : {front, back}) {
        if (end < 0) continue;
        const auto [cost, length] = least_links(end, false);
        if (cost.first == kInfinity) return false;
        sure -= cost.first / 2, used += length.first / 2;
    }

    thread_local std::vector<int> free, needed;
    free.clear();
    needed.clear();
    for (const int node : frame.open) (frame.states[node] == kIn ? needed : free).push_back(node);
    const int m = count_of(free), taken = size + count_of(needed);
    for (int k = 0; k < count_of(needed); ++k) {
        const int node = needed[k];
        const auto [cost, length] = least_links(node, true);
        sure += frame.gain[node] - (cost.first + cost.second) / 2, used += (length.first + length.second) / 2;
        for (int earlier = 0; earlier < k; ++earlier) sure += instance_.revenue(node, needed[earlier]);
        worth_[node] = with_[node] = kInfinity;
    }
    worths_.gain.resize(m);
    worths_.weight.resize(m);
    for (int k = 0; k < m; ++k) {
        const auto [cost, length] = least_links(free[k], true);
        worths_.gain[k] = frame.gain[free[k]] - (cost.first + cost.second) / 2;
        worths_.weight[k] = metric_ ? (length.first + length.second) / 2 : 0;
        for (const int node : needed) worths_.gain[k] += instance_.revenue(node, free[k]);
    }
    budget_->charge(frame.open.size() * (20 + 2 * needed.size() + 6 * instance_.link_count / instance_.n));

    const int least = std::max(given_->min_nodes - taken, needed.empty() ? 1 : 0);
    const Room room{least, std::min(m, given_->max_nodes - taken), instance_.pruning_length() - used};
    const double need = pool_->need();
    worths_.solve(free, sure, room, need, frame.fresh ? kFirstWorthSteps : kWorthSteps, frame.shares, *budget_,
                  frame.fresh);
    frame.fresh = false;
    frame.bound = std::min(frame.bound, worths_.bound);
    if (frame.bound < need) return false;
    for (int k = 0; k < m; ++k) {
        const int node = free[k];
        worth_[node] = worths_.worth[k];
        with_[node] = worths_.with[k];
        without_[node] = worths_.without[k];
        if (with_[node] < need && without_[node] < need) return false;
        frame.states[node] = with_[node] < need ? kOut : without_[node] < need ? kIn : kOpen;
    }
    std::erase_if(frame.open, [&](int node) { return frame.states[node] == kOut; });
    return !frame.open.empty();
}

}  // namespace qstsp
