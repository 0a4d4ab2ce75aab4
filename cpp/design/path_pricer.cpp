#include "design/path_pricer.hpp"

#include <algorithm>
#include <utility>

namespace qstsp {
namespace {

// Of the heuristic, and of its thorough form.
constexpr int kQuickArcs = 12, kThoroughArcs = 30;
constexpr int kQuickLabels = 1, kThoroughLabels = 8;  // in a bucket

}  // namespace

PathPricer::PathPricer(const DesignInstance& design, const NgSets& ng_sets)
    : design_(design),
      ng_sets_(ng_sets),
      instance_(design.shared),
      links_(design),
      graph_(design, links_, ng_sets),
      labelling_(graph_) {}

// Whether the path to `onward` has a cheaper order that is no longer: with its tail reversed, or one node moved to or
// from its last place.
bool PathPricer::is_improvable(int onward) const {
    const int count = count_of(path_), last = path_.back();
    const auto gains = [&](auto change) {
        return change(links_.cost) < -graph_.rounding &&
               (!instance_.has_length_limit() || instance_.shorter_is_cheaper() || change(links_.length) <= 0);
    };
    for (int k = 1; k + 1 < count; ++k) {
        const int before = path_[k - 1], node = path_[k], after = path_[k + 1], previous = path_[count - 2];
        const auto reversed = [&](const Matrix<double>& of) {
            return of[before][last] + of[onward][node] - of[before][node] - of[onward][last];
        };
        const auto to_last = [&](const Matrix<double>& of) {
            return of[before][after] + of[last][node] + of[onward][node] - of[before][node] - of[node][after] -
                   of[onward][last];
        };
        const auto from_last = [&](const Matrix<double>& of) {
            return of[onward][previous] + of[last][before] + of[last][node] - of[last][previous] - of[onward][last] -
                   of[before][node];
        };
        if (gains(reversed) || gains(to_last) || gains(from_last)) return true;
    }
    return false;
}

// Among the rings that go on from the path to that node.
const KnownRing* PathPricer::known_with(int next) const {
    return instance_.known_where([&](const KnownRing& known) {
        const auto apart = [&](int a, int b) { return !known.uses(a, b); };
        return known.uses(path_.back(), next) && std::ranges::adjacent_find(path_, apart) == path_.end() &&
               (next != end_ || known.count() == count_of(path_) + design_.chains());
    });
}

void PathPricer::close() {
    if (!design_.chains() && path_[1] > path_.back()) return;  // it is also found the other way round
    Ring ring = path_;
    if (design_.chains()) ring.push_back(end_);
    const SharedColumn column = design_.column(pricing_problem_, std::move(ring));
    if (column && duals_->allow(*column)) priced_columns_->offer(column, duals_->reduced_cost(*column));
    budget_->charge(900 + 2 * design_.n);
}

void PathPricer::extend(const Label& label) {
    const int last = path_.back();
    budget_->charge(labelling_.take_nanoseconds() + 30 + 4 * graph_.arcs(last).size());
    if (++visits_ % 256 == 0) stopped_ |= budget_->exhausted() || priced_columns_->overflowed();
    const RuleSums& sums = sums_[path_.size()];
    for (const LabelArc& arc : graph_.arcs(last)) {
        const int next = arc.head;
        if (stopped_) return;
        if (next != end_ && on_path_[next]) continue;
        const KnownRing* known = known_with(next);
        if (!graph_.fits(label, arc, 0) && discards(Reason::kReach, cutoff_bound(), known)) continue;
        Label arrived = graph_.cross(label, last, arc);
        if (!labelling_.can_reach(arrived, next, cutoff_bound()) && discards(Reason::kWalks, cutoff_bound(), known))
            continue;
        budget_->charge(8 * path_.size());
        if (is_improvable(next) && discards(Reason::kDominance, cutoff_bound(), known)) continue;
        if (next == end_) {
            close();
        } else if (!((sums.is_full() || sums.bars(next)) && discards(Reason::kRules, cutoff_bound(), known))) {
            graph_.count_triples(arrived, next);
            path_.push_back(next), on_path_[next] = true;
            (sums_[path_.size()] = sums).add(next);
            extend(arrived);
            path_.pop_back(), on_path_[next] = false;
        }
    }
}

bool PathPricer::grow_paths(PricedColumns& priced_columns) {
    priced_columns_ = &priced_columns, stopped_ = false;
    if (!grow_to_end(priced_columns.floor())) return false;
    path_ = {start_};
    on_path_.assign(design_.n, false), on_path_[start_] = true;
    sums_.assign(graph_.sites.size() + 2, RuleSums(rules_));
    sums_[1].assign(path_);
    if (end_ != start_) sums_[1].add(end_);
    extend({});
    return !stopped_ && !priced_columns.overflowed();
}

// Labels serve again at the same duals. Since they were grown, links can only have been closed.
bool PathPricer::grow_to_half() {
    const bool serve = grown_ && grown_->pricing_problem == pricing_problem_ && grown_->start == start_ &&
                       grown_->ng_changes == ng_sets_.changes && grown_->duals.are(*duals_);
    if (!serve) {
        grown_ = {pricing_problem_, start_, ng_sets_.changes, *duals_};
        graph_.build(start_, end_, states_, rules_, grown_->duals, 0, *budget_);
    }
    if (!grown_->to_half)
        grown_->to_half = serve ? labelling_.go_on_to_half(*budget_) : labelling_.grow_to_half(0, *budget_);
    if (!grown_->to_half && labelling_.is_full()) grown_.reset();
    return grown_ && grown_->to_half;
}

bool PathPricer::grow_to_end(double floor) {
    if (grown_ && floor < grown_->floor && grown_->floor < kInfinity) grown_.reset();
    if (!grow_to_half()) return false;
    if (floor >= grown_->floor) return true;
    grown_->floor = floor;
    if (!labelling_.grow_to_end(floor - 2 * graph_.rounding - kRounding * std::abs(floor), *budget_)) grown_.reset();
    return grown_.has_value();
}

// Returns how many it offered. No ring that reaches the floor is worth more than `best`.
int PathPricer::offer_walks(PricedColumns& priced_columns, double& best) {
    std::vector<Labelling::Walk> walks = labelling_.best_walks(priced_columns.floor() - graph_.rounding, *budget_);
    best = walks.empty() ? -kInfinity : walks[0].value + graph_.rounding;
    int offered = 0;
    for (Labelling::Walk& walk : walks) {
        if (walk.value < priced_columns.floor()) break;
        SharedColumn column = design_.walk(pricing_problem_, walk.nodes);
        if (!column) column = design_.column(pricing_problem_, std::move(walk.nodes));
        budget_->charge(1200 + 2 * design_.n);
        if (!column || (column->repeats && !(graph_.has_all_rules && design_.prices_links))) continue;
        const double reduced_cost = duals_->reduced_cost(*column);
        if (reduced_cost < priced_columns.floor() || !duals_->allow(*column)) continue;
        priced_columns.offer(column, reduced_cost), ++offered;
    }
    return offered;
}

// Without hubs, a ring starts at its first node.
bool PathPricer::for_starts(int pricing_problem, const Duals& duals, Budget& budget, auto search) {
    if (std::exchange(pricing_problem_, pricing_problem) != pricing_problem)
        design_.specialise(instance_, pricing_problem);
    duals_ = &duals, budget_ = &budget;
    rules_ = instance_.rules.with(duals.rules, design_.n);
    const std::vector<KnownRing> known = known_at(design_, pricing_problem, duals);
    const std::span<const int> hubs = design_.hubs_of(pricing_problem);
    for (int first = 0; first < (hubs.empty() ? design_.n : 1) && !instance_.root.sizes.is_empty(); ++first) {
        if (first > 0 && budget.exhausted()) return false;
        start_ = hubs.empty() ? first : hubs.front(), end_ = hubs.empty() ? first : hubs.back();
        states_ = instance_.root.nodes;
        for (int node = 0; node < design_.n; ++node) {
            if (duals.states[node] == kOut || node < first) states_[node] = kOut;
        }
        if (states_[start_] == kOut || states_[end_] == kOut) continue;
        states_[start_] = states_[end_] = kIn;
        instance_.known = known;
        std::erase_if(instance_.known,
                      [&](const KnownRing& ring) { return hubs.empty() && std::ranges::min(ring.ring) != first; });
        if (!rules_.propagate(states_) && discards(Reason::kRules, kNoCutoffBound, instance_.any_known())) continue;
        if (!search()) return false;
    }
    return true;
}

bool PathPricer::explore(int pricing_problem, const Duals& duals, bool thorough, PricedColumns& priced_columns,
                         Budget& budget) {
    return for_starts(pricing_problem, duals, budget, [&] {
        grown_.reset();
        Budget part = budget.part(kInfinity);
        graph_.build(start_, end_, states_, rules_, duals, thorough ? kThoroughArcs : kQuickArcs, part);
        if (double best; labelling_.grow_to_half(thorough ? kThoroughLabels : kQuickLabels, part))
            offer_walks(priced_columns, best);
        budget.charge(1e9 * part.spent());
        return graph_.has_all_rules;
    });
}

bool PathPricer::price(int pricing_problem, const Duals& duals, PricedColumns& priced_columns, Budget& budget) {
    return for_starts(pricing_problem, duals, budget, [&] {
        if (!grow_to_half()) return false;
        double best;
        const double floor = priced_columns.floor();
        const int offered = offer_walks(priced_columns, best);
        if (const KnownRing* known = instance_.any_known()) verify(Reason::kWalks, best, floor, *known);
        if (offered == 0 && best >= floor + 2 * graph_.rounding) return grow_paths(priced_columns);
        return priced_columns.raise_best(best), true;
    });
}

bool PathPricer::enumerate(int pricing_problem, const Duals& duals, PricedColumns& priced_columns, Budget& budget) {
    return for_starts(pricing_problem, duals, budget, [&] { return grow_paths(priced_columns); });
}

bool PathPricer::find_links(int pricing_problem, const Duals& duals, double floor, LinkSet& unused, Budget& budget) {
    return for_starts(pricing_problem, duals, budget, [&] {
        if (!grow_to_end(floor)) return false;
        for (int i = 0; i < design_.n; ++i) {
            for (const LabelArc& arc : graph_.arcs(i)) {
                if (labelling_.is_needed(i, arc.head)) unused.erase(i, arc.head);
            }
        }
        return true;
    });
}

}  // namespace qstsp
