#include "design/label_search.hpp"

namespace qstsp {
namespace {

constexpr int kWalksARound = 100;
constexpr int kHeuristicRounds = 3;  // after each exact one. They grow the ng-sets for far less work

}  // namespace

LabelSearch::LabelSearch(const Instance& instance, int required, int first_ng_size, const Budget& budget)
    : design_(instance, instance.root.nodes, {required}, 1, 0, 0, 1, true, budget),
      ng_sets_(design_, first_ng_size),
      pricer_(design_, ng_sets_) {
    assert(instance.root.nodes[required] == kIn && design_.prices_links);
    duals_.node.assign(instance.n, 0), duals_.states = instance.root.nodes;
    duals_.index();
}

double LabelSearch::floor(const RingPool& pool) const {
    return std::max(pool.cutoff_bound(), design_.floor + 2 * std::min(design_.shared.profit[design_.hubs[0]], 0.0));
}

// Offers the rings, and rules out the walks that beat them. False if there is none, or the ng-sets are full.
bool LabelSearch::take(const PricedColumns& found, RingPool& pool) {
    bool grown = false;
    for (const SharedColumn& column : found.columns()) {
        if (!column->repeats) pool.offer(column->ring);
        if (column->repeats && column->value >= pool.cutoff_bound() && ng_sets_.allow(column->ring))
            grown |= ng_sets_.forbid(column->ring);
    }
    return grown;
}

// The labels of this round close links and bound those of the next, since walks only get fewer.
void LabelSearch::narrow(double floor, Budget& budget) {
    LinkSet useless = LinkSet::all(design_.n);
    Budget part = budget.part(kInfinity);
    if (pricer_.find_links(0, duals_, floor, useless, part)) duals_.closed = useless, pricer_.keep_completions();
    budget.charge(1e9 * part.spent());
}

// Growing paths cannot go on where it stopped, so it gets as much work as all earlier tries.
double LabelSearch::run(RingPool& pool, Budget& budget) {
    if (design_.pricing_problem_count() == 0) return -kInfinity;
    while (!prunes(Reason::kWalks, bound_, std::max(pool.cutoff_bound(), kNoCutoffBound), design_.shared.any_known()) &&
           !budget.exhausted()) {
        const double least = floor(pool);
        PricedColumns found(least, kWalksARound, PricedColumns::kKeepBest);
        Budget part = budget.part(std::max(budget.work_left(), unfinished_work_));
        const bool finished =
            enumerates_ ? pricer_.enumerate(0, duals_, found, part) : pricer_.price(0, duals_, found, part);
        budget.charge(1e9 * part.spent());
        unfinished_work_ = finished ? 0 : unfinished_work_ + part.spent();
        if (finished) bound_ = enumerates_ ? -kInfinity : std::min(bound_, found.best());
        if (finished && bound_ >= least) narrow(least, budget);
        bool grown = take(found, pool);
        enumerates_ |= finished && !grown;
        for (int round = 0; round < kHeuristicRounds && finished && grown && !budget.interrupted(); ++round) {
            PricedColumns guessed(floor(pool), kWalksARound, PricedColumns::kKeepBest);
            pricer_.explore(0, duals_, true, guessed, budget);
            grown = take(guessed, pool);
        }
    }
    return bound_;
}

}  // namespace qstsp
