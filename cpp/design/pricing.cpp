#include "design/pricing.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr double kSmoothing = 0.7;
constexpr int kQuickMoves = 3, kThoroughMoves = 20, kRingsAStart = 2;
constexpr int kMostListed = 200'000;
constexpr int kLongestPath = 14;

// Past this many cells in all, the pricers of the kinds are built anew each time.
constexpr double kWarmCells = 1e7;

}  // namespace

ColumnSource::ColumnSource(const DesignInstance& design, Master& master, std::uint64_t seed, bool everywhere)
    : book(design),
      design_(design),
      master_(master),
      everywhere_(everywhere),
      quick_(design, book, seed),
      random_(seed + 1),
      set_pricers_(design.kinds.size()),
      path_pricers_(design.kinds.size()) {}

int ColumnSource::add_paying(const Harvest& harvest, Budget& budget) {
    Design columns = harvest.columns();
    std::erase_if(columns, [&](const SharedColumn& column) {
        return column->value - master_.prices().charge(column->members) < master_.tolerance();
    });
    return master_.add(columns, budget);
}

int ColumnSource::from_stock(Budget& budget) {
    Harvest harvest(master_.tolerance(), design_.n, Harvest::kKeepBest);
    master_.price_stock(master_.prices(), harvest, budget);
    return master_.add(harvest.columns(), budget);
}

// Each start gives only its best few, so that the columns cover all the nodes and not just those that are cheapest now.
int ColumnSource::explore(const Prices& prices, int moves, int starts, Budget& budget) {
    int added = 0;
    const Design known = master_.likeliest(starts);
    for (int k = 0; k < count_of(known) + starts / 3 + 1 && !budget.interrupted(); ++k) {
        Harvest harvest(master_.tolerance(), kRingsAStart, Harvest::kKeepBest);
        if (k < count_of(known)) {
            quick_.explore(*known[k], moves, prices, harvest, budget);
        } else {
            quick_.explore_afresh(moves, prices, harvest, budget);
        }
        added += add_paying(harvest, budget);
    }
    return added;
}

// The master's prices jump about, so the search first tries a running mean of them (Wentges; Neame).
int ColumnSource::by_local_search(bool thorough, Budget& budget) {
    const Prices& prices = master_.prices();
    const int n = design_.n;
    if (thorough) return explore(prices, kThoroughMoves, n, budget);
    Prices smooth = prices;
    if (!centre_.empty()) {
        for (int node = 0; node < n; ++node) smooth.node[node] += kSmoothing * (centre_[node] - smooth.node[node]);
        smooth.ring += kSmoothing * (centre_[n] - smooth.ring);
    }
    const bool smoothed = !centre_.empty();
    centre_ = smooth.node, centre_.push_back(smooth.ring);
    const int added = explore(smooth, kQuickMoves, n / 2, budget);
    return added > 0 || !smoothed ? added : explore(prices, kQuickMoves, n / 2, budget);
}

bool ColumnSource::search(const Prices& prices, Harvest& harvest, double effort, Budget& budget) {
    Budget part = budget.part(effort);
    const bool keeps = 1.0 * design_.n * design_.n * design_.kinds.size() <= kWarmCells || design_.kinds.size() == 1;
    bool finished = true;
    for (int kind = 0; kind < count_of(design_.kinds) && finished; ++kind) {
        const Instance& instance = *design_.kinds[kind].instance;
        if (!instance.revenue_table && !instance.ducts && instance.root.max_nodes <= kLongestPath && !everywhere_) {
            if (!path_pricers_[kind]) path_pricers_[kind] = std::make_unique<PathPricer>(design_, kind);
            finished = path_pricers_[kind]->run(prices, harvest, part);
        } else {
            if (!set_pricers_[kind]) set_pricers_[kind] = std::make_unique<SetPricer>(design_, kind, book, everywhere_);
            finished = set_pricers_[kind]->run(prices, harvest, part);
        }
        if (!keeps) path_pricers_[kind].reset(), set_pricers_[kind].reset();
    }
    budget.charge(1e9 * part.spent());
    return finished;
}

ColumnSource::Proof ColumnSource::exactly(double margin, double effort, Budget& budget) {
    Prices prices = master_.prices();
    int priced = 0;
    for (int node = 0; node < design_.n; ++node) priced += !design_.is_hub[node] && prices.states[node] != kOut;
    for (int node = 0; node < design_.n; ++node)
        prices.node[node] += design_.is_hub[node] ? 0 : margin / std::max(priced, 1);
    Harvest harvest(master_.tolerance(), has_all_ ? design_.n : 20, Harvest::kKeepBest);
    if (has_all_) master_.price_stock(prices, harvest, budget);
    const bool finished = has_all_ || search(prices, harvest, effort, budget);
    const double surplus = std::max(harvest.best(), master_.tolerance());
    last_.reset();
    if (finished) last_ = {prices, surplus, master_.bound(prices, surplus)};
    return {finished ? last_->bound : kInfinity, master_.add(harvest.columns(), budget)};
}

void ColumnSource::keep_proof() {
    if (last_ && (!kept_ || last_->bound < kept_->bound)) kept_ = last_;
}

// The bound lets every ring have the largest surplus. A design falls short of it by at least what any one of its rings
// falls short of that surplus.
bool ColumnSource::list_all(double need, double effort, Budget& budget) {
    if (!kept_) return false;
    const double least = kept_->surplus - (kept_->bound - need) - kRounding * (std::abs(need) + std::abs(kept_->bound));
    if (has_all_) {
        budget.charge(100.0 * master_.stock_size());
        master_.thin_stock(kept_->prices, least);
        return true;
    }
    Harvest harvest(least, kMostListed, Harvest::kOverflow);
    has_all_ = search(kept_->prices, harvest, effort, budget);
    if (has_all_) master_.replace_stock(harvest.columns());
    return has_all_;
}

}  // namespace qstsp
