#include "design/set_pricer.hpp"

#include <algorithm>

namespace qstsp {

SetPricer::SetPricer(const DesignInstance& design, int pricing_problem, TourCache& tours, bool everywhere)
    : design_(design),
      pricing_problem_(pricing_problem),
      tours_(tours),
      priced_(design.problem_of(pricing_problem)),
      search_(priced_, false, everywhere) {}

double SetPricer::cutoff_bound() const {
    return priced_columns_->floor() + duals_->per_ring() + design_.ring_cost - rounding_;
}

void SetPricer::take(const Ring& nodes, Budget& budget) {
    const double charge = duals_->charge(nodes);
    const auto [column, sure] =
        tours_.best(pricing_problem_, nodes, priced_columns_->floor() + charge, patience_, budget);
    gave_up_ |= !sure;
    if (column) priced_columns_->offer(column, column->value - charge);
}

// The set search's bounds need three nodes.
void SetPricer::take_single_sites(const Subproblem& root, Budget& budget) {
    for (int site = 0; site < design_.n; ++site) {
        if (design_.is_hub[site] || root.nodes[site] == kOut) continue;
        Ring nodes = design_.hubs_with(pricing_problem_, site);
        if (priced_.rules.allow(2, [&](int node) { return node == nodes[0] || node == site; })) take(nodes, budget);
    }
}

bool SetPricer::run(const Duals& duals, PricedColumns& priced_columns, std::vector<Subproblem>& open, double patience,
                    Budget& budget) {
    duals_ = &duals, priced_columns_ = &priced_columns, patience_ = patience, gave_up_ = false;
    const Instance& plain = design_.shared;
    Subproblem root = priced_.root;
    root.bound = kInfinity;
    rounding_ = kRounding * (std::abs(duals.ring) + 2 * duals.reward);
    for (int node = 0; node < plain.n; ++node) {
        priced_.profit[node] = plain.profit[node] - duals.node[node];
        rounding_ += kRounding * std::abs(duals.node[node]);
        if (duals.states[node] != kOut) continue;
        if (root.nodes[node] == kIn) return true;
        root.nodes[node] = kOut;
    }
    priced_.rules = plain.rules.with(duals.rules, plain.n), priced_.triples = duals.triples;
    priced_.wanted_sets = duals.wanted_sets;
    priced_.known = known_at(design_, pricing_problem_, duals);
    for (KnownRing& ring : priced_.known) ring.value += duals.per_ring() + design_.ring_cost;
    if (open.empty()) {
        if (root.sizes.least == 2 && root.sizes.allows(2)) take_single_sites(root, budget), root.sizes.least = 3;
        if (root.sizes.is_empty() || has_enough()) return !has_enough();
        open.push_back(std::move(root));
    }
    do {
        Outcome outcome = search_.enumerate(open.back(), *this, budget);
        open.pop_back();
        std::ranges::move(outcome.open, std::back_inserter(open));
    } while (!open.empty() && !has_enough() && !budget.exhausted());
    if (has_enough()) open.clear();
    return open.empty() && !has_enough();
}

}  // namespace qstsp
