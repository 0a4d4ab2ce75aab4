// The rounds and steps of a `DesignSearch`. Its moves are in `design_moves.cpp`.
#include "design/design_search.hpp"

#include <algorithm>
#include <utility>

namespace qstsp {
namespace {

// In units of what a node means to its ring. Revenue makes the valleys deeper.
double first_heat(const DesignInstance& design) { return design.shared.revenue_table ? 2.5 : 0.8; }
double last_heat(const DesignInstance& design) { return design.shared.revenue_table ? 0.1 : 0.015; }

constexpr double kIncomeShare = 0.15;  // of what a node earns, in that unit
constexpr double kWarmShare = 0.3;     // of the first heat
constexpr double kGrowth = 1.4;        // of a round's length

// The chances that a step opens a ring, and that it goes by revenue.
constexpr double kOpening = 0.05;
constexpr double kPartners = 0.6;

// The price of an excess settles where so many of the steps end with one. Each step moves it by up to this share.
constexpr double kExcessShare = 0.6;
constexpr double kPriceStep = 0.003;

// With more sites than this, a step seldom comes to any one ring, so the price shows its effect late. It must then
// move more slowly and keep the excess rarer, or it swings and spoils the packing of all rings at once.
constexpr double kFewSites = 100;

// On a sparse network, the chance that a step builds its rings anew from ears.
constexpr double kEars = 0.3;

}  // namespace

DesignSearch::DesignSearch(const DesignInstance& design, std::uint64_t seed)
    : design_(design),
      random_(seed),
      tours_(design),
      current_(design),
      nearest_(design.n),
      partners_(design.n),
      remoteness_(design.n, 0) {
    for (int node = 0; node < design.n; ++node) {
        if (design.states[node] == kOut || design.is_hub[node]) continue;
        nodes_.push_back(node);
        const Instance& shared = design.shared;
        remoteness_[node] = shared.revenue_table || design.hubs_a_ring == 0 ? shared.profit[node] : kInfinity;
        for (int other = 0; other < design.n && shared.revenue_table; ++other)
            remoteness_[node] += shared.revenue(node, other);
        for (const int hub : design.hubs) {
            if (!shared.revenue_table) remoteness_[node] = std::min(remoteness_[node], shared.length(node, hub));
        }
    }
    bulk_.assign(design.shared.rules.knapsack().begin(), design.shared.rules.knapsack().end());
    const auto is_optional = [&](int node) { return design.states[node] == kOpen; };
    if (bulk_.empty() && !design.shared.revenue_table && std::ranges::any_of(nodes_, is_optional))
        bulk_ = design.shared.profit;
}

double DesignSearch::unit(const DesignDraft& draft) const {
    double sum = 0, count = 0;
    for (const DesignDraft::Loop& loop : draft.loops()) {
        if (loop.nodes.empty()) continue;
        sum += std::abs(loop.cost) + kIncomeShare * std::abs(loop.value + loop.cost + design_.ring_cost),
            count += loop.nodes.size();
    }
    return sum > 0 ? std::min(sum / count, 1e3 * design_.typical) : design_.typical;
}

void DesignSearch::collect(DesignDraft& draft, Budget& budget) {
    if (draft.faults() == 0 && !draft.has_excess() && draft.score() >= cutoff_bound_) {
        if (auto columns = draft.columns(tours_, budget)) {
            found_ = std::move(columns);
            cutoff_bound_ = draft.score() + 1e-9 * (std::abs(draft.score()) + design_.typical);
        }
    }
    budget.charge(std::exchange(draft.nanoseconds, 0));
}

// Puts every loose node somewhere, a neighbourhood at a time.
void DesignSearch::build(DesignDraft& draft, Budget& budget) {
    if (is_sparse()) add_ears(draft, nodes_, budget), draft.keep();
    const int first = random_.below(count_of(nodes_));
    for (int k = 0; k < count_of(nodes_); ++k) {
        const int seed = nodes_[(first + k) % nodes_.size()];
        if (draft.loop_of(seed) >= 0 || (design_.states[seed] != kIn && (k % 4 > 0 || budget.interrupted()))) continue;
        loose_.clear();
        for (const int node : neighbours(seed, false)) {
            if (draft.loop_of(node) < 0 && count_of(loose_) < design_.sizes().most) loose_.push_back(node);
        }
        put_back(draft, design_.states[seed] != kIn);
        finish(draft);
        if (design_.shared.ducts) draft.route(tours_, budget);
        draft.keep();
        if (design_.shared.ducts && budget.interrupted()) break;
    }
    collect(draft, budget);
}

void DesignSearch::adjust_excess_price(DesignDraft& draft, double heat) const {
    const double pace = std::min(1.0, kFewSites / nodes_.size());
    const double factor = 1 + kPriceStep * pace * pace * (draft.has_excess() - kExcessShare * pace);
    draft.excess_price =
        std::clamp(draft.excess_price * factor, std::min(heat, draft.fault_penalty()), draft.fault_penalty());
}

void DesignSearch::step(DesignDraft& draft, double heat, Budget& budget) {
    ++steps;
    const double before = draft.score(), luck = -std::log(1 - random_.uniform());
    // While there are faults, a step may add one now and then.
    const double least =
        before - luck * (draft.faults() > 0 && random_.chance(0.1) ? 0.3 * draft.fault_penalty() : heat);
    int seed = nodes_[random_.below(count_of(nodes_))];
    for (int tries = draft.faults() > 0 ? 20 : draft.has_excess() ? 2 : 0; tries > 0; --tries) {
        const int loop = draft.loop_of(seed);
        if (loop < 0 ? design_.states[seed] == kIn : draft.loops()[loop].faults + draft.loops()[loop].excess > 0) break;
        seed = nodes_[random_.below(count_of(nodes_))];
    }
    loose_.clear();
    design_.shared.revenue_table&& random_.chance(kPartners) ? take_partners(draft, seed) : take_strings(draft, seed);
    const bool opens = random_.chance(draft.ring_count() == 0                    ? 1
                                      : draft.ring_count() < design_.asked_rings ? 0.5
                                                                                 : kOpening);
    if (opens && draft.ring_count() >= design_.max_rings && random_.chance(0.3)) {
        for (const int node : Ring(draft.loops()[random_.below(count_of(draft.loops()))].nodes)) take(draft, node);
    }
    for (const int loop : draft.touched()) {
        const Ring& left = draft.loops()[loop].nodes;
        if (count_of(left) >= design_.sizes().least || !random_.chance(0.3)) continue;
        for (const int node : Ring(left)) take(draft, node);
    }
    if (is_sparse() && random_.chance(kEars)) {
        for (const int loop : draft.touched()) {  // what is left of them has a gap
            for (const int node : Ring(draft.loops()[loop].nodes)) take(draft, node);
        }
        for (int k = 1; k < count_of(loose_); ++k) std::swap(loose_[k], loose_[random_.below(k + 1)]);
        add_ears(draft, loose_, budget);
        std::erase_if(loose_, [&](int node) { return draft.loop_of(node) >= 0; });
    }
    put_back(draft, opens);
    finish(draft);
    if (design_.shared.ducts && draft.score() >= least) draft.route(tours_, budget);
    draft.score() >= least ? draft.keep() : draft.undo();
    draft.nanoseconds += 600;
    adjust_excess_price(draft, heat);
    collect(draft, budget);
}

// Each round cools down once, and is longer than the last. Every other one starts warm, from the best design.
void DesignSearch::begin_round(const Design& best, Budget& budget) {
    const bool is_first = round_length_ == 0;  // it may be one that an earlier run began
    if (!is_first || rounds_ == 0) ++rounds_, steps_in_round_ = 0;
    const bool warm = rounds_ % 2 == 0 || (rounds_ == 1 && !best.empty());
    if (warm || (is_first && !best.empty())) current_.load(found_ ? *found_ : best);
    if (warm || is_first) build(current_, budget);
    if (is_first) current_.excess_price = std::min(10 * unit(current_), current_.fault_penalty());
    round_length_ = static_cast<std::int64_t>(5 * nodes_.size() * std::pow(kGrowth, std::min(rounds_, 25)));
    first_heat_ = unit(current_) * first_heat(design_) * (warm ? kWarmShare : 1),
    last_heat_ = unit(current_) * last_heat(design_);
}

void DesignSearch::resume(int rounds, std::int64_t steps_in_round) {
    if (rounds_ > 0) return;
    rounds_ = rounds, steps_in_round_ = steps_in_round;
    random_ = Random(random_.bits() + (static_cast<std::uint64_t>(rounds) << 32) + steps_in_round);
}

std::optional<Design> DesignSearch::run(const Design& best, double cutoff_bound, Budget& budget) {
    cutoff_bound_ = cutoff_bound, found_.reset();
    while (!nodes_.empty() && design_.max_rings > 0) {
        if (steps_in_round_ >= round_length_) begin_round(best, budget);
        const double heat = first_heat_ * std::pow(last_heat_ / first_heat_, 1.0 * steps_in_round_ / round_length_);
        for (int k = 0; k < (design_.shared.ducts ? 1 : 8); ++k, ++steps_in_round_) step(current_, heat, budget);
        if (budget.exhausted()) break;
    }
    return found_;
}

std::optional<Design> DesignSearch::complete(const Design& rings, int count, double cutoff_bound, Budget& budget) {
    cutoff_bound_ = cutoff_bound, found_.reset();
    if (nodes_.empty() || design_.max_rings == 0) return found_;
    DesignDraft draft = current_;
    draft.load(rings);
    build(draft, budget);
    const double heat = 2 * last_heat(design_) * unit(draft);
    for (int k = 0; k < count && (k % 8 > 0 || !budget.interrupted()); ++k) step(draft, heat, budget);
    return found_;
}

}  // namespace qstsp
