#include "trench/trench_search.hpp"

#include <algorithm>
#include <cmath>

namespace qstsp {
namespace {

// The steps a site of the first cycle, and of the longest.
constexpr double kShortestCycle = 10, kLongestCycle = 250;

// As shares of what a site costs: the temperatures between which a cycle starts, and at which it ends; how far under
// the best a cycle may end and still be gone on from; and how far a step may miss acceptance and still be tidied.
constexpr double kMildStart = 0.12, kHotStart = 0.72, kEnd = 0.008, kStray = 0.4, kWorthTidying = 0.3;

constexpr int kNeighbours = 40;

// The penalty follows the share of steps that end with no rule broken, which is taken over so many.
constexpr int kPenaltyPeriod = 50;
constexpr double kFeasibleShare = 0.35;

}  // namespace

TrenchSearch::TrenchSearch(const TrenchInstance& trench, std::uint64_t seed, int cycles)
    : cycles(cycles),
      trench_(trench),
      random_(seed),
      draft_(trench),
      ways_(trench, draft_),
      neighbours_(trench.design.n),
      laid_at_(trench.ducts.size(), -1),
      place_(trench.graph.size()) {
    for (const int site : trench.sites) {
        std::vector<int>& near = neighbours_[site] = trench.sites;
        const auto last = near.begin() + std::min(count_of(near), kNeighbours);
        std::ranges::partial_sort(near, last, {}, [&](int other) {
            return std::pair(other == site ? -1 : trench.shared.length(site, other), other);
        });
        near.erase(last, near.end()), near.shrink_to_fit();
    }
}

LaidRing TrenchSearch::laid(Ring nodes, Route route) const {
    std::stable_partition(nodes.begin(), nodes.end(), [&](int node) { return trench_.design.is_hub[node]; });
    std::rotate(route.begin(), std::ranges::find(route, trench_.entry[nodes[0]]), route.end());
    LaidRing ring{std::move(nodes)};
    for (int k = 0; const int duct : trench_.ducts_of(route)) ring.steps.push_back({route[k++], duct});
    return ring;
}

std::optional<Design> TrenchSearch::run(const Design& incumbent, double cutoff_bound, Budget& budget) {
    if (trench_.sites.empty() || trench_.design.max_rings < std::max(count_of(trench_.kept), 1))
        return budget.charge(1e9 * std::clamp(budget.work_left(), 0.0, 1.0)), steps += 1'000'000, std::nullopt;
    if (const auto worth = trench_.value(incumbent); worth && !incumbent.empty()) {
        if (worth->value > best_value_ + kOptimality * worth->size) {
            best_.assign(trench_.kept.size(), {});
            for (const SharedColumn& ring : incumbent) {
                int own = -1;
                for (const int node : ring->members) own = std::max(own, trench_.kept_ring_of[node]);
                (own < 0 ? best_.emplace_back() : best_[own]) = laid(ring->ring, trench_.in_core(ring->route));
            }
            best_value_ = worth->value, found_ = incumbent;
        }
    }
    do {
        if (!is_building_ && cycle_step_ == cycle_length_) begin_cycle();
        is_building_ ? build(budget) : step();
        budget.charge(std::exchange(draft_.nanoseconds, 0));
    } while (!budget.exhausted() && cycle_step_ < cycle_length_);
    cycles += cycle_step_ == cycle_length_;
    return best_value_ >= cutoff_bound ? found_ : std::nullopt;
}

// Each cycle cools from a high temperature, and is longer than the last, up to a limit.
void TrenchSearch::begin_cycle() {
    const int count = count_of(trench_.sites);
    cycle_length_ = static_cast<std::int64_t>(count * std::min(kShortestCycle * std::exp2(cycles), kLongestCycle));
    cycle_step_ = 0, heat_ = kMildStart * std::pow(kHotStart / kMildStart, random_.uniform());
    is_building_ = !found_;
    if (!is_building_) {
        const bool goes_on = draft_.missing() == 0 && score_ > best_value_ - kStray * scale_ * random_.uniform();
        draft_.assign(goes_on ? std::vector(draft_.rings) : best_);
        if (scale_ > 0) return void(score_ = score());
        waiting_.clear(), is_building_ = true;
        return;
    }
    std::vector<LaidRing> kept;
    for (const KeptRing& ring : trench_.kept) kept.push_back(laid(ring.nodes, ring.route));
    draft_.assign(kept);
    waiting_ = trench_.sites;
    std::erase_if(waiting_, [&](int site) { return !is_movable(site) || !trench_.is_required(site); });
    // The farthest come first, so that rings grow from the outside in.
    const auto remoteness = [&](int site) {
        double least = trench_.hubs.empty() ? 0 : kInfinity;
        for (const int hub : trench_.hubs) least = std::min(least, trench_.shared.length(hub, site));
        return least;
    };
    std::ranges::stable_sort(waiting_, {}, remoteness);
    penalty_ = -trench_.floor / 100;
}

// It stops between two sites when the budget ends.
void TrenchSearch::build(Budget& budget) {
    ways_.dig_rate = 1, ways_.length_rate = 0;
    while (!waiting_.empty()) {
        const int site = waiting_.back();
        waiting_.pop_back();
        insert(site, true, false);
        std::ranges::all_of(std::vector(draft_.touched()), [&](int ring) { return keep_clear(ring); }) ? draft_.keep()
                                                                                                       : draft_.undo();
        budget.charge(std::exchange(draft_.nanoseconds, 0));
        if (budget.exhausted()) return;
    }
    double costs = 0;
    int served = 0;
    for (int duct = 0; duct < count_of(trench_.ducts); ++duct) {
        if (draft_.cables[duct] > 0) costs += trench_.ducts[duct].dig + draft_.cables[duct] * trench_.ducts[duct].cable;
    }
    for (const int site : trench_.sites) served += draft_.ring_of[site] >= 0;
    if (scale_ == 0) scale_ = costs > 0 ? costs / served : 3 * trench_.unit;
    is_building_ = false, penalty_ = scale_, score_ = score();
    note_best();
}

double TrenchSearch::score() const {
    return draft_.value() - penalty_ * draft_.breach() + trench_.floor * draft_.missing();
}

void TrenchSearch::step() {
    const double progress = static_cast<double>(cycle_step_++) / cycle_length_;
    const double temperature = scale_ * heat_ * std::pow(kEnd / heat_, progress);
    const double least = score_ + temperature * std::log(1 - random_.uniform());
    ++steps;
    ruin();
    bool is_whole = recreate();
    if (is_whole && score() > least - kWorthTidying * scale_) tidy();
    for (int k = 0; is_whole && k < count_of(draft_.touched()); ++k)
        is_whole = score() >= least && keep_clear(draft_.touched()[k]);
    if (is_whole && score() >= least) {
        draft_.keep(), note_best();
    } else {
        draft_.undo();
    }
    feasible_steps_ += draft_.breach() == 0;
    if (steps % kPenaltyPeriod == 0) {
        const bool is_lax = std::exchange(feasible_steps_, 0) < kFeasibleShare * kPenaltyPeriod;
        penalty_ = std::clamp(penalty_ * (is_lax ? 1.2 : 0.85), 0.01 * scale_, std::max(-trench_.floor, scale_));
    }
    score_ = score();
    draft_.nanoseconds += 1000 + 100 * draft_.rings.size();
}

void TrenchSearch::note_best() {
    if (draft_.missing() > 0 || draft_.breach() > 0 || draft_.value() <= best_value_ + kOptimality * scale_) return;
    Design network;
    for (const LaidRing& ring : draft_.rings) {
        if (ring.nodes.empty()) continue;
        Route route;
        for (const RouteStep& own : ring.steps) route.push_back(own.junction);
        draft_.nanoseconds += 2000 + 150 * route.size() + 2 * trench_.design.n;
        if (!network.emplace_back(trench_.column(ring.nodes, std::move(route)))) return;
    }
    const std::optional<Valuation> worth = trench_.value(network);
    assert(worth && std::abs(worth->value - draft_.value()) <= 1e-6 * (worth->size - trench_.floor));
    if (worth && worth->value > best_value_) best_ = draft_.rings, best_value_ = worth->value, found_ = network;
}

}  // namespace qstsp
