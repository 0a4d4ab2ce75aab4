#include "subset/degree_bound.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kNearest = 10;
constexpr int kTuningSteps = 40;
constexpr int kWorthSteps = 12;

}  // namespace

DegreeBound::DegreeBound(const Instance& instance)
    : instance_(instance),
      worths_(instance),
      shares_(instance.n),
      nearest_(instance.n),
      shift_(instance.n, 0),
      length_(instance.n),
      cost_(instance.n),
      worth_(instance.profit),
      usage_(instance.n, 0) {}

// Looks at every link, which the bound's validity needs; tuning only looks at the nearest.
bool DegreeBound::scan(Budget& budget) {
    const int n = instance_.n;
    std::vector<double> row(n), pull(n);
    for (int j = 0; j < n; ++j) pull[j] = instance_.root.nodes[j] == kOut ? -kInfinity : 2 * shift_[j];
    for (int i = 0; i < n; ++i) {
        if (i % 64 == 63 && budget.interrupted()) return false;
        instance_.lengths_from(i, row.data());
        auto& nearest = nearest_[i];
        const auto charge = [&](const Near& near) { return near.length - pull[near.node]; };
        nearest.clear();
        double bar = kInfinity;
        for (int j = 0; j < n; ++j) {
            if (row[j] - pull[j] >= bar) continue;
            nearest.insert(std::ranges::upper_bound(nearest, row[j] - pull[j], {}, charge), {j, row[j]});
            if (count_of(nearest) > kNearest) nearest.pop_back();
            if (count_of(nearest) == kNearest) bar = charge(nearest.back());
        }
        length_[i] = nearest.size() < 2 ? kInfinity : (charge(nearest[0]) + charge(nearest[1])) / 2 + 2 * shift_[i];
        cost_[i] = instance_.cost_per_length * length_[i];
        double first = kInfinity, second = kInfinity;
        for (int j = 0; j < n && !instance_.shorter_is_cheaper(); ++j) {
            const double cost = row[j] < kInfinity ? instance_.cost(i, j, row[j]) : kInfinity;
            second = std::min(second, std::max(first, cost));
            first = std::min(first, cost);
            cost_[i] = (first + second) / 2;
        }
    }
    budget.charge(3.5 * n * n + 600.0 * n);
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
    for (int k = 0; k < m; ++k) worth_[open[k]] = worths_.worth[k] + cost_[open[k]];
    return worths_.bound + kRounding * instance_.n * std::abs(sure);
}

// Subgradient steps: a node that more than two chosen nodes lean on becomes dearer for them.
void DegreeBound::tune(Budget& budget) {
    const int n = instance_.n;
    const Subproblem& root = instance_.root;
    const double rate = instance_.shorter_is_cheaper() ? instance_.cost_per_length : 0;
    Knapsack knapsack;
    std::vector<int> open;
    std::vector<double> worth, weight, load(n);
    for (int step = 0; step < kTuningSteps && !budget.interrupted(); ++step) {
        open.clear(), worth.clear(), weight.clear();
        Room room{0, root.max_nodes, instance_.pruning_length()};
        for (int i = 0; i < n; ++i) {
            if (nearest_[i].size() < 2 || root.nodes[i] == kOut) continue;
            const auto charge = [&](const Near& near) { return near.length / 2 + shift_[i] - shift_[near.node]; };
            std::ranges::partial_sort(nearest_[i], nearest_[i].begin() + 2, {}, charge);
            const double length = charge(nearest_[i][0]) + charge(nearest_[i][1]);
            if (root.nodes[i] == kIn) {
                --room.most, room.capacity -= length, usage_[i] = 1;
            } else {
                open.push_back(i), worth.push_back(worth_[i] - rate * length), weight.push_back(length);
            }
        }
        room.most = std::clamp(room.most, 0, count_of(open));
        knapsack.solve(worth.data(), weight.data(), count_of(open), room);
        for (int k = 0; k < count_of(open); ++k) usage_[open[k]] += 0.3 * ((knapsack.surplus(k) > 0) - usage_[open[k]]);
        std::ranges::fill(load, 0);
        for (int i = 0; i < n; ++i) {
            for (int k = 0; k < 2 && nearest_[i].size() >= 2; ++k)
                load[i] -= usage_[i], load[nearest_[i][k].node] += usage_[i];
        }
        const double size = 0.03 / (1 + rounds_ + 2.0 * step / kTuningSteps);
        for (int i = 0; i < n; ++i) {
            if (nearest_[i].size() >= 2) shift_[i] -= size * load[i] * (nearest_[i][0].length + nearest_[i][1].length);
        }
        budget.charge(250.0 * n);
    }
    ++rounds_;
}

double DegreeBound::improve(Budget& budget) {
    if (std::ranges::any_of(nearest_, [](const auto& nearest) { return !nearest.empty(); })) tune(budget);
    return scan(budget) ? evaluate(budget) : kInfinity;
}

}  // namespace qstsp
