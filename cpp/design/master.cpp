#include "design/master.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <numeric>
#include <utility>

namespace qstsp {
namespace {

// The node rows keep a column at 1 or less, so this never binds at an optimum. It may where the simplex method stops
// early, and it is then so large that `bound` is no weaker than the LP's value.
double column_upper(const DesignInstance& design) { return design.max_rings + 1; }

constexpr double kCostTolerance = 1e-10;  // as a share of a typical coefficient
constexpr int kColumnsARow = 8;
constexpr int kCutPatience = 12;  // in solves

std::atomic<std::int64_t> readings = 0;

Duals rules_of(const Decisions& decisions) {
    Duals duals;
    duals.states = decisions.states, duals.closed = decisions.closed;
    for (const auto& [a, b] : decisions.apart) duals.rules.add({{{a, 1}, {b, 1}}}, -kInfinity, 1);
    for (const auto& [a, b] : decisions.follows) duals.rules.add({{{a, 1}, {b, -1}}}, -kInfinity, 0);
    duals.rules.index(count_of(decisions.states));
    return duals;
}

bool is_on(const Quota& quota, const DesignCut& cut) {
    return cut.of_visits && !cut.once && quota.count.nodes == cut.nodes;
}

}  // namespace

Master::Master(const DesignInstance& design, int first_ng_size) : design_(&design), cuts_at_(design.n) {
    if (design.by_paths) ng_sets_ = NgSets(design, first_ng_size);
    lp_.cost_tolerance = kCostTolerance * design.typical;
    for (int row = 0; row <= design.n; ++row) lp_.add_row(-1, 1, {});
}

bool Master::allows(const Duals& rules, const Column& column) const {
    return rules.allow(column) && (!column.repeats || ng_sets_.allow(column.ring));
}

std::pair<int, int> Master::sides(const DesignCut& cut, const Decisions& decisions) const {
    std::pair<int, int> both{cut.least, cut.most};
    for (const Quota& quota : decisions.quotas) {
        if (is_on(quota, cut)) both = {std::max(both.first, quota.least), std::min(both.second, quota.most)};
    }
    both.first = std::min(both.first, both.second);
    return both;
}

// The rows that the quotas need.
std::vector<DesignCut> Master::missing_cuts(const Decisions& decisions) const {
    std::vector<DesignCut> missing;
    for (const Quota& quota : decisions.quotas) {
        const auto has_it = [&](const DesignCut& cut) { return is_on(quota, cut); };
        if (design_->prices_links && std::ranges::none_of(cuts_, has_it) && std::ranges::none_of(missing, has_it))
            missing.push_back(capacity_cut(*design_, quota.count.nodes));
    }
    return missing;
}

std::vector<Entry> Master::entries_of(const DesignCut& cut) const {
    std::vector<char> inside(design_->n, false);
    for (const int node : cut.nodes) inside[node] = true;
    std::vector<Entry> entries;
    for (int j = 0; j < count_of(columns_); ++j) {
        const Ring& ring = columns_[j]->ring;
        int held = 0, visits = 0;
        for (int last = ring.back(); const int node : ring)
            held += inside[node], visits += inside[node] > inside[last], last = node;
        if (const int count = cut.once ? held > 0 : cut.of_visits ? visits : held < 2 ? 0 : cut.count(ring))
            entries.push_back({j, 1.0 * count});
    }
    return entries;
}

// A side that does not apply is out of reach.
void Master::restrict(DenseLp& lp, const Decisions& decisions, const Duals& rules) const {
    for (int node = 0; node < design_->n; ++node) {
        lp.set_row_bounds(node, decisions.states[node] == kIn ? 1 : -1, design_->is_hub[node] ? kInfinity : 1);
    }
    lp.set_row_bounds(design_->n, decisions.min_rings, decisions.max_rings);
    for (int k = 0; k < count_of(cuts_); ++k) {
        const auto [least, most] = sides(cuts_[k], decisions);
        if (cuts_[k].of_visits) lp.set_row_bounds(design_->n + 1 + k, least, most);
    }
    for (int j = 0; j < count_of(columns_); ++j)
        lp.set_upper(j, allows(rules, *columns_[j]) ? column_upper(*design_) : 0);
}

void Master::enter(const Decisions& decisions, Budget& budget) {
    decisions_ = decisions;
    duals_ = rules_of(decisions);
    add_cuts(missing_cuts(decisions), budget);
    restrict(lp_, decisions, duals_);
    column_pool.restrict(duals_, budget);
    budget.charge(columns_.size() * (25.0 + 8 * (decisions.apart.size() + decisions.follows.size())));
}

void Master::index_cuts() {
    for (auto& own : cuts_at_) own.clear();
    for (int k = 0; k < count_of(cuts_); ++k) {
        for (const int node : cuts_[k].nodes) cuts_at_[node].push_back(k);
    }
}

// Columns that are switched off go first, and then those that are furthest from paying.
void Master::retire(Budget& budget) {
    const int first_cut = design_->n + 1, most = kColumnsARow * first_cut;
    std::vector<char> old_rows(lp_.row_count(), false), old_columns(columns_.size(), false);
    int old_cuts = 0;
    for (int k = 0; k < count_of(cuts_); ++k) {
        const auto is_on_it = [&](const Quota& quota) { return is_on(quota, cuts_[k]); };
        cut_idle_[k] =
            lp_.binds(first_cut + k) || std::ranges::any_of(decisions_.quotas, is_on_it) ? 0 : cut_idle_[k] + 1;
        old_cuts += old_rows[first_cut + k] = cut_idle_[k] > kCutPatience;
    }
    if (count_of(columns_) <= most && old_cuts < 5) return;
    const auto distance = [&](int j) {
        return lp_.is_basic(j) || lp_.value(j) > 0 ? -kInfinity : lp_.upper(j) == 0 ? kInfinity : lp_.reduced_cost(j);
    };
    std::vector<int> order(columns_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int j) { return std::pair(distance(j), j); });
    for (int k = most / 2; k < count_of(order); ++k) old_columns[order[k]] = distance(order[k]) > tolerance();
    lp_.remove(old_rows, old_columns);
    std::erase_if(columns_, [&](const SharedColumn& column) { return old_columns[&column - columns_.data()]; });
    std::erase_if(cuts_, [&](const DesignCut& cut) { return old_rows[first_cut + (&cut - cuts_.data())]; });
    std::erase_if(cut_idle_, [](int idle) { return idle > kCutPatience; });
    place_.clear();
    for (int j = 0; j < count_of(columns_); ++j) place_[columns_[j]->key()] = j;
    index_cuts();
    budget.charge(250 * order.size());
}

// A visit to a set crosses its border twice. So a link pays half of the dual for each end inside, unless both are.
void Master::read_link_duals(const std::vector<std::pair<const DesignCut*, double>>& rows) {
    const int n = design_->n;
    duals_.link.reset();
    if (rows.empty()) return;
    auto link = std::make_shared<Matrix<double>>(n, n, 0);
    std::vector<double> halves(n, 0);
    for (const auto& [cut, dual] : rows) {
        const auto [least, most] = sides(*cut, decisions_);
        duals_.visit_sides += dual * (dual > 0 ? most : least), duals_.link_size += std::abs(dual);
        for (const int i : cut->nodes) {
            halves[i] += dual / 2;
            for (const int j : cut->nodes) (*link)[i][j] -= dual;
        }
    }
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) (*link)[i][j] += halves[i] + halves[j];
    }
    duals_.link = std::move(link);
}

// A dual of the wrong sign becomes 0. That raises it, and so lowers every reduced cost.
void Master::read_duals(Budget& budget) {
    const int n = design_->n;
    duals_.node.resize(n);
    for (int node = 0; node < n; ++node) {
        const double dual = -lp_.dual(node);
        const bool in = decisions_.states[node] == kIn;
        duals_.node[node] = design_->is_hub[node] ? (in ? std::min(dual, 0.0) : 0) : in ? dual : std::max(dual, 0.0);
    }
    duals_.ring = -lp_.dual(n);
    duals_.forget_cuts();
    std::vector<const std::vector<Link>*> memories;
    std::vector<std::pair<const DesignCut*, double>> visits;
    for (int k = 0; k < count_of(cuts_); ++k) {
        const DesignCut& cut = cuts_[k];
        const double dual = -lp_.dual(n + 1 + k);
        if (cut.once && dual < 0) duals_.want(cut.nodes, cut.least, -dual);
        if (cut.of_visits && !cut.once && dual != 0)
            visits.emplace_back(&cut, dual), budget.charge(std::pow(cut.nodes.size(), 2));
        if (cut.of_visits || dual <= 0) continue;
        duals_.triples.push_back({{cut.nodes[0], cut.nodes[1], cut.nodes[2]}, dual});
        memories.push_back(cut.memory ? &*cut.memory : nullptr);
    }
    duals_.index(memories);
    read_link_duals(visits);
    duals_.reading = ++readings;
    budget.charge(design_->prices_links * (1 + memories.size() / 100.0) * n * n);
}

bool Master::solve(double least, Budget& budget) {
    const DenseLp::LpStatus status = lp_.solve(-least, budget);
    solution_.clear();
    for (int j = 0; j < count_of(columns_) && status == DenseLp::LpStatus::kOptimal; ++j) {
        if (lp_.value(j) > kSupport) solution_.emplace_back(columns_[j], lp_.value(j));
    }
    read_duals(budget);
    if (status == DenseLp::LpStatus::kOptimal) retire(budget);
    return status != DenseLp::LpStatus::kFailed;
}

double Master::bound(const Duals& duals, double reduced_cost) const {
    assert(std::ranges::all_of(duals.triples, [](const Triple& triple) { return triple.penalty >= 0; }));
    const double each = duals.ring + reduced_cost;
    double sum = each * (each > 0 ? decisions_.max_rings : decisions_.min_rings);
    double size = (std::abs(duals.ring) + std::abs(reduced_cost)) * decisions_.max_rings;
    for (int node = 0; node < design_->n; ++node) {
        if (decisions_.states[node] == kOut) continue;
        const double dual = duals.node[node];
        if (dual > 0 && design_->is_hub[node]) return kInfinity;
        sum += decisions_.states[node] == kIn ? dual : std::max(dual, 0.0), size += std::abs(dual);
    }
    for (const Triple& triple : duals.triples) sum += triple.penalty, size += triple.penalty;
    return sum + duals.visit_sides + kRounding * (size + 2 * design_->n * duals.link_size);
}

int Master::add(const Design& columns, Budget& budget) {
    int added = 0;
    std::vector<int> hits(cuts_.size()), visits(cuts_.size()), last_hit(cuts_.size());
    for (const SharedColumn& column : columns) {
        assert(std::ranges::is_sorted(column->members) &&
               design_->pricing_problem_of(column->members) == column->pricing_problem);
        const auto [place, fresh] = place_.try_emplace(column->key(), count_of(columns_));
        if (!fresh && column->value <= columns_[place->second]->value) continue;
        ++added;
        const bool allowed = allows(duals_, *column);
        column_pool.add(column, allowed);
        if (!fresh) {
            columns_[place->second] = column;
            lp_.set_cost(place->second, -column->value);
            continue;
        }
        std::vector<Entry> entries{{design_->n, 1}};
        for (const int node : column->members)
            entries.back().index == node ? void(++entries.back().value) : entries.push_back({node, 1});
        std::ranges::fill(hits, 0), std::ranges::fill(visits, 0), std::ranges::fill(last_hit, -2);
        for (int place = 0; place < count_of(column->ring); ++place) {
            for (const int k : cuts_at_[column->ring[place]])
                ++hits[k], visits[k] += std::exchange(last_hit[k], place) != place - 1;
        }
        for (int k = 0; k < count_of(cuts_); ++k) {
            const DesignCut& cut = cuts_[k];
            const int count = cut.once                     ? hits[k] > 0
                              : cut.of_visits              ? visits[k]
                              : hits[k] < 2 || !cut.memory ? hits[k] / 2
                                                           : cut.count(column->ring);
            if (count > 0) entries.push_back({design_->n + 1 + k, 1.0 * count});
        }
        lp_.add_column(-column->value, 0, allowed ? column_upper(*design_) : 0, std::move(entries));
        columns_.push_back(column);
    }
    budget.charge(columns.size() * (600.0 + 2 * cuts_.size()));
    return added;
}

Design Master::likeliest(int count, bool with_walks) const {
    std::vector<std::pair<double, int>> ranked;
    for (int j = 0; j < count_of(columns_); ++j) {
        if (lp_.upper(j) > 0 && (with_walks || !columns_[j]->repeats))
            ranked.emplace_back(lp_.reduced_cost(j) - design_->typical * lp_.value(j), j);
    }
    count = std::min(count, count_of(ranked));
    std::ranges::partial_sort(ranked, ranked.begin() + count);
    Design found;
    for (int k = 0; k < count; ++k) found.push_back(columns_[ranked[k].second]);
    return found;
}

void Master::add_cuts(const std::vector<DesignCut>& cuts, Budget& budget) {
    for (const DesignCut& cut : cuts) {
        assert(std::ranges::none_of(cut.nodes, [&](int node) { return design_->is_hub[node]; }));
        if (cut.once ? design_->by_paths : !design_->prices_links && (cut.of_visits || cut.memory)) continue;
        const auto [least, most] = sides(cut, decisions_);
        lp_.add_row(cut.of_visits ? least : -kInfinity, most, entries_of(cut));
        for (const int node : cut.nodes) cuts_at_[node].push_back(count_of(cuts_));
        cuts_.push_back(cut), cut_idle_.push_back(0);
    }
    budget.charge(40.0 * cuts.size() * columns_.size());
}

std::vector<DesignCut> Master::binding_cuts() const {
    std::vector<DesignCut> binding;
    for (int k = 0; k < count_of(cuts_); ++k) {
        if (lp_.dual(design_->n + 1 + k) != 0) binding.push_back(cuts_[k]);
    }
    return binding;
}

std::vector<std::pair<std::vector<int>, double>> Master::visits() const {
    std::vector<double> served(design_->n, 0);
    std::map<Link, double> flows;
    for (const auto& [column, share] : solution_) {
        const Ring& ring = column->ring;
        for (int k = 1; k < count_of(ring) - design_->chains(); ++k) {
            served[ring[k]] += share;
            if (k > 1) flows[std::minmax(ring[k - 1], ring[k])] += share;
        }
    }
    std::vector<std::pair<std::vector<int>, double>> found;
    for (const auto& [link, flow] : flows)
        found.push_back({{link.first, link.second}, served[link.first] + served[link.second] - flow});
    for (const DesignCut& cut : cuts_) {
        if (!cut.of_visits || cut.nodes.size() == 2) continue;
        found.emplace_back(cut.nodes, 0);
        for (const auto& [column, share] : solution_) found.back().second += share * cut.count(column->ring);
    }
    std::erase_if(found, [](const auto& item) { return std::abs(item.second - std::round(item.second)) < 1e-4; });
    return found;
}

bool Master::grow_ng_sets(Budget& budget) {
    bool grown = false;
    for (const auto& [column, share] : solution_)
        grown |= column->repeats && ng_sets_.allow(column->ring) && ng_sets_.forbid(column->ring);
    if (grown) restrict(lp_, decisions_, duals_), budget.charge(150 * columns_.size());
    return grown;
}

void Master::rebuild(Design columns, std::vector<DesignCut> cuts, Budget& budget) {
    const double cost_tolerance = lp_.cost_tolerance;
    lp_ = {}, lp_.cost_tolerance = cost_tolerance;
    for (int row = 0; row <= design_->n; ++row) lp_.add_row(-1, 1, {});
    columns_.clear(), place_.clear(), cuts_.clear(), cut_idle_.clear(), index_cuts();
    add_cuts(cuts, budget), add_cuts(missing_cuts(decisions_), budget), add(columns, budget);
    restrict(lp_, decisions_, duals_);
}

void Master::keep_rings(const Duals& duals, double least_reduced_cost, Budget& budget) {
    Design columns = columns_;
    std::erase_if(columns, [&](const SharedColumn& column) {
        return column->repeats || !duals.allow(*column) || duals.reduced_cost(*column) < least_reduced_cost;
    });
    std::vector<DesignCut> cuts;
    for (DesignCut& cut : binding_cuts()) {
        const auto is_same = [&](const DesignCut& other) {
            return other.of_visits == cut.of_visits && other.nodes == cut.nodes;
        };
        cut.memory.reset();
        if (std::ranges::none_of(cuts, is_same)) cuts.push_back(std::move(cut));
    }
    rebuild(std::move(columns), std::move(cuts), budget);
}

void Master::keep_triples(int count, Budget& budget) {
    std::vector<int> order(cuts_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int k) { return lp_.dual(design_->n + 1 + k); });
    std::vector<DesignCut> cuts;
    for (const int k : order) {
        if (cuts_[k].of_visits || count-- > 0) cuts.push_back(cuts_[k]);
    }
    rebuild(columns_, std::move(cuts), budget);
}

bool Master::fix(const Column& column) {
    const auto place = place_.find(column.key());
    if (place == place_.end() || !duals_.allow(column)) return false;
    for (const int node : column.members) {
        if (!design_->is_hub[node]) duals_.states[node] = kOut;
    }
    for (int j = 0; j < count_of(columns_); ++j) {
        if (lp_.upper(j) > 1 && !duals_.allow(*columns_[j])) lp_.set_upper(j, 0);
    }
    lp_.set_column_bounds(place->second, 1, 1);
    return true;
}

double Master::guess(const Decisions& decisions, double least, Budget& budget) const {
    DenseLp trial = lp_;
    for (const DesignCut& cut : missing_cuts(decisions)) {
        const auto [fewest, most] = sides(cut, decisions);
        trial.add_row(fewest, most, entries_of(cut));
    }
    restrict(trial, decisions, rules_of(decisions));
    trial.solve(-least, budget, 30 + design_->n / 2);
    budget.charge(150.0 * columns_.size() + 2.0 * lp_.row_count() * lp_.row_count());
    return std::max(least, -trial.objective());
}

}  // namespace qstsp
