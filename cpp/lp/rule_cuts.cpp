// Cuts from the rules' upper limits.
#include <algorithm>
#include <numeric>
#include <set>

#include "lp/flow.hpp"
#include "lp/separators.hpp"
#include "model/groups.hpp"

namespace qstsp {
namespace {

// `is_over` must hold for every set of nodes that has one for which it holds. Returns a least such set of likely
// nodes, or none.
template <typename IsOver>
std::vector<int> likely_cover(const Point& point, const std::vector<int>& candidates, IsOver is_over) {
    std::vector<int> cover;
    double missing = 0;
    for (const int node : candidates) {
        if ((missing += 1 - point.y[node]) > 2) break;  // no cut would be violated, even with one node left out
        cover.push_back(node);
        if (!is_over(cover)) continue;
        for (int k = count_of(cover) - 2; k >= 0; --k) {
            std::vector<int> rest = cover;
            rest.erase(rest.begin() + k);
            if (is_over(rest)) cover = std::move(rest);
        }
        return cover;
    }
    return {};
}

Cut not_all_of(const std::vector<int>& cover) {
    Cut cut{{}, {}, {}, cover.size() - 1.0};
    for (const int node : cover) cut.columns.push_back({node, 1});
    return cut;
}

// Feeding the nodes less or more than their terms finds smaller and larger sets. One row a round takes hundreds of
// rounds.
constexpr double kFeedFactors[] = {1, 0.5, 0.7, 0.85, 1.2, 1.5};

// Each is sorted. Numbers past the last node are left out.
std::vector<std::vector<int>> connected_parts(const Point& point, const std::vector<int>& nodes) {
    const int n = point.relaxation->instance().n;
    std::vector<char> inside(n + 1, false);
    for (const int node : nodes) inside[node] = true;
    Groups groups(n);
    for (const auto& [i, j, value] : point.links) {
        if (inside[i] && inside[j]) groups.join(groups.of(i), groups.of(j));
    }
    std::vector<std::vector<int>> parts(n);
    for (int node = 0; node < n; ++node) {
        if (inside[node]) parts[groups.of(node)].push_back(node);
    }
    std::erase_if(parts, [](const std::vector<int>& part) { return part.empty(); });
    return parts;
}

}  // namespace

// A cover is a set C of nodes that is over a limit which no further node relieves, so y(C) <= |C| - 1. In a linear row,
// a node that weighs as much as any of C could stand in for it, and joins the sum (Balas).
std::vector<Cut> rule_covers(const Point& point, double least) {
    const RingRules& rules = point.relaxation->instance().rules;
    std::vector<int> used(point.y.size());
    std::iota(used.begin(), used.end(), 0);
    std::erase_if(used, [&](int node) { return point.y[node] <= kSupport; });
    std::ranges::stable_sort(used, std::greater{}, [&](int node) { return point.y[node]; });
    std::vector<Cut> cuts;
    const auto keep = [&](Cut cut) {
        if (point.violation(cut) > least) cuts.push_back(std::move(cut));
    };
    for (const auto& row : rules.pair_rows()) {
        const auto cover =
            likely_cover(point, used, [&](const auto& nodes) { return row->sum(nodes) > row->pruning(); });
        if (!cover.empty()) keep(not_all_of(cover));
    }
    std::vector<double> weights(point.y.size());
    for (int r = 0; r < rules.row_count(); ++r) {
        const RuleRow& row = rules.row(r);
        if (row.negative < 0 || row.positive <= row.upper || row.count < 3) continue;
        std::ranges::fill(weights, 0);
        for (const auto& [node, weight] : rules.terms(row)) weights[node] = weight;
        std::vector<int> own = used;
        std::erase_if(own, [&](int node) { return weights[node] == 0; });
        const auto cover = likely_cover(point, own, [&](const auto& nodes) {
            double sum = 0;
            for (const int node : nodes) sum += weights[node];
            return sum > row.upper + row.safety;
        });
        if (cover.empty()) continue;
        Cut cut = not_all_of(cover);
        const double heaviest = weights[std::ranges::max(cover, {}, [&](int node) { return weights[node]; })];
        for (const auto& [node, weight] : rules.terms(row)) {
            if (weight >= heaviest && std::ranges::count(cover, node) == 0) cut.columns.push_back({node, 1});
        }
        keep(std::move(cut));
    }
    return cuts;
}

// Capacity rows, as in vehicle routing: with a required node outside S, a ring that has any weight in S crosses its
// boundary twice, and that weight is at most 1. So x(delta(S)) >= 2 sum over S of weight * y. The most violated is a
// minimum cut between the required node and a source that feeds each node with its term (Blasum and Hochstättler).
std::vector<Cut> capacity_rows(const Point& point, double least) {
    const Instance& instance = point.relaxation->instance();
    const std::span<const double> weights = instance.rules.knapsack();
    const int n = instance.n, depot = std::ranges::find(instance.root.nodes, kIn) - instance.root.nodes.begin();
    if (weights.empty() || depot == n) return {};
    std::vector<Cut> cuts;
    std::set<std::vector<int>> seen;
    for (const double factor : kFeedFactors) {
        std::vector<LinkTerm> links = point.links;
        for (int node = 0; node < n; ++node) {
            const double term = 2 * factor * weights[node] * point.y[node];
            if (node != depot && term > 0) links.push_back({node, n, term});
        }
        FlowGraph flows(n + 1, links);
        flows.flow(std::vector{n}, std::vector{depot}, kInfinity);
        for (const std::vector<int>& inside : connected_parts(point, flows.source_side())) {
            Cut cut{{}, {}, {{inside, -1}}, 0};
            for (const int node : inside) cut.columns.push_back({node, 2 * weights[node]});
            if (seen.insert(inside).second && point.violation(cut) > least) cuts.push_back(std::move(cut));
        }
    }
    return cuts;
}

}  // namespace qstsp
