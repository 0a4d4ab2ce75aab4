#include "large/sparse_lp.hpp"

#include <algorithm>
#include <set>

namespace qstsp {
namespace {

constexpr int kIslandEntriesANode = 150;
constexpr double kAveragedShare = 0.1;  // of the steps, at their end

// Where the length limit does not bind yet, the other prices must still say which links are missing.
constexpr double kLeastPrice = 0.01;  // as a share of the first guess

}  // namespace

SparseLp::SparseLp(const Instance& instance)
    : y(instance.n, 0),
      u(instance.n, 0),
      instance_(instance),
      columns_at_(instance.n),
      marks_(instance.n, false),
      reach_(instance.n, 0),
      rate_(instance.shorter_is_cheaper() ? instance.cost_per_length : 0) {}

double SparseLp::length_a_price() const {
    return first_price_ > 0 ? 1 / std::max(rate_ + length_price_, kLeastPrice * first_price_) : 0;
}

void SparseLp::renew_columns(const std::vector<Link>& wanted, double price, Budget& budget) {
    if (first_price_ == 0) {
        first_price_ = price;
        length_price_ = instance_.has_length_limit() ? std::max(price - rate_, 0.0) : 0;
    }
    std::erase_if(columns, [](const Column& column) { return column.x + column.lean_i + column.lean_j == 0; });
    for (const auto& [i, j] : wanted)
        columns.push_back({std::min(i, j), std::max(i, j), static_cast<float>(instance_.length(i, j))});
    const auto ends = [](const Column& column) { return std::pair(column.i, column.j); };
    std::ranges::stable_sort(columns, {}, ends);
    const auto same = [&](const Column& a, const Column& b) { return ends(a) == ends(b); };
    columns.erase(std::unique(columns.begin(), columns.end(), same), columns.end());

    for (auto& own : columns_at_) own.clear();
    double mean = 0;
    for (int k = 0; k < count_of(columns); ++k) {
        columns_at_[columns[k].i].push_back(k), columns_at_[columns[k].j].push_back(k);
        mean += columns[k].length / columns.size();
    }
    for (int node = 0; node < instance_.n; ++node) {
        double sum = mean > 0 ? mean : 1;
        for (const int k : columns_at_[node]) sum += columns[k].length;
        reach_[node] = static_cast<float>(sum / (1 + columns_at_[node].size()));
    }
    for (Island& island : islands) find_columns(island), budget.charge(25.0 * island.members.size());
    budget.charge(150.0 * columns.size());
}

void SparseLp::find_columns(Island& island) {
    island.columns.clear();
    for (const int node : island.members) marks_[node] = true;
    for (const int node : island.members) {
        for (const int k : columns_at_[node]) {
            if (columns[k].i == node && marks_[columns[k].j]) island.columns.push_back(k);
        }
    }
    for (const int node : island.members) marks_[node] = false;
}

// A ring inside the set lacks a required node, is too small, or earns no more than all that is positive there.
bool SparseLp::holds_no_ring(const std::vector<int>& members, double need, Budget& budget) const {
    const auto& states = instance_.root.nodes;
    const auto required = std::ranges::count_if(members, [&](int node) { return states[node] == kIn; });
    if (required < std::ranges::count(states, kIn) || count_of(members) < instance_.root.min_nodes) return true;
    double most = instance_.shorter_is_cheaper() ? 0 : instance_.dearest * members.size();
    for (int a = 0; a < count_of(members); ++a) {
        most += std::max(0.0, instance_.profit[members[a]]);
        for (int b = 0; b < a && instance_.revenue_table; ++b)
            most += std::max(0.0, instance_.revenue(members[a], members[b]));
    }
    budget.charge(0.1 * instance_.n + members.size() * (instance_.revenue_table ? 1.0 * members.size() : 2.0));
    return most * (1 + kRounding * members.size()) < need;
}

void SparseLp::renew_islands(double need, Budget& budget) {
    std::erase_if(islands, [](const Island& island) { return island.price == 0; });
    std::set<std::pair<int, std::vector<int>>> known;
    double entries = 0;
    for (const Island& island : islands) {
        known.emplace(island.free, island.members);
        entries += island.members.size() + island.columns.size();
    }
    std::vector<std::vector<int>> found = violated_islands(columns, y);
    std::ranges::stable_sort(found, {}, [](const auto& members) { return members.size(); });
    for (std::vector<int>& members : found) {
        if (entries > 1.0 * kIslandEntriesANode * instance_.n) break;
        std::ranges::sort(members);
        const int free = std::ranges::max(members, {}, [&](int node) { return y[node]; });
        if (!known.emplace(free, members).second || !holds_no_ring(members, need, budget)) continue;
        find_columns(islands.emplace_back(std::move(members), free));
        entries += islands.back().members.size() + islands.back().columns.size();
    }
    budget.charge(400.0 * instance_.n + 10.0 * columns.size() + 5 * entries);
}

// Each row has a weight in money, and each step size is one over a weighted sum of the entries of its row or column.
// That is enough for the method to converge (Pock and Chambolle, 2011).
void SparseLp::iterate(const std::vector<double>& worth, int steps, Budget& budget) {
    const int n = instance_.n, m = count_of(columns);
    const Subproblem& root = instance_.root;
    const float money = 1 / length_a_price();
    const bool limited = instance_.has_length_limit(), counted = root.min_nodes > 3 || root.max_nodes < n;

    std::vector<float> x_step(m), y_step(n), u_step(n), lean_step(m), island_step;
    double all_length = 1e-30, mean_weight = 0, entries = 0;
    for (int node = 0; node < n; ++node) mean_weight += money * reach_[node] / n;
    for (int node = 0; node < n; ++node) {
        y_step[node] = 2 * money * reach_[node] + counted * mean_weight;
        u_step[node] = money * reach_[node] / (2 + columns_at_[node].size());
    }
    for (int k = 0; k < m; ++k) {
        const Column& column = columns[k];
        const float both = money * (reach_[column.i] + reach_[column.j]), lean = 0.1f * both;
        x_step[k] = both + 2 * lean + limited * money * column.length;
        y_step[column.i] += lean, y_step[column.j] += lean, lean_step[k] = lean / 2;
        all_length += column.length;
    }
    for (const Island& island : islands) {
        const float weight = money * reach_[island.free];
        for (const int k : island.columns) x_step[k] += weight;
        for (const int node : island.members) y_step[node] += weight;
        island_step.push_back(weight / (island.members.size() + island.columns.size()));
        entries += island.members.size() + island.columns.size();
    }
    for (float& step : x_step) step = 1 / step;
    for (float& step : y_step) step = 1 / step;

    // Slopes of the Lagrangian; then the points one step further on, at which the prices move.
    std::vector<float> x_slope(m), y_slope(n), x_ahead(m), y_ahead(n), excess(n);
    std::vector<Column> column_sums(m, {0, 0, 0});
    std::vector<float> y_sums(n), u_sums(n), island_sums(islands.size());
    double length_sum = 0;
    const int first_summed = static_cast<int>((1 - kAveragedShare) * steps);
    for (int step = 0; step < steps; ++step) {
        if (budget.interrupted()) return;
        const float price = rate_ + length_price_, share = step < first_summed ? 0 : 1.0f / (steps - first_summed);
        std::ranges::fill(x_slope, 0);
        for (int node = 0; node < n; ++node) y_slope[node] = 2 * u[node] - worth[node] + place_price_, excess[node] = 0;
        for (const Island& island : islands) {
            if (island.price == 0) continue;
            for (const int k : island.columns) x_slope[k] += island.price;
            for (const int node : island.members) y_slope[node] -= island.price;
            y_slope[island.free] += island.price;
        }
        double length = 0, places = 0;
        for (int k = 0; k < m; ++k) {
            Column& column = columns[k];
            const float slope =
                x_slope[k] + price * column.length - u[column.i] - u[column.j] + column.lean_i + column.lean_j;
            const float x = std::max(column.x - x_step[k] * slope, 0.0f), ahead = x_ahead[k] = 2 * x - column.x;
            column.x = x, length += column.length * ahead;
            y_slope[column.i] -= column.lean_i, y_slope[column.j] -= column.lean_j;
            excess[column.i] += ahead, excess[column.j] += ahead;
        }
        for (int node = 0; node < n; ++node) {
            const float moved = std::clamp(y[node] - y_step[node] * y_slope[node], 0.0f, 1.0f);
            const float next = root.nodes[node] == kOpen ? moved : root.nodes[node] == kIn;
            places += y_ahead[node] = 2 * next - y[node];
            y[node] = next, u[node] += u_step[node] * (2 * y_ahead[node] - excess[node]);
            y_sums[node] += share * next, u_sums[node] += share * u[node];
        }
        for (int k = 0; k < m; ++k) {
            Column &column = columns[k], &sums = column_sums[k];
            column.lean_i = std::max(column.lean_i + lean_step[k] * (x_ahead[k] - y_ahead[column.i]), 0.0f);
            column.lean_j = std::max(column.lean_j + lean_step[k] * (x_ahead[k] - y_ahead[column.j]), 0.0f);
            sums.x += share * column.x, sums.lean_i += share * column.lean_i, sums.lean_j += share * column.lean_j;
        }
        for (int k = 0; k < count_of(islands); ++k) {
            Island& island = islands[k];
            float over = y_ahead[island.free];
            for (const int column : island.columns) over += x_ahead[column];
            for (const int node : island.members) over -= y_ahead[node];
            island.price = std::max(island.price + island_step[k] * over, 0.0f);
            island_sums[k] += share * island.price;
        }
        if (limited)
            length_price_ = std::max(length_price_ + money * (length - instance_.max_length) / all_length, 0.0);
        if (counted) {
            const double wanted = places + place_price_ * n / mean_weight;
            place_price_ = mean_weight / n * (wanted - std::clamp<double>(wanted, root.min_nodes, root.max_nodes));
        }
        length_sum += share * length_price_;
    }
    for (int k = 0; k < m; ++k) {
        columns[k].x = column_sums[k].x;
        columns[k].lean_i = column_sums[k].lean_i, columns[k].lean_j = column_sums[k].lean_j;
    }
    for (int k = 0; k < count_of(islands); ++k) islands[k].price = island_sums[k];
    y = y_sums, u = u_sums, length_price_ = length_sum;
    budget.charge((steps + 5) * (12.0 * n + 15.0 * m + 3 * entries));
}

}  // namespace qstsp
