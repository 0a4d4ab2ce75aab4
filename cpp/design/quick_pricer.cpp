#include "design/quick_pricer.hpp"

#include <algorithm>

#include "design/tours.hpp"

namespace qstsp {

QuickPricer::QuickPricer(const DesignInstance& design, TourCache& tours, std::uint64_t seed)
    : design_(design), instance_(design.shared), tours_(tours), random_(seed), breach_(1e4 * design.typical) {}

void QuickPricer::weigh_nodes() {
    const int n = design_.n;
    inside_.assign(n, false);
    gain_.resize(n);
    for (int node = 0; node < n; ++node) gain_[node] = instance_.profit[node] - duals_->node[node];
    for (const int member : ring_) {
        inside_[member] = true;
        if (!instance_.revenue_table) continue;
        const double* revenue = instance_.revenues(member);
        for (int node = 0; node < n; ++node) gain_[node] += revenue[node];
    }
    for (const Triple& triple : duals_->triples) {
        const int hits = inside_[triple.nodes[0]] + inside_[triple.nodes[1]] + inside_[triple.nodes[2]];
        for (int k = 0; k < 3 && hits > 0; ++k)
            gain_[triple.nodes[k]] -= hits - inside_[triple.nodes[k]] == 1 ? triple.penalty : 0;
    }
    for (const auto& [nodes, penalty] : duals_->wanted_sets) {
        int hits = 0;
        for (const int node : nodes) hits += inside_[node];
        for (int k = 0; k < count_of(nodes) && hits <= 1; ++k)
            gain_[nodes[k]] += hits == inside_[nodes[k]] ? penalty : 0;
    }
    for (const RingRules* rules : {&instance_.rules, &duals_->rules}) {
        if (!rules->has_rows()) continue;
        RuleSums sums(*rules);
        sums.assign(ring_);
        for (int node = 0; node < n; ++node)
            gain_[node] -= breach_ * (inside_[node] ? -sums.if_dropped(node) : sums.if_added(node));
    }
}

// A link's cost has its dual in it. A missing link has no length, and costs as much as a broken rule.
void QuickPricer::fetch_links() {
    const int n = design_.n, count = count_of(ring_);
    cost_.reshape(count, n), length_.reshape(count, n);
    ring_length_ = ring_cost_ = 0;
    for (int place = 0; place < count; ++place) {
        const int member = ring_[place];
        double *length = length_[place], *cost = cost_[place];
        instance_.lengths_from(member, length);
        const double* given = instance_.cost_table ? instance_.cost_table + std::size_t(member) * n : length;
        const double rate = instance_.cost_table ? 1 : instance_.cost_per_length, breach = breach_;
        for (int node = 0; node < n; ++node) {
            cost[node] = length[node] < kInfinity ? rate * given[node] : breach;
            length[node] = length[node] < kInfinity ? length[node] : 0;
        }
        for (int node = 0; node < n && duals_->link; ++node) cost[node] += (*duals_->link)[member][node];
        cost[member] = 0;
        const int next = ring_[(place + 1) % count];
        ring_length_ += length[next], ring_cost_ += cost[next];
    }
}

double QuickPricer::reduced_cost() const {
    double value = -ring_cost_ - design_.ring_cost - duals_->charge(ring_) + duals_->link_charge(ring_);
    for (int k = 0; k < count_of(ring_); ++k) {
        value += instance_.profit[ring_[k]];
        for (int other = 0; other < k && instance_.revenue_table; ++other)
            value += instance_.revenue(ring_[k], ring_[other]);
    }
    return value;
}

QuickPricer::Move QuickPricer::best_move(int move, bool must_grow) {
    const int n = design_.n, count = count_of(ring_), gaps = count - design_.chains();
    const auto next = [&](int place) { return place + 1 == count ? 0 : place + 1; };
    const double spare = std::max(0.0, instance_.accepted_length() - ring_length_);
    slot_cost_.assign(n, kInfinity), slot_.assign(n, 0);
    for (int gap = 0; gap < gaps; ++gap) {
        const double *from = cost_[gap], *to = cost_[next(gap)], direct = from[ring_[next(gap)]];
        for (int node = 0; node < n; ++node) {
            const double detour = from[node] + to[node] - direct;
            slot_[node] = detour < slot_cost_[node] ? gap : slot_[node];
            slot_cost_[node] = std::min(detour, slot_cost_[node]);
        }
    }
    const auto slot_length = [&](int node) {
        const int gap = slot_[node];
        return length_[gap][node] + length_[next(gap)][node] - length_[gap][ring_[next(gap)]];
    };
    for (int node = 0; node < n; ++node) {
        const bool unusable = design_.is_hub[node] || !design_.serves(pricing_problem_, node) ||
                              duals_->states[node] == kOut || tabu_until_[node] > move;
        if (!inside_[node] && unusable) gain_[node] = -kInfinity;
    }

    Move best;
    for (int node = 0; node < n && count < design_.sizes().most; ++node) {
        const double gain = gain_[node] - slot_cost_[node];
        if (gain > best.gain && !inside_[node] && slot_length(node) <= spare) best = {gain, -1, node, slot_[node]};
    }
    if (must_grow && best.node >= 0) return best;
    for (int place = 0; place < count && count >= 3; ++place) {
        const int member = ring_[place], before = (place + count - 1) % count, after = next(place);
        if (design_.is_hub[member] || tabu_until_[member] > move) continue;
        const double freed = cost_[before][member] + cost_[after][member] - gain_[member],
                     bridge = cost_[before][ring_[after]];
        const double room = spare + length_[before][member] + length_[after][member],
                     bridged = room - length_[before][ring_[after]];
        if (count > design_.sizes().least && freed - bridge > best.gain && bridged >= 0) best = {freed - bridge, place};
        const double* shared = instance_.revenue_table ? instance_.revenues(member) : nullptr;
        for (int node = 0; node < n; ++node) {
            const double gain = freed + gain_[node] - (shared ? shared[node] : 0);
            const double here = gain - cost_[before][node] - cost_[after][node],
                         elsewhere = gain - bridge - slot_cost_[node];
            if (std::max(here, elsewhere) <= best.gain || inside_[node]) continue;
            if (here > best.gain && length_[before][node] + length_[after][node] <= room)
                best = {here, place, node, place};
            if (elsewhere > best.gain && slot_[node] != before && slot_[node] != place &&
                slot_length(node) <= bridged) {
                best = {elsewhere, place, node, slot_[node]};
            }
        }
    }
    return best;
}

void QuickPricer::walk(int moves, int grow_to, PricedColumns& priced_columns, Budget& budget) {
    tabu_until_.assign(design_.n, 0);
    for (int move = 0, most = moves + 3 * design_.n; move <= std::min(moves, most); ++move) {
        weigh_nodes();
        fetch_links();
        budget.charge(300 + design_.n * (8 + 4.5 * ring_.size()) + 6 * duals_->triples.size() +
                      0.5 * design_.n * duals_->wanted_sets.size());
        const bool growing = count_of(ring_) < std::max(grow_to, design_.sizes().least);
        if (const double found = reduced_cost();
            found >= priced_columns.floor() && count_of(ring_) >= design_.sizes().least) {
            const double charge = duals_->charge(ring_);
            const SharedColumn column =
                instance_.ducts
                    ? tours_.best(pricing_problem_, ring_, priced_columns.floor() + charge, kRoutePatience, budget)
                          .column
                    : design_.column(pricing_problem_, ring_);
            if (column && duals_->allow(*column)) priced_columns.offer(column, column->value - charge);
            budget.charge(800);
        }
        const Move best = best_move(move, growing);
        if (best.gain == -kInfinity || (design_.n > 200 && budget.interrupted())) return;
        const bool rising = best.gain > 1e-9 * design_.typical;
        if (growing ? best.place < 0 : rising && move >= moves) ++moves;
        if (!growing || best.place >= 0) grow_to = 0;
        const int leaving = best.place < 0 ? -1 : ring_[best.place];
        if (best.node >= 0)
            ring_.insert(ring_.begin() + best.after + 1, best.node),
                tabu_until_[best.node] = move + 2 + random_.below(2);
        if (leaving >= 0) std::erase(ring_, leaving), tabu_until_[leaving] = move + 3 + random_.below(6);
        if (!growing) budget.charge(untangle(instance_, design_.chains(), ring_));
    }
}

void QuickPricer::explore(const Column& start, int moves, const Duals& duals, PricedColumns& priced_columns,
                          Budget& budget) {
    duals_ = &duals, pricing_problem_ = start.pricing_problem, ring_ = design_.from_hub(start);
    walk(moves, 0, priced_columns, budget);
}

void QuickPricer::explore_afresh(int moves, const Duals& duals, PricedColumns& priced_columns, Budget& budget) {
    duals_ = &duals, pricing_problem_ = random_.below(design_.pricing_problem_count());
    const int first = random_.below(design_.n);
    if (design_.is_hub[first] || !design_.serves(pricing_problem_, first) || duals.states[first] == kOut) return;
    ring_ = design_.hubs_with(pricing_problem_, first);
    walk(moves, random_.chance(0.7) ? design_.sizes().most : random_.below(design_.sizes().most), priced_columns,
         budget);
}

}  // namespace qstsp
