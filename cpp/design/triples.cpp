// Finds the triple rows that a solution of the master breaks. `cuts.hpp` says why they are valid.
#include <algorithm>

#include "design/cuts.hpp"

namespace qstsp {
namespace {

constexpr int kCutsANode = 2;
constexpr double kLeastTripleViolation = 0.05;

// The links among the three, and on each ring of the solution, those between two of them that make a pair.
std::vector<Link> memory_for(const std::array<int, 3>& sites, const std::vector<ColumnShare>& solution) {
    const auto [a, b, c] = sites;
    std::vector<Link> memory{{a, b}, {a, c}, {b, c}};
    std::vector<int> places;
    for (const ColumnShare& share : solution) {
        const Ring& ring = share.first->ring;
        places.clear();
        for (int k = 0; k < count_of(ring); ++k) {
            if (std::ranges::count(sites, ring[k])) places.push_back(k);
        }
        const bool later_is_nearer = places.size() == 3 && places[2] - places[1] < places[1] - places[0];
        for (int first = later_is_nearer; first + 1 < count_of(places); first += 2) {
            for (int k = places[first]; k < places[first + 1]; ++k) memory.emplace_back(ring[k], ring[k + 1]);
        }
    }
    return memory;
}

}  // namespace

// The rings with two of a, b and c add up to the three pairs' shares, less twice that of the rings with all. If a pair
// has no share, the others cannot pass 1.
std::vector<DesignCut> violated_triples(const DesignInstance& design, const std::vector<ColumnShare>& solution,
                                        const std::vector<DesignCut>& cuts, bool limited, Budget& budget) {
    const int n = design.n;
    Matrix<double> together(n, n, 0);
    std::vector<std::vector<int>> rings_at(n);
    for (int k = 0; k < count_of(solution); ++k) {
        const auto& [column, share] = solution[k];
        for (const int a : column->members) {
            if (design.is_hub[a] || share > 1 - kSupport) continue;
            rings_at[a].push_back(k);
            for (const int b : column->members) together[a][b] += design.is_hub[b] ? 0 : share;
        }
    }
    std::vector<std::pair<double, std::array<int, 3>>> found;
    std::vector<double> with_both(n);
    double nanoseconds = 3.0 * n * n;
    for (int a = 0; a < n; ++a) {
        for (int b = a + 1; b < n; ++b) {
            if (together[a][b] == 0 || together[a][b] > 1 - kSupport) continue;
            std::fill(with_both.begin() + b, with_both.end(), 0);
            for (const int k : rings_at[a]) {
                const auto& [column, share] = solution[k];
                if (!std::ranges::binary_search(column->members, b)) continue;
                for (const int c : column->members) with_both[c] += share;
            }
            for (int c = b + 1; c < n; ++c) {
                const double violation = together[a][b] + together[a][c] + together[b][c] - 2 * with_both[c] - 1;
                if (violation > kLeastTripleViolation && !design.is_hub[c]) found.push_back({-violation, {a, b, c}});
            }
            nanoseconds += 2 * (n - b) + 25 * rings_at[a].size();
        }
    }
    std::ranges::sort(found);
    budget.charge(nanoseconds + 80 * found.size());
    std::vector<int> cuts_at(n, 0);
    std::vector<DesignCut> chosen;
    for (const auto& item : found) {
        if (std::ranges::any_of(item.second, [&](int node) { return cuts_at[node] >= kCutsANode; })) continue;
        const std::vector<int> sites(item.second.begin(), item.second.end());
        std::optional<std::vector<Link>> memory;
        if (limited) memory = memory_for(item.second, solution);
        for (const DesignCut& cut : cuts) {
            if (memory && cut.memory && cut.nodes == sites)
                memory->insert(memory->end(), cut.memory->begin(), cut.memory->end());
        }
        DesignCut cut = triple_cut(sites, std::move(memory));
        if (limited) {  // walks were only guessed at above
            double sum = 0;
            for (const auto& [column, share] : solution) sum += share * cut.count(column->ring);
            budget.charge(150 * solution.size());
            if (sum < 1 + kLeastTripleViolation) continue;
        }
        for (const int node : sites) ++cuts_at[node];
        chosen.push_back(std::move(cut));
    }
    return chosen;
}

}  // namespace qstsp
