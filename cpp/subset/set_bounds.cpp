// How the set search bounds one subproblem, and fixes the nodes whose other choice cannot reach the cutoff bound.
#include <algorithm>

#include "subset/set_search.hpp"

namespace qstsp {
namespace {

constexpr int kFirstPlaneSteps = 6;
constexpr int kPlaneSteps = 2;
constexpr int kInheritedPlaneSteps = 2;

// Three times as many under a length limit, where a better tree also drops nodes.
constexpr int kFirstTreeSteps = 20;
constexpr int kTreeSteps = 5;

// With fewer open nodes, or a smaller sum of their chances, branching is cheaper than these bounds.
constexpr int kFewestOpenForMoats = 18;
constexpr double kLeastChance = 0.15;
constexpr double kFewestLikely = 13;
constexpr double kFewestLikelyAtRoot = 28;
constexpr int kFewestOpenForRoutes = 3;

// From this many fixed nodes, the moats are cheaper than the tours of even a few sets.
constexpr int kLongTour = 40;

// The moats go on while so many more rounds like the last would prune. Branching gains more where pairs earn.
constexpr double kMoatHope = 4;
constexpr double kMoatHopeWithPairs = 1;
constexpr int kNodesAColdRound = 18;  // a cold start first gets a round for each so many
constexpr int kMostMoatRounds = 100;

// For the debug mode. Children inherit the moats' bound on the length, and their upper planes would get the blame.
bool overstates(const Instance& instance, const LinearBound& bound, const std::vector<int>& open,
                const KnownRing& known) {
    double excess = bound.base;
    for (const int node : open) excess += known.has(node) ? bound.weight[node] : 0;
    for (int k = 0; k < known.count(); ++k)
        excess -= instance.length(known.ring[k], known.ring[(k + 1) % known.count()]);
    return excess > kOptimality * known.count() * instance.longest;
}

}  // namespace

// Takes over the states that some propagation has left. Returns `possible`.
bool SetSearch::apply_states(Frame& frame, const std::vector<std::uint8_t>& states, bool possible, Reason reason) {
    const KnownRing* known = known_in(frame);
    if (!possible) return !discards(reason, cutoff_bound(), known);
    std::erase_if(frame.open, [&](int node) {
        return states[node] == kOut && discards(reason, cutoff_bound(), with_node(known, node));
    });
    for (const int node : std::vector(frame.open)) {
        if (states[node] == kIn && discards(reason, cutoff_bound(), without_node(known, node))) include(frame, node);
    }
    return true;
}

SetSearch::Verdict SetSearch::apply_limits(Frame& frame) {
    const RingRules& rules = instance_.rules;
    const int before = count_of(frame.open);
    if (blocks_ || rules.has_rows()) {
        std::vector<std::uint8_t> states = states_of(frame);
        budget_->charge(200 + 5 * instance_.n + (blocks_ ? 25 * instance_.n + 4 * instance_.link_count : 0));
        if (blocks_ && !apply_states(frame, states, blocks_->propagate(states), Reason::kBlocks))
            return Verdict::kPruned;
        if (rules.has_rows() && !apply_states(frame, states, rules.propagate(states), Reason::kRules))
            return Verdict::kPruned;
    }
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    const SizeRange sizes = frame.sizes.reachable(f, m);
    if (sizes.is_empty()) return discard(frame, Reason::kSize);
    frame.sizes = sizes;
    if (f == sizes.most) frame.open.clear();
    while (f + m == sizes.least && !frame.open.empty()) include(frame, frame.open.back());
    if (frame.open.empty() && rules.has_rows()) {
        const std::vector<std::uint8_t>& states = states_of(frame);
        if (!rules.allow(count_of(frame.fixed), [&](int node) { return states[node] == kIn; }))
            return discard(frame, Reason::kRules);
    }
    return count_of(frame.open) < before ? Verdict::kChanged : Verdict::kStable;
}

// Renews the skeletons and the linear bounds, and drops nodes whose detour alone breaks the length limit.
bool SetSearch::measure_tours(Level& level) {
    Frame& frame = level.frame;
    for (int g = 0; g < count_of(gauges_) && frame.grown; ++g) {
        const Gauge& gauge = gauges_[g];
        Skeleton& skeleton = level.skeletons[g];
        const int steps = (frame.fresh ? kFirstTreeSteps : kTreeSteps) * (gauge.limit < kInfinity ? 3 : 1);
        skeleton.build(gauge.metric, frame.fixed, frame.linear_bounds[g].pi, gauge.limit, steps, *budget_);
        const KnownRing* known = known_in(frame);
        if (skeleton.bound() > gauge.limit || skeleton.bound() == kInfinity)
            return !discards(Reason::kSkeleton, cutoff_bound(), known);
        std::erase_if(frame.open, [&](int node) {
            const double detour = level.detours[g][node] = skeleton.detour(node);
            const bool too_far = detour == kInfinity || skeleton.bound() + detour > gauge.limit;
            return too_far && discards(Reason::kDetour, cutoff_bound(), with_node(known, node));
        });
        budget_->charge(frame.open.size() *
                        (30 + 2 * frame.fixed.size() + 0.2 * frame.fixed.size() * frame.fixed.size()));
    }
    frame.grown = false;
    if (has_warm_moats(frame)) return true;
    std::ranges::sort(frame.open, {}, [&](int node) { return std::pair(frame.plane[node], node); });
    for (int g = 0; g < count_of(gauges_); ++g) level.skeletons[g].weigh(frame.open, frame.linear_bounds[g], *budget_);
    return true;
}

// Sets the gains and weights of the upper planes and the room for them. Returns the value without the open nodes.
double SetSearch::charge_linear_bounds(const Frame& frame, Room& room) {
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    room = {frame.sizes.room(f, m), kInfinity};
    double sure = frame.earnings;
    planes_.gain.resize(m);
    planes_.weight.assign(m, 0);
    for (int k = 0; k < m; ++k) planes_.gain[k] = frame.gain[frame.open[k]];
    if (!instance_.triples.empty()) sure -= charge_triples(frame);
    if (!instance_.wanted_sets.empty()) sure -= charge_missed_sets(frame);
    for (int g = 0; g < count_of(gauges_); ++g) {
        const LinearBound& linear_bound = frame.linear_bounds[g];
        sure -= gauges_[g].rate * linear_bound.base;
        for (int k = 0; k < m; ++k) planes_.gain[k] -= gauges_[g].rate * linear_bound.weight[frame.open[k]];
        if (gauges_[g].limit == kInfinity) continue;
        room.capacity = gauges_[g].limit - linear_bound.base;
        for (int k = 0; k < m; ++k) planes_.weight[k] = linear_bound.weight[frame.open[k]];
    }
    if (!instance_.has_length_limit()) use_knapsack(frame, room);
    return sure;
}

// The planes have one capacity. This gives it to the rules' knapsack.
void SetSearch::use_knapsack(const Frame& frame, Room& room) {
    if (!instance_.rules.can_weigh()) return;
    const double unit = planes_.revenue.weight_unit;
    room.capacity = unit * instance_.rules.weigh(frame.fixed, frame.open, room.most, planes_.weight);
    for (double& weight : planes_.weight) weight *= unit;
    budget_->charge(frame.open.size() *
                    (2 + instance_.rules.pair_rows().size() * (frame.fixed.size() + 3.0 * room.most)));
}

// Beside a length limit, the knapsack gets planes of its own. Their duals are not handed down.
SetSearch::Verdict SetSearch::apply_knapsack(Frame& frame) {
    Room room;
    const double sure = charge_linear_bounds(frame, room);
    use_knapsack(frame, room);
    thread_local std::vector<Share> shares;
    shares = frame.shares;
    planes_.solve(frame.open, sure, room, cutoff_bound(), kFirstPlaneSteps, shares, *budget_, false);
    return fix_nodes(frame, {Reason::kPlanes, Reason::kPlanesFixing});
}

// A ring with an open node measures at least H plus that node's detour: that cost may stand in for all the weights'.
void SetSearch::charge_detours(const Level& level, double sure, const Room& room) {
    const Frame& frame = level.frame;
    const int g = count_of(gauges_) - 1, m = count_of(frame.open);
    if (g < 0 || gauges_[g].rate == 0 || instance_.has_length_limit()) return;
    std::vector<double>& plane = planes_.gain;
    for (int k = 0; k < m; ++k)
        plane[k] = planes_.plane[k] + gauges_[g].rate * frame.linear_bounds[g].weight[frame.open[k]];
    knapsack_.solve(plane.data(), planes_.weight.data(), m, room);
    thread_local std::vector<double> with, without;
    with.assign(m, kInfinity), without.resize(m);
    knapsack_.lower(sure, with.data(), without.data());
    for (int k = 0; k < m; ++k) {
        const double bound = with[k] - gauges_[g].rate * level.detours[g][frame.open[k]];
        planes_.with[k] = std::min(planes_.with[k], bound);
    }
    budget_->charge(100 + 25 * m);
}

SetSearch::Verdict SetSearch::apply_planes(Frame& frame, int steps, const Level* measured) {
    Room room;
    const double sure = charge_linear_bounds(frame, room);
    planes_.solve(frame.open, sure, room, cutoff_bound(), frame.fresh ? kFirstPlaneSteps : steps, frame.shares,
                  *budget_, frame.fresh);
    if (measured && planes_.bound >= cutoff_bound()) charge_detours(*measured, sure, room);
    return fix_nodes(frame, {Reason::kPlanes, Reason::kPlanesFixing});
}

bool SetSearch::wants_moats(const Frame& frame) const {
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    if (!moats_ || m == 0) return false;
    if (everywhere_ || f >= kLongTour || tours_are_hard()) return true;
    if (m < kFewestOpenForMoats) return false;
    double likely = kLeastChance * m;
    for (const int node : frame.open) likely += frame.shares[node].likelihood;
    return likely >= (f == 0 ? kFewestLikelyAtRoot : kFewestLikely);
}

// Then their likelihoods are the ones to go by.
bool SetSearch::follows_moats(const Frame& frame) const { return wants_moats(frame) && !frame.warm.moats.is_cold(); }

// Then the skeleton's weights have nothing to add.
bool SetSearch::has_warm_moats(const Frame& frame) const {
    return follows_moats(frame) && !frame.fresh && gauges_.size() == 1;
}

SetSearch::Verdict SetSearch::apply_moats(Frame& frame) {
    ++outcome_.counts["moat bounds"];
    MoatBound::MoatBoundStart& start = frame.warm.moats;
    const double hope = instance_.revenue_table ? kMoatHopeWithPairs : kMoatHope;
    const int fewest = 1 + (start.is_cold() ? count_of(frame.open) / kNodesAColdRound : 0);
    const double unit = instance_.has_length_limit() ? moats_->moats.unit() : 1;
    if (start.is_cold()) start.shares = frame.shares, start.capacity_dual = planes_.dual() * unit;
    moats_->begin(frame.fixed, frame.open, start, true, *budget_);
    for (int round = 0;; ++round) {
        moats_->weigh(true, *budget_);
        frame.linear_bounds[0].base = moats_->moats.base;
        for (int k = 0; k < count_of(frame.open); ++k)
            frame.linear_bounds[0].weight[frame.open[k]] = moats_->moats.weight[k];
        if (const KnownRing* known = known_in(frame);
            known && overstates(instance_, frame.linear_bounds[0], frame.open, *known))
            discards(Reason::kMoats, cutoff_bound(), known);
        Room room;
        const double sure = charge_linear_bounds(frame, room);
        const double before = planes_.bound;
        moats_->judge(sure, room, cutoff_bound(), *budget_);
        const double bound = planes_.bound;
        if (bound < cutoff_bound()) return lowers_to(frame, bound, Reason::kMoats), Verdict::kPruned;
        const bool hopeless = round >= fewest && hope * (before - bound) < bound - cutoff_bound();
        if (hopeless || round == kMostMoatRounds || budget_->interrupted()) break;
        moats_->improve(*budget_);
    }
    moats_->end(frame.open, start);
    if (outcome_.subproblems == 1 && pool_) outcome_.sketch = moats_->follow();
    return fix_nodes(frame, {Reason::kMoats, Reason::kMoatsFixing});
}

bool SetSearch::wants_route(const Frame& frame) const {
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    return router_ && f >= 3 && f > frame.routed && m >= (everywhere_ ? 1 : kFewestOpenForRoutes);
}

// A route through more nodes also passes the fixed ones, so their LP bounds every ring of the subproblem.
SetSearch::Verdict SetSearch::apply_route(Frame& frame) {
    ++outcome_.counts["route bounds"];
    frame.routed = count_of(frame.fixed);
    if (router_->bound(frame.fixed, {}, kInfinity, *budget_) == kInfinity) return discard(frame, Reason::kRoute);
    if (gauges_.empty() || router_->program().last_bound() == -kInfinity) return Verdict::kStable;
    const KnownRing* known = known_in(frame);
    const auto drops = [&](int node) { return discards(Reason::kRouteFixing, cutoff_bound(), with_node(known, node)); };
    route_bound_.weigh(instance_, router_->program(), frame.fixed, frame.open, gauges_.back().limit, drops,
                       frame.route_bound, *budget_);
    return apply_route_bound(frame, kPlaneSteps);
}

SetSearch::Verdict SetSearch::apply_route_bound(Frame& frame, int steps) {
    std::swap(frame.linear_bounds.back(), frame.route_bound);
    Room room;
    const double sure = charge_linear_bounds(frame, room);
    std::swap(frame.linear_bounds.back(), frame.route_bound);
    if (room.capacity < 0) return discard(frame, Reason::kRoute);
    planes_.solve(frame.open, sure, room, cutoff_bound(), steps, frame.shares, *budget_, false);
    return fix_nodes(frame, {Reason::kRoute, Reason::kRouteFixing});
}

// Acts on the upper planes that were just worked out.
SetSearch::Verdict SetSearch::fix_nodes(Frame& frame, Reasons reasons) {
    if (lowers_to(frame, planes_.bound, reasons.bound)) return Verdict::kPruned;
    const int m = count_of(frame.open), most = count_of(frame.fixed) + planes_.most;
    assert(count_of(planes_.with) == m && count_of(planes_.without) == m);
    const double cutoff_bound = this->cutoff_bound();
    const KnownRing* known = known_in(frame);
    if (most < frame.sizes.most) {
        discards(Reason::kSize, cutoff_bound,
                 only_if(known, [&](const KnownRing& ring) { return ring.count() > most; }));
        frame.sizes.most = most;
    }

    std::vector<int> needed;
    int kept = 0;
    for (int k = 0; k < m; ++k) {
        const int node = frame.open[k];
        frame.plane[node] = planes_.plane[k];
        const bool out = prunes(reasons.fixing, with_[node] = planes_.with[k], cutoff_bound, with_node(known, node));
        const bool in =
            prunes(reasons.fixing, without_[node] = planes_.without[k], cutoff_bound, without_node(known, node));
        if (in && out) return Verdict::kPruned;
        if (in) needed.push_back(node);
        frame.open[kept] = node, kept += !out;
    }
    frame.open.resize(kept);
    for (const int node : needed) include(frame, node);
    const bool much_smaller = count_of(frame.open) < 0.8 * m;
    const Verdict limits = apply_limits(frame);
    return limits != Verdict::kStable ? limits : !needed.empty() || much_smaller ? Verdict::kChanged : Verdict::kStable;
}

// Returns false if no ring of the subproblem can reach the cutoff bound. The bounds run from cheap to costly, and the
// cheapest uses the linear bounds that the parent handed down.
bool SetSearch::tighten(Level& level) {
    Frame& frame = level.frame;
    budget_->charge(600 + 10 * instance_.n);
    Verdict verdict = apply_limits(frame);
    while (verdict != Verdict::kPruned) {
        if (!frame.route_bound.weight.empty()) verdict = apply_route_bound(frame, kInheritedPlaneSteps);
        if (verdict != Verdict::kPruned && !gauges_.empty())
            verdict = apply_planes(frame, kInheritedPlaneSteps, nullptr);
        if (verdict == Verdict::kPruned) return false;
        // While the fixed nodes stay the same, new linear bounds gain little, unless they also have a limit to fill.
        if (!gauges_.empty() && !frame.grown && !instance_.has_length_limit() && !wants_moats(frame)) return true;
        if (!measure_tours(level)) return false;
        if (instance_.has_length_limit() && instance_.rules.can_weigh()) {
            if (apply_knapsack(frame) == Verdict::kPruned) return false;
            if (frame.grown) continue;
        }
        verdict = has_warm_moats(frame) ? Verdict::kStable : apply_planes(frame, kPlaneSteps, &level);
        frame.fresh = false;
        if (verdict == Verdict::kStable && wants_moats(frame)) verdict = apply_moats(frame);
        if (verdict == Verdict::kStable && wants_route(frame)) verdict = apply_route(frame);
        if (verdict == Verdict::kStable || (verdict == Verdict::kChanged && budget_->interrupted())) return true;
    }
    return false;
}

}  // namespace qstsp
