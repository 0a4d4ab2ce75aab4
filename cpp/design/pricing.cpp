#include "design/pricing.hpp"

#include <algorithm>
#include <utility>

namespace qstsp {
namespace {

constexpr double kSmoothing = 0.7;
constexpr int kQuickMoves = 3, kThoroughMoves = 20, kRingsAStart = 2;
constexpr int kRingsAProof = 20;
constexpr int kStabilisedColumnsANode = 6;
constexpr double kLeastStake = 0.03;  // of the range of the duals
constexpr int kMostEnumerated = 200'000;

// Past this many cells in all, the pricers of the pricing problems are built anew each time.
constexpr double kWarmCells = 1e7;

// No optimal design has a ring whose nodes have a better order. Orders that tie all stay: branching may part them.
Design best_orders(Design columns, Budget& budget) {
    if (columns.empty() || !columns[0]->is_ordered) return columns;
    std::unordered_map<std::vector<int>, double, MembersHash> best;
    for (const SharedColumn& column : columns) {
        double& value = best.try_emplace(column->members, column->value).first->second;
        value = std::max(value, column->value);
    }
    budget.charge(400.0 * columns.size());
    std::erase_if(columns, [&](const SharedColumn& column) {
        return column->value < best[column->members] - kRounding * column->size;
    });
    return columns;
}

}  // namespace

ColumnSource::ColumnSource(const DesignInstance& design, Master& master, std::uint64_t seed, bool everywhere)
    : tours(design),
      design_(design),
      master_(master),
      everywhere_(everywhere),
      quick_(design, tours, seed),
      random_(seed + 1),
      set_pricers_(design.pricing_problem_count()) {}

PathPricer& ColumnSource::paths() { return paths_ ? *paths_ : paths_.emplace(design_, master_.ng_sets()); }

int ColumnSource::add_paying(const PricedColumns& priced_columns, Budget& budget) {
    Design columns = priced_columns.columns();
    std::erase_if(columns, [&](const SharedColumn& column) {
        return master_.duals().reduced_cost(*column) < master_.tolerance();
    });
    return master_.add(columns, budget);
}

int ColumnSource::from_column_pool(Budget& budget) {
    PricedColumns priced_columns(master_.tolerance(), design_.n, PricedColumns::kKeepBest);
    master_.column_pool.price(master_.duals(), priced_columns, budget);
    return master_.add(priced_columns.columns(), budget);
}

// Each start gives only its best few, so that the columns cover all the nodes and not just those that are cheapest now.
int ColumnSource::explore(const Duals& duals, int moves, int starts, Budget& budget) {
    int added = 0;
    const Design known = master_.likeliest(starts, false);
    for (int k = 0; k < count_of(known) + starts / 3 + 1 && !budget.interrupted(); ++k) {
        PricedColumns priced_columns(master_.tolerance(), kRingsAStart, PricedColumns::kKeepBest);
        if (k < count_of(known)) {
            quick_.explore(*known[k], moves, duals, priced_columns, budget);
        } else {
            quick_.explore_afresh(moves, duals, priced_columns, budget);
        }
        added += add_paying(priced_columns, budget);
    }
    return added;
}

// The search among sets takes over where the labels do not know all rules.
int ColumnSource::explore_paths(const Duals& duals, bool thorough, Budget& budget) {
    PricedColumns priced_columns(master_.tolerance(), design_.n, PricedColumns::kKeepBest);
    bool has_all_rules = true;
    for (int k = 0; k < design_.pricing_problem_count() && !budget.interrupted(); ++k)
        has_all_rules &= paths().explore(k, duals, thorough, priced_columns, budget);
    const int added = add_paying(priced_columns, budget);
    return has_all_rules ? added
                         : added + explore(duals, thorough ? kThoroughMoves : kQuickMoves, design_.n / 2, budget);
}

// The master's duals jump about, so the search first tries a running mean of them (Wentges; Neame).
int ColumnSource::by_local_search(bool thorough, Budget& budget) {
    const Duals& duals = master_.duals();
    const int n = design_.n;
    if (thorough)
        return design_.prices_links ? explore_paths(duals, true, budget) : explore(duals, kThoroughMoves, n, budget);
    Duals smooth = duals;
    if (!mean_.empty()) {
        for (int node = 0; node < n; ++node) smooth.node[node] += kSmoothing * (mean_[node] - smooth.node[node]);
        smooth.ring += kSmoothing * (mean_[n] - smooth.ring);
    }
    const bool smoothed = !mean_.empty();
    mean_ = smooth.node, mean_.push_back(smooth.ring);
    const auto quickly = [&](const Duals& at) {
        return design_.prices_links ? explore_paths(at, false, budget) : explore(at, kQuickMoves, n / 2, budget);
    };
    const int added = quickly(smooth);
    return added > 0 || !smoothed ? added : quickly(duals);
}

bool ColumnSource::stabilise(const Design& start, Budget& budget) {
    if (!stabilised_) stabilised_.emplace(design_, start, random_.below(1 << 30));
    if (!stabilised_->cool(quick_, budget)) return false;
    master_.add(stabilised_->likeliest(kStabilisedColumnsANode * design_.n, 1), budget);
    mean_ = stabilised_->duals().node, mean_.push_back(stabilised_->duals().ring);
    return true;
}

// The path search, and a tour's, cannot go on where they stopped. So they get as much work as all earlier tries.
bool ColumnSource::search(Attempt& attempt, double work, Budget& budget) {
    const bool keeps = 1.0 * design_.n * design_.n * design_.pricing_problem_count() <= kWarmCells ||
                       design_.pricing_problem_count() == 1;
    const double patience = std::max(work, attempt.work), before = budget.spent();
    for (int& pricing_problem = attempt.pricing_problem; pricing_problem < design_.pricing_problem_count();
         ++pricing_problem) {
        Budget part = budget.part((design_.by_paths ? patience : work) - (budget.spent() - before));
        bool finished;
        if (design_.by_paths) {
            finished = attempt.lists ? paths().enumerate(pricing_problem, attempt.duals, attempt.priced_columns, part)
                                     : paths().price(pricing_problem, attempt.duals, attempt.priced_columns, part);
        } else {
            if (!set_pricers_[pricing_problem])
                set_pricers_[pricing_problem] =
                    std::make_unique<SetPricer>(design_, pricing_problem, tours, everywhere_);
            finished =
                set_pricers_[pricing_problem]->run(attempt.duals, attempt.priced_columns, attempt.open, patience, part);
        }
        budget.charge(1e9 * part.spent());
        if (!finished) break;
        if (!keeps) set_pricers_[pricing_problem].reset();
    }
    attempt.work += budget.spent() - before;
    return attempt.pricing_problem == design_.pricing_problem_count();
}

// Costly nodes get most, since the search is hardest among them.
Duals ColumnSource::raised(Duals duals, double offset) const {
    const auto [lowest, highest] = std::ranges::minmax(duals.node);
    std::vector<double> stakes(design_.n, 0);
    double all = 0;
    for (int node = 0; node < design_.n; ++node) {
        if (design_.is_hub[node] || duals.states[node] == kOut) continue;
        all += stakes[node] = duals.node[node] - lowest + kLeastStake * (highest - lowest) + 1e-6 * design_.typical;
    }
    for (int node = 0; node < design_.n && all > 0; ++node) duals.node[node] += offset * stakes[node] / all;
    return duals;
}

ColumnSource::Proof ColumnSource::prove(std::optional<Attempt>& attempt, double work, Budget& budget) {
    if (has_all_) master_.column_pool.price(attempt->duals, attempt->priced_columns, budget);
    const bool finished = has_all_ || search(*attempt, work, budget);
    const double reduced_cost = std::max(attempt->priced_columns.best(), master_.tolerance());
    last_.reset();
    if (finished) last_ = {attempt->duals, reduced_cost, master_.bound(attempt->duals, reduced_cost)};
    const int added = master_.add(attempt->priced_columns.columns(), budget);
    if (finished) attempt.reset();
    return {finished ? last_->bound : kInfinity, added};
}

ColumnSource::Proof ColumnSource::exactly(double offset, double work, Budget& budget) {
    if (!exact_)
        exact_ = {raised(master_.duals(), offset),
                  PricedColumns(master_.tolerance(), has_all_ || design_.prices_links ? design_.n : kRingsAProof,
                                PricedColumns::kKeepBest)};
    const Proof proof = prove(exact_, work, budget);
    if (proof.added > 0) exact_.reset();  // the duals are out of date
    return proof;
}

ColumnSource::Proof ColumnSource::at_stabilised_duals(double offset, double work, Budget& budget) {
    if (!stabilised_attempt_)
        stabilised_attempt_ = {raised(stabilised_duals(), offset),
                               PricedColumns(master_.tolerance(), kRingsAProof, PricedColumns::kKeepBest)};
    return prove(stabilised_attempt_, work, budget);
}

void ColumnSource::keep_proof(bool anew) {
    if (anew) kept_.reset();
    if (last_ && (!kept_ || last_->bound < kept_->bound)) kept_ = last_, enumeration_.reset();
}

std::optional<RootProof> ColumnSource::kept_proof() const {
    if (!kept_ || design_.prices_links || has_all_) return std::nullopt;
    const Duals& duals = kept_->duals;
    RootProof proof{duals.node, duals.ring, {}, {}, kept_->reduced_cost};
    for (const auto& [nodes, penalty] : duals.triples) proof.triples.emplace_back(nodes, penalty);
    for (const auto& [nodes, penalty] : duals.wanted_sets) proof.capacity_cuts.emplace_back(nodes, penalty);
    return proof;
}

void ColumnSource::adopt_proof(const RootProof& proof) {
    if (design_.by_paths && !proof.capacity_cuts.empty()) return;
    Duals duals = master_.duals();
    duals.node = proof.nodes, duals.ring = proof.ring, duals.forget_cuts();
    for (const auto& [nodes, penalty] : proof.triples) duals.triples.push_back({nodes, penalty});
    for (const auto& [nodes, penalty] : proof.capacity_cuts) duals.want(nodes, design_.rings_for(nodes), penalty);
    duals.index();
    kept_ = {duals, proof.reduced_cost, master_.bound(duals, proof.reduced_cost)};
}

// The bound lets every ring have the largest reduced cost. A design falls short of it by at least what any one of its
// rings falls short of that reduced cost.
double ColumnSource::least_useful(double cutoff_bound) const {
    return kept_->reduced_cost - (kept_->bound - cutoff_bound) -
           kRounding * (std::abs(cutoff_bound) + std::abs(kept_->bound));
}

std::optional<LinkSet> ColumnSource::useless_links(double cutoff_bound, double work, Budget& budget) {
    if (!kept_) return std::nullopt;
    LinkSet useless = LinkSet::all(design_.n);
    Budget part = budget.part(work);
    bool finished = true;
    for (int k = 0; k < design_.pricing_problem_count() && finished; ++k) {
        finished = paths().find_links(k, kept_->duals, least_useful(cutoff_bound), useless, part);
        useless.erase(design_.hubs_of(k).front(), design_.hubs_of(k).back());
    }
    budget.charge(1e9 * part.spent());
    return finished ? std::optional(useless) : std::nullopt;
}

void ColumnSource::keep_only(Design columns, double cutoff_bound, const Valuation* known, Budget& budget) {
    const bool lacks_known = known && design_.shared.known_where([&](const KnownRing& ring) {
        return std::ranges::none_of(columns,
                                    [&](const SharedColumn& column) { return ring.has_just(column->members); });
    });
    discards(Reason::kEnumeration, cutoff_bound, lacks_known ? known : nullptr);
    master_.column_pool.replace(std::move(columns), master_.duals(), budget);
}

bool ColumnSource::enumerate_all(double cutoff_bound, double work, const Valuation* known, Budget& budget) {
    if (!kept_) return false;
    const double least = least_useful(cutoff_bound);
    if (has_all_) {
        keep_only(master_.column_pool.reaching(kept_->duals, least, budget), cutoff_bound, known, budget);
        return true;
    }
    if (!enumeration_) enumeration_ = {kept_->duals, PricedColumns(least, kMostEnumerated, PricedColumns::kOverflow)};
    enumeration_->lists = true;
    if (least > enumeration_->priced_columns.floor()) enumeration_->priced_columns.raise_floor(least);
    has_all_ = search(*enumeration_, work, budget);
    if (has_all_ && design_.prices_links) before_list_ = master_;
    if (has_all_) keep_only(best_orders(enumeration_->priced_columns.columns(), budget), cutoff_bound, known, budget);
    if (has_all_ && design_.prices_links) master_.keep_rings(kept_->duals, least, budget);
    if (has_all_ || enumeration_->priced_columns.overflowed() || design_.prices_links) enumeration_.reset();
    return has_all_;
}

std::vector<int> ColumnSource::listed_rings() const {
    std::vector<int> rings;
    for (const SharedColumn& column : master_.column_pool.columns())
        rings.insert(rings.end(), column->ring.begin(), column->ring.end()), rings.push_back(-1);
    return rings;
}

bool ColumnSource::adopt_list(std::span<const int> rings, Budget& budget) {
    assert(!design_.prices_links && !design_.shared.ducts);
    Design columns;
    for (Ring ring; const int node : rings) {
        if (node >= design_.n) return false;
        if (node >= 0) {
            ring.push_back(node);
            continue;
        }
        const int pricing_problem = design_.pricing_problem_of(ring);
        columns.push_back(pricing_problem < 0 ? nullptr : design_.column(pricing_problem, std::exchange(ring, {})));
        if (!columns.back()) return false;
    }
    budget.charge(100.0 * rings.size());
    master_.column_pool.replace(std::move(columns), master_.duals(), budget);
    exact_.reset(), enumeration_.reset();
    return has_all_ = true;
}

void ColumnSource::drop_list() {
    master_ = std::move(*before_list_);
    before_list_.reset(), kept_.reset(), has_all_ = false;
}

}  // namespace qstsp
