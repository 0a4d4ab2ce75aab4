// The tree of the set search. Its bounds are applied in `set_bounds.cpp`.
#include "subset/set_search.hpp"

#include <algorithm>

namespace qstsp {
namespace {

// The eigenvalues of a larger matrix take too long to wait for after Ctrl-C.
constexpr int kLargestSemidefinite = 500;

constexpr int kMostLinksForRemoteness = 12;  // for each node

// The work for one set's tour. Where the nodes lie in clusters, 1-trees fail on set after set that the LP engine
// settles at once. So patience halves with each failure, and grows back slowly.
constexpr double kMostPatience = 0.03;
constexpr double kLeastPatience = 0.001;
constexpr double kPatienceGrowth = 1.03;

// For a set that was handed back, where the LP engine would do worse.
constexpr double kTablePatience = 10;

}  // namespace

SetSearch::SetSearch(const Instance& instance, bool semidefinite, bool everywhere, LocalSearch* local_search)
    : instance_(instance),
      planes_(instance),
      tours_(instance),
      patience_(kMostPatience),
      everywhere_(everywhere),
      with_(instance.n),
      without_(instance.n) {
    const double rate = instance.length_rate();
    if (instance.has_length_limit() || (rate > 0 && instance.longest > 0)) {
        gauges_.push_back({Metric(instance, Metric::kLength), rate, instance.pruning_length()});
    }
    if (!gauges_.empty() && (tour_decides() || everywhere)) moats_.emplace(instance, planes_, true);
    if (moats_) moats_->moats.blossoms_everywhere = everywhere;
    if (!instance.shorter_is_cheaper()) gauges_.push_back({Metric(instance, Metric::kCost), 1, kInfinity});
    if (local_search) completion_.emplace(*local_search);
    if (instance.ducts) router_.emplace(instance);
    if (!instance.is_complete()) blocks_.emplace(instance);
    if (semidefinite && instance.revenue_table)
        semidefinite_ = std::make_unique<SemidefiniteBound>(instance, everywhere);
}

// Under a node limit alone, the revenue's bound is the loose one, and a better linear bound does not repay its cost.
bool SetSearch::tour_decides() const {
    return instance_.has_length_limit() || instance_.rules.sizes.most == instance_.n || !instance_.revenue_table;
}

SetSearch::Level& SetSearch::level(int depth) {
    if (depth == count_of(levels_)) {
        levels_.push_back(
            {{}, std::vector<Skeleton>(gauges_.size()), {gauges_.size(), std::vector<double>(instance_.n)}});
    }
    return levels_[depth];
}

void SetSearch::load(Frame& frame) const {
    const int n = instance_.n;
    const std::vector<double> zeros(n, 0);
    frame = {given_->bound,
             given_->sizes,
             {},
             {},
             0,
             instance_.profit,
             instance_.profit,
             std::vector<Share>(n),
             {gauges_.size(), LinearBound{0, zeros, zeros}},
             true,
             true,
             unpack_warm_start(given_->warm_start, given_->nodes)};
    for (const Gauge& gauge : gauges_) {
        for (int node = 0; node < n; ++node) frame.gain[node] -= 2 * gauge.metric.per_link(node);
    }
    for (int node = 0; node < n; ++node) {
        if (given_->nodes[node] == kIn) include(frame, node);
    }
    for (int node = 0; node < n; ++node) {
        if (given_->nodes[node] == kOpen) frame.open.push_back(node);
    }
}

void SetSearch::include(Frame& frame, int node) const {
    assert(std::ranges::count(frame.fixed, node) == 0);
    std::erase(frame.open, node);
    const int f = count_of(frame.fixed);
    int place = f;
    if (!gauges_.empty()) {
        const Metric& metric = gauges_[0].metric;
        double least = kInfinity;
        for (int k = 0; k < f; ++k) {
            const int a = frame.fixed[k == 0 ? f - 1 : k - 1], b = frame.fixed[k];
            const double detour = metric[node][a] + metric[node][b] - metric[a][b];
            if (detour < least) least = detour, place = k == 0 ? f : k;
        }
    }
    frame.fixed.insert(frame.fixed.begin() + place, node);
    frame.earnings += frame.gain[node];
    for (LinearBound& linear_bound : frame.linear_bounds) linear_bound.base += linear_bound.weight[node];
    if (!frame.route_bound.weight.empty()) frame.route_bound.base += frame.route_bound.weight[node];
    if (instance_.revenue_table) {
        const double* revenue = instance_.revenues(node);
        for (int other = 0; other < instance_.n; ++other) frame.gain[other] += revenue[other];
    }
    frame.grown = true;
}

Subproblem SetSearch::pack(const Frame& frame) const {
    Subproblem packed{frame.bound, {}, given_->links_in, given_->links_out, frame.sizes};
    packed.route_rules = given_->route_rules, packed.quotas = given_->quotas;
    packed.nodes.assign(instance_.n, kOut);
    for (const int node : frame.fixed) packed.nodes[node] = kIn;
    for (const int node : frame.open) packed.nodes[node] = kOpen;
    return packed;
}

// Quotas and the rules on a route are left aside, since no bound here relies on them.
const KnownRing* SetSearch::known_in(const Frame& frame) const {
    return instance_.known_where([&](const KnownRing& known) {
        const auto has = [&](int node) { return known.has(node); };
        return frame.sizes.allows(known.count()) && known.keeps_links(*given_) &&
               std::ranges::all_of(frame.fixed, has) &&
               count_of(frame.fixed) + std::ranges::count_if(frame.open, has) == known.count();
    });
}

// Gives the frame another bound. Returns whether that prunes it.
bool SetSearch::lowers_to(Frame& frame, double bound, Reason reason) const {
    frame.bound = std::min(frame.bound, bound);
    return prunes(reason, bound, cutoff_bound(), known_in(frame)) ||
           prunes(Reason::kInherited, frame.bound, cutoff_bound(), nullptr);
}

SetSearch::Verdict SetSearch::discard(const Frame& frame, Reason reason) const {
    return discards(reason, cutoff_bound(), known_in(frame)), Verdict::kPruned;
}

// Likely nodes with much at stake go first. Far nodes settle the ring's shape, so a node's detour counts
// too: at its cost, or as a factor where the tour decides.
SetSearch::Branch SetSearch::choose(const Level& level) const {
    const Frame& frame = level.frame;
    const bool by_moats = follows_moats(frame);
    const auto score = [&](int node) {
        const double least = 1e-6 * instance_.typical, plane = frame.plane[node];
        if (by_moats) {
            const double y = frame.warm.moats.shares[node].likelihood;
            const double distance = std::pow(level.detours[0][node] + 1e-4 * instance_.longest, 0.25);
            return std::pow(std::max(plane, least), 1.25) * distance * (0.01 + y) * std::sqrt(1.05 - y);
        }
        const double stake = plane + 0.6 * frame.gain[node], chance = 0.1 + frame.shares[node].likelihood;
        if (instance_.has_length_limit() && !frame.fixed.empty())
            return std::max(stake, least) * std::pow(level.detours[0][node] + 1e-4 * instance_.longest, 0.9) * chance;
        return (stake + (gauges_.empty() ? 0 : 4.5 * gauges_.back().rate * level.detours.back()[node])) * chance;
    };
    std::pair<double, int> best{-kInfinity, frame.open[0]};
    for (const int node : frame.open) best = std::max(best, {score(node), node});
    return {best.second, with_[best.second], without_[best.second]};
}

// With few nodes left to choose, or to leave out, the cheap bounds finish sooner.
bool SetSearch::wants_semidefinite(const Frame& frame) const {
    const int f = count_of(frame.fixed), m = count_of(frame.open);
    if (m > kLargestSemidefinite) return false;
    if (everywhere_) return semidefinite_ && m >= 2;
    return semidefinite_ && frame.sizes.most - f >= 9 && f + m - frame.sizes.least >= 4 && m >= 20;
}

// Empty where a far node that is taken in would not rule many others out.
std::vector<double> SetSearch::remoteness(const Level& level) const {
    const bool is_sparse = !instance_.is_complete() && instance_.link_count <= kMostLinksForRemoteness * instance_.n;
    if (gauges_.empty() || level.frame.fixed.empty() || !(is_sparse || instance_.has_length_limit())) return {};
    std::vector<double> found(instance_.n, 0);
    for (const int node : level.frame.open)
        found[node] = std::pow(std::max(level.detours[0][node], 0.0) + 0.3 * instance_.longest, is_sparse ? 1.2 : 0.3);
    return found;
}

// Returns whether it found a better ring.
bool SetSearch::try_completion(const Frame& frame) {
    if (!completion_ || !pool_ || frame.open.empty()) return false;
    if (!completion_->is_due(earlier_work_ + budget_->spent(), count_of(frame.open))) return false;
    const std::vector<Share>& shares = follows_moats(frame) ? frame.warm.moats.shares : frame.shares;
    if (!completion_->complete(frame.fixed, frame.open, shares, frame.plane, frame.sizes.most, *pool_, *budget_))
        return false;
    return ++outcome_.counts["rings from completion"], true;
}

void SetSearch::settle(Frame& frame) {
    assert(frame.open.empty() && frame.sizes.allows(count_of(frame.fixed)));
    ++outcome_.counts["tours solved"];
    if (taker_) return taker_->take(frame.fixed, *budget_);
    if (router_) return router_->solve(pack(frame), *pool_, *budget_, outcome_);
    const bool by_table = tours_.tabulates(count_of(frame.fixed)), is_given = outcome_.subproblems == 1;
    const bool finished =
        tours_.solve(frame.fixed, *given_, *pool_, by_table && is_given ? kTablePatience : patience_, *budget_);
    if (!by_table)
        patience_ = std::clamp(patience_ * (finished ? kPatienceGrowth : 0.5), kLeastPatience, kMostPatience);
    if (finished) return;
    if (!lowers_to(frame, tours_.ceiling(), Reason::kTour)) outcome_.open.push_back(pack(frame));
}

bool SetSearch::tours_are_hard() const { return patience_ < kMostPatience / 2; }

void SetSearch::hand_back(const Frame& frame) {
    outcome_.open.push_back(pack(frame));
    outcome_.open.back().warm_start = pack_warm_start(frame.warm, outcome_.open.back().nodes);
}

// Each turn of the loop is one subproblem: its first child recurses, and its second child is the next turn.
void SetSearch::explore(int depth) {
    Level& here = level(depth);
    Frame& frame = here.frame;
    while (!prunes(Reason::kInherited, frame.bound, cutoff_bound(), nullptr)) {
        if (outcome_.subproblems > 0 &&
            (budget_->exhausted() || (taker_ ? taker_->has_enough() : pool_->reached_target()))) {
            return hand_back(frame);
        }
        const bool first = ++outcome_.subproblems == 1;
        const bool alive = tighten(here) && (!try_completion(frame) || tighten(here));
        if (first) outcome_.first_bound = frame.bound;
        if (!alive) return;
        if (frame.open.empty()) return settle(frame);

        Branch branch = choose(here);
        if (const auto node = bound_by_rows(frame)) branch = {*node, with_[*node], without_[*node]};
        if (prunes(Reason::kInherited, frame.bound, cutoff_bound(), nullptr)) return;
        Frame& child = level(depth + 1).frame;
        if (wants_semidefinite(frame) && frame.sizes.least < frame.sizes.most) {
            child = frame;
            child.sizes.least = frame.sizes.most--;
            child.grown = true;
            explore(depth + 1);
            continue;
        }
        if (wants_semidefinite(frame)) {
            ++outcome_.counts["semidefinite bounds"];
            const auto found = semidefinite_->solve(frame.fixed, frame.open, frame.sizes.most, cutoff_bound(),
                                                    remoteness(here), frame.warm.semidefinite, *budget_);
            if (semidefinite_->has_node_cuts()) ++outcome_.counts["bounds with node cuts"];
            const bool pruned = lowers_to(frame, found.bound, Reason::kSemidefinite);
            if (first) outcome_.first_bound = frame.bound;
            if (pruned) return;
            branch = {found.branch_node, with_[found.branch_node], without_[found.branch_node]};
        } else {
            frame.warm.semidefinite = {};
        }
        child = frame;
        child.bound = std::min(frame.bound, branch.bound_with);
        include(child, branch.node);
        explore(depth + 1);
        std::erase(frame.open, branch.node);
        frame.bound = std::min(frame.bound, branch.bound_without);
    }
}

Outcome SetSearch::run(const Subproblem& subproblem, RingPool& pool, Budget& budget) {
    pool_ = &pool, taker_ = nullptr;
    return search(subproblem, budget);
}

Outcome SetSearch::enumerate(const Subproblem& subproblem, SetTaker& taker, Budget& budget) {
    pool_ = nullptr, taker_ = &taker;
    return search(subproblem, budget);
}

Outcome SetSearch::search(const Subproblem& subproblem, Budget& budget) {
    assert(count_of(subproblem.nodes) == instance_.n);
    given_ = &subproblem, budget_ = &budget;
    outcome_ = {};
    outcome_.first_bound = subproblem.bound;
    for (Gauge& gauge : gauges_) {
        if (gauge.metric.prepare(budget)) continue;
        outcome_.open.push_back(subproblem);
        return outcome_;
    }
    load(level(0).frame);
    if (semidefinite_) semidefinite_->vet(level(0).frame.warm.semidefinite, subproblem.nodes);
    earlier_work_ -= budget.spent();
    explore(0);
    earlier_work_ += budget.spent();
    std::ranges::reverse(outcome_.open);
    return std::move(outcome_);
}

}  // namespace qstsp
