#include "large/degree_bound.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kNearest = 5;
constexpr int kStepsARound = 100;
constexpr int kWorthSteps = 12;
constexpr double kWorthStep = 0.5;
constexpr double kLpEffortAScan = 2;

}  // namespace

DegreeBound::DegreeBound(const Instance& instance)
    : instance_(instance),
      lp_(instance),
      worths_(instance),
      shares_(instance.n),
      length_(instance.n),
      cost_(instance.n),
      worth_(instance.profit) {}

// Looks at every link, which the bound's validity needs. Shares are doubled here.
bool DegreeBound::scan(Budget& budget) {
    const int n = instance_.n;
    // A price that has run away in single precision is as good as any other: 0.
    const auto as_length = [scale = lp_.length_a_price()](double price) {
        return std::isfinite(scale * price) ? scale * price : 0;
    };
    std::vector<double> row(n), pull(n), refund(n, 0), size(n), island_price(lp_.islands.size(), 0);
    std::vector<std::vector<std::pair<int, double>>> tilts(n);
    std::vector<std::vector<int>> islands_at(n);
    for (int j = 0; j < n; ++j) pull[j] = as_length(lp_.u[j]), size[j] = std::abs(pull[j]);
    for (const SparseLp::Column& column : lp_.columns) {
        const double tilt = as_length(column.lean_j - column.lean_i);
        tilts[column.i].emplace_back(column.j, tilt), tilts[column.j].emplace_back(column.i, -tilt);
        size[column.i] += std::abs(tilt);
    }
    for (int k = 0; k < count_of(lp_.islands); ++k) {
        const SparseLp::Island& island = lp_.islands[k];
        const double price = as_length(island.price);
        for (const int node : island.members) {
            if (price > 0) islands_at[node].push_back(k), size[node] += price;
            if (node != island.free) refund[node] += price;
        }
    }
    const double rounding = kRounding * std::ranges::max(size);
    for (int j = 0; j < n; ++j) pull[j] = instance_.root.nodes[j] == kOut ? -kInfinity : pull[j];

    std::vector<std::pair<double, int>> nearest;
    std::vector<Link> links;
    double work = 3.5 * n * n + 600.0 * n;
    for (int i = 0; i < n; ++i) {
        if (i % 64 == 63 && budget.interrupted()) return false;
        length_[i] = kInfinity;
        if (instance_.root.nodes[i] == kOut) continue;
        instance_.lengths_from(i, row.data());
        double first = kInfinity, second = kInfinity;
        for (int j = 0; j < n && !instance_.shorter_is_cheaper(); ++j) {
            const double cost = row[j] < kInfinity ? instance_.cost(i, j, row[j]) : kInfinity;
            second = std::min(second, std::max(first, cost));
            first = std::min(first, cost);
        }
        for (const auto& [j, tilt] : tilts[i]) row[j] += tilt;
        for (const int k : islands_at[i]) island_price[k] = as_length(lp_.islands[k].price);
        nearest.clear();
        double bar = kInfinity;
        for (int j = 0; j < n; ++j) {
            double share = row[j] - pull[j];
            if (share >= bar) continue;
            for (const int k : islands_at[j]) share += island_price[k];
            work += 10 + islands_at[j].size();
            nearest.insert(std::ranges::upper_bound(nearest, std::pair(share, j)), {share, j});
            if (count_of(nearest) > kNearest) nearest.pop_back();
            if (count_of(nearest) == kNearest) bar = nearest.back().first;
        }
        for (const int k : islands_at[i]) island_price[k] = 0;
        for (const auto& [share, j] : nearest) links.emplace_back(i, j);
        if (nearest.size() >= 2)
            length_[i] = (nearest[0].first + nearest[1].first) / 2 + pull[i] - refund[i] - rounding;
        cost_[i] = instance_.shorter_is_cheaper() ? instance_.cost_per_length * length_[i] : (first + second) / 2;
    }
    nearest_ = std::move(links);
    budget.charge(work);
    return true;
}

double DegreeBound::evaluate(Budget& budget) {
    const Subproblem& root = instance_.root;
    std::vector<int> fixed, open;
    double sure = 0, used = 0;
    for (int node = 0; node < instance_.n; ++node) {
        if (root.nodes[node] == kOpen && length_[node] < kInfinity) open.push_back(node);
        if (root.nodes[node] != kIn) continue;
        if (length_[node] == kInfinity) return -kInfinity;
        sure += instance_.profit[node] - cost_[node];
        used += length_[node];
        for (int k = 0; k < count_of(fixed) && instance_.revenue_table; ++k) sure += instance_.revenue(node, fixed[k]);
        fixed.push_back(node);
    }
    const int f = count_of(fixed), m = count_of(open);
    worths_.gain.clear();
    worths_.weight.clear();
    for (const int node : open) {
        double gain = instance_.profit[node] - cost_[node];
        for (int k = 0; k < f && instance_.revenue_table; ++k) gain += instance_.revenue(node, fixed[k]);
        worths_.gain.push_back(gain);
        // A knapsack takes no negative weight: such a node gives its length back whether it is chosen or not.
        worths_.weight.push_back(instance_.has_length_limit() ? std::max(length_[node], 0.0) : 0);
        used += std::min(length_[node], 0.0);
    }
    const Room room{std::max(0, root.min_nodes - f), std::min(m, root.max_nodes - f),
                    instance_.pruning_length() - used};
    worths_.solve(open, sure, room, -kInfinity, kWorthSteps, shares_, budget, true);
    if (worths_.bound == -kInfinity) return -kInfinity;
    for (int k = 0; k < m; ++k) {
        const double worth = worths_.worth[k] + (instance_.shorter_is_cheaper() ? cost_[open[k]] : 0);
        worth_[open[k]] += (scans_ == 0 ? 1 : kWorthStep) * (worth - worth_[open[k]]);
    }
    return worths_.bound + kRounding * instance_.n * std::abs(sure);
}

// What a unit of length is worth to the nodes at the margin.
double DegreeBound::first_price() const {
    const double rate = instance_.shorter_is_cheaper() ? instance_.cost_per_length : 0;
    const double price = rate + worths_.price();
    return price > 0 ? price : instance_.typical / std::max(instance_.longest, 1e-30);
}

double DegreeBound::improve(double need, Budget& budget) {
    const double before = budget.spent();
    const auto is_due = [&] { return lp_effort_ + budget.spent() - before >= kLpEffortAScan * scan_effort_; };
    while (!is_due()) {
        lp_.iterate(worth_, kStepsARound, budget);
        if (!is_due()) lp_.renew_islands(need, budget);
        if (!budget.exhausted() || is_due()) continue;
        lp_effort_ += budget.spent() - before;
        return kInfinity;
    }
    const double started = budget.spent();
    if (!scan(budget)) return kInfinity;
    const double bound = evaluate(budget);
    lp_.renew_columns(nearest_, first_price(), budget);
    lp_.renew_islands(need, budget);
    ++scans_, scan_effort_ = budget.spent() - started, lp_effort_ = 0;
    return bound;
}

}  // namespace qstsp
