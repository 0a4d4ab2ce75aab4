#include "design/stabilised_duals.hpp"

#include <algorithm>
#include <cmath>

namespace qstsp {
namespace {

// The heat, as a share of the size of a ring's terms.
constexpr double kFirstHeat = 0.01, kLastHeat = 0.001;
constexpr double kCooling = 0.6;
constexpr int kMostRoundsAHeat = 40;

// In units of the heat.
constexpr double kLongestStep = 1;
constexpr double kLeastUsefulReducedCost = -3;
constexpr double kLargestReducedCost = 200, kLeastReducedCost = -500;  // these keep the shares finite and above 0

constexpr double kOverRelaxation = 1.5;
constexpr int kSweeps = 20;
constexpr int kColumnsANode = 40;
constexpr int kMoves = 3, kHeatedRingsAStart = 3;

// A node's first dual has this share of its revenues: between what it brings on average and at the margin.
constexpr double kRevenueShare = 0.7;

}  // namespace

StabilisedDuals::StabilisedDuals(const DesignInstance& design, const Design& start, std::uint64_t seed)
    : design_(design), random_(seed) {
    duals_.states = design.states;
    duals_.node.assign(design.n, 0);
    double size = 0;
    for (const SharedColumn& column : start) {
        const Instance& instance = design.shared;
        Ring sites = column->members;
        std::erase_if(sites, [&](int node) { return design.is_hub[node]; });
        double rest = column->value;
        for (const int node : sites) {
            duals_.node[node] = instance.profit[node];
            for (const int other : column->members) duals_.node[node] += kRevenueShare * instance.revenue(node, other);
            rest -= duals_.node[node];
        }
        for (const int node : sites) duals_.node[node] += rest / sites.size();
        size += column->size / start.size();
        add(column);
    }
    for (int node = 0; node < design.n; ++node) {
        if (design.states[node] != kIn) duals_.node[node] = std::max(duals_.node[node], 0.0);
    }
    duals_.index();
    size = std::max(size, 1e-3 * design.typical);
    heat_ = kFirstHeat * size, last_heat_ = kLastHeat * size;
    weigh();
}

// True if it is new, or better than the known ring for its nodes.
bool StabilisedDuals::add(const SharedColumn& column) {
    const auto [place, fresh] = place_.try_emplace(column->members, count_of(columns_));
    if (fresh) columns_.push_back(column);
    if (!fresh && column->value <= columns_[place->second]->value) return false;
    columns_[place->second] = column;
    return true;
}

void StabilisedDuals::weigh() {
    shares_.resize(columns_.size());
    for (int j = 0; j < count_of(columns_); ++j) {
        const double reduced_cost = columns_[j]->value - duals_.charge(columns_[j]->members);
        shares_[j] = std::exp(std::clamp(reduced_cost / heat_, kLeastReducedCost, kLargestReducedCost));
    }
}

void StabilisedDuals::forget_unlikely() {
    const int most = kColumnsANode * design_.n;
    if (count_of(columns_) <= most + most / 4) return;
    std::vector<double> sorted = shares_;
    std::ranges::nth_element(sorted, sorted.begin() + most, std::greater{});
    std::erase_if(columns_,
                  [&](const SharedColumn& column) { return shares_[&column - columns_.data()] < sorted[most]; });
    std::erase_if(shares_, [&](double share) { return share < sorted[most]; });
    place_.clear();
    for (int j = 0; j < count_of(columns_); ++j) place_[columns_[j]->members] = j;
}

void StabilisedDuals::index_rows() {
    rows_.resize(design_.n + 1);
    for (auto& row : rows_) row.clear();
    for (int j = 0; j < count_of(columns_); ++j) {
        rows_.back().push_back(j);
        for (const int node : columns_[j]->members) {
            if (!design_.is_hub[node]) rows_[node].push_back(j);
        }
    }
}

// A dual above 0 holds the row at its most, and one under 0 at its least.
void StabilisedDuals::scale(const std::vector<int>& row, double& dual, double least, double most) {
    double sum = 0;
    for (const int j : row) sum += shares_[j];
    if (!(sum > 0 && sum < kInfinity)) return;
    const auto towards = [&](double target) {
        const double step = std::log(sum / target);
        return dual +
               heat_ * (std::abs(step) < 0.5 ? kOverRelaxation * step : std::clamp(step, -kLongestStep, kLongestStep));
    };
    const double for_most = towards(most);
    const double next = least == most || for_most > 0 ? for_most : least > 0 ? std::min(towards(least), 0.0) : 0;
    if (next == dual) return;
    const double factor = std::exp((dual - next) / heat_);
    for (const int j : row) shares_[j] *= factor;
    dual = next;
}

void StabilisedDuals::balance(Budget& budget) {
    const int n = design_.n;
    index_rows();
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
        if (sweep % (kSweeps / 2) == 0) weigh();
        for (int node = 0; node < n; ++node) scale(rows_[node], duals_.node[node], design_.states[node] == kIn, 1);
        scale(rows_[n], duals_.ring, design_.min_rings, design_.max_rings);
    }
    for (const auto& row : rows_) budget.charge((1.2 * kSweeps + 12) * row.size() + 40 * kSweeps);
    forget_unlikely();
}

// Returns the largest reduced cost of a new ring.
double StabilisedDuals::explore(QuickPricer& pricer, Budget& budget) {
    const int starts = design_.n / 4 + 1;
    const Design known = likeliest(starts, 100);
    double largest = -kInfinity;
    for (int k = 0; k < starts + starts / 3 + 1 && !budget.interrupted(); ++k) {
        PricedColumns priced_columns(kLeastUsefulReducedCost * heat_, kHeatedRingsAStart, PricedColumns::kKeepBest);
        if (k < count_of(known)) {
            pricer.explore(*known[k], kMoves, duals_, priced_columns, budget);
        } else {
            pricer.explore_afresh(kMoves, duals_, priced_columns, budget);
        }
        for (const SharedColumn& column : priced_columns.columns()) {
            if (add(column)) largest = std::max(largest, column->value - duals_.charge(column->members));
        }
    }
    return largest;
}

bool StabilisedDuals::cool(QuickPricer& pricer, Budget& budget) {
    while (heat_ > last_heat_) {
        if (explore(pricer, budget) < heat_ || ++rounds_ == kMostRoundsAHeat) heat_ *= kCooling, rounds_ = 0;
        balance(budget);
        if (budget.exhausted()) break;
    }
    return heat_ <= last_heat_;
}

Design StabilisedDuals::likeliest(int count, double spread) {
    std::vector<std::pair<double, int>> ranked;
    for (int j = 0; j < count_of(shares_); ++j) ranked.emplace_back(-shares_[j] / (1 / spread + random_.uniform()), j);
    count = std::min(count, count_of(ranked));
    std::ranges::partial_sort(ranked, ranked.begin() + count);
    Design found;
    for (int k = 0; k < count; ++k) found.push_back(columns_[ranked[k].second]);
    return found;
}

}  // namespace qstsp
