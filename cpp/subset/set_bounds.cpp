// How the set search bounds one subproblem, and fixes the nodes whose other choice cannot meet the need.
#include <algorithm>

#include "model/tune.hpp"
#include "subset/set_search.hpp"

namespace qstsp {
namespace {

const int kFirstWorthSteps = TUNE(w0, 30);
const int kWorthSteps = TUNE(w1, 6);
const int kInheritedWorthSteps = TUNE(w2, 2);
const int kFirstTreeSteps = TUNE(h0, 30);
const int kTreeSteps = TUNE(h1, 8);

}  // namespace

SetSearch::Verdict SetSearch::apply_limits(Frame& frame) {
    const int before = count_of(frame.open);
    if (blocks_) {
        std::vector<std::uint8_t> states(instance_.n, kOut);
        for (const int node : frame.fixed) states[node] = kIn;
        for (const int node : frame.open) states[node] = kOpen;
        budget_->charge(200 + 30 * instance_.n + 4 * instance_.link_count);
        if (!blocks_->propagate(states)) return Verdict::kPruned;
        std::erase_if(frame.open, [&](int node) { return states[node] == kOut; });
        for (const int node : std::vector(frame.open)) {
            if (states[node] == kIn) include(frame, node);
        }
    }
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    frame.min_nodes = std::max(frame.min_nodes, f);
    frame.max_nodes = std::min(frame.max_nodes, f + m);
    if (frame.min_nodes > frame.max_nodes) return Verdict::kPruned;
    if (f == frame.max_nodes) frame.open.clear();
    while (f + m == frame.min_nodes && !frame.open.empty()) include(frame, frame.open.back());
    return count_of(frame.open) < before ? Verdict::kChanged : Verdict::kStable;
}

// Renews the skeletons and the tolls, and drops nodes whose detour alone breaks the length limit.
bool SetSearch::measure_tours(Level& level) {
    Frame& frame = level.frame;
    for (int g = 0; g < count_of(gauges_) && frame.grown; ++g) {
        const Gauge& gauge = gauges_[g];
        Skeleton& skeleton = level.skeletons[g];
        const int steps = frame.fresh ? kFirstTreeSteps : kTreeSteps;
        skeleton.build(gauge.metric, frame.fixed, frame.tolls[g].pi, gauge.limit, steps, *budget_);
        if (skeleton.bound() > gauge.limit || skeleton.bound() == kInfinity) return false;
        std::erase_if(frame.open, [&](int node) {
            const double detour = level.detours[g][node] = skeleton.detour(node);
            return detour == kInfinity || skeleton.bound() + detour > gauge.limit;
        });
        budget_->charge(frame.open.size() * (30 + 2 * frame.fixed.size() + 0.2 * frame.fixed.size() * frame.fixed.size()));
    }
    frame.grown = false;
    std::ranges::sort(frame.open, {}, [&](int node) { return std::pair(frame.worth[node], node); });
    for (int g = 0; g < count_of(gauges_); ++g) level.skeletons[g].weigh(frame.open, frame.tolls[g], *budget_);
    return true;
}

SetSearch::Verdict SetSearch::apply_worths(Level& level, bool with_detours) {
    Frame& frame = level.frame;
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    Room room{std::max(0, frame.min_nodes - f), std::min(m, frame.max_nodes - f), kInfinity};
    double sure = frame.earnings;
    worths_.gain.resize(m);
    worths_.weight.assign(m, 0);
    for (int k = 0; k < m; ++k) worths_.gain[k] = frame.gain[frame.open[k]];
    for (int g = 0; g < count_of(gauges_); ++g) {
        const Toll& toll = frame.tolls[g];
        sure -= gauges_[g].rate * toll.base;
        for (int k = 0; k < m; ++k) worths_.gain[k] -= gauges_[g].rate * toll.weight[frame.open[k]];
        if (gauges_[g].limit == kInfinity) continue;
        room.capacity = gauges_[g].limit - toll.base;
        for (int k = 0; k < m; ++k) worths_.weight[k] = toll.weight[frame.open[k]];
    }
    const double need = pool_->need();
    const int steps = frame.fresh ? kFirstWorthSteps : with_detours ? kWorthSteps : kInheritedWorthSteps;
    worths_.solve(frame.open, room, need - sure, steps, frame.shares, *budget_, frame.fresh);
    frame.bound = std::min(frame.bound, sure + worths_.bound);
    if (frame.bound < need) return Verdict::kPruned;

    for (int k = 0; k < m; ++k) {
        const int node = frame.open[k];
        frame.worth[node] = worths_.worth[k];
        with_[node] = sure + worths_.with[k];
        without_[node] = sure + worths_.without[k];
    }
    std::vector<int> needed;
    for (const int node : frame.open) {
        if (without_[node] >= need) continue;
        if (with_[node] < need) return Verdict::kPruned;
        needed.push_back(node);
    }
    std::erase_if(frame.open, [&](int node) { return with_[node] < need; });
    for (const int node : needed) include(frame, node);
    const bool much_smaller = count_of(frame.open) < TUNE(shrink, 0.8) * m;
    return !needed.empty() || much_smaller ? Verdict::kChanged : Verdict::kStable;
}

// Returns false if no ring of the subproblem can meet the need. The tolls handed down by the parent are tried first,
// since new ones cost more than all the rest.
bool SetSearch::tighten(Level& level) {
    Frame& frame = level.frame;
    budget_->charge(300 + 6 * instance_.n);
    while (true) {
        if (apply_limits(frame) == Verdict::kPruned) return false;
        if (!gauges_.empty() && (frame.fresh || TUNE(inherit, 1))) {
            const Verdict verdict = apply_worths(level, false);
            if (verdict == Verdict::kPruned || apply_limits(frame) == Verdict::kPruned) return false;
        }
        if (!measure_tours(level)) return false;
        const Verdict verdict = apply_worths(level, true);
        if (verdict == Verdict::kPruned) return false;
        frame.fresh = false;
        const Verdict limits = apply_limits(frame);
        if (limits == Verdict::kPruned) return false;
        if ((verdict == Verdict::kStable && limits == Verdict::kStable) || budget_->interrupted()) return true;
    }
}

}  // namespace qstsp
