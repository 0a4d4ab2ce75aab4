// Every ring crosses a cut an even number of times, so an even number of its ducts have an odd number of cables. For
// an odd set F of the cut's ducts, then, some duct in F has an even number, or some other has an odd one (Barahona and
// Groetschel). Without these rows, three trenches could meet with one cable each.
#include <algorithm>
#include <numeric>

#include "model/groups.hpp"
#include "trench/trench_cuts.hpp"

namespace qstsp {
namespace {

constexpr double kLeastViolation = 0.1;

// Calls `add` with the terms of a sum that is at least 1 if the duct's cables are odd, or else even, and never under 0.
// Returns its constant. The levels of width 1 alternate, and the next level stands for whatever lies beyond them.
int parity_terms(const TrenchColumns& columns, int duct, bool odd, auto add) {
    int level = 0;
    for (; level < columns.level_count() && columns.width(level) == 1; ++level)
        add(columns.level(duct, level), (level % 2 == 0) == odd ? 1 : -1);
    if (level < columns.level_count() && (level % 2 == 0) == odd) add(columns.level(duct, level), 1);
    return !odd;
}

}  // namespace

// The sets are those that form as the ducts are joined, the most doubtful first.
void separate_parity(TrenchPoint& point, TrenchSupport& support) {
    const int count = support.size();
    std::vector<double> doubt, cut(count, 0);  // by edge, the smaller of the two sums; and by set, that of its cut
    std::vector<char> is_odd(point.columns.duct_count(), false), has_odd_cut(count, false);
    std::vector<std::array<int, 2>> ends;
    for (const int duct : point.used) {
        std::array<double, 2> sums{0, 0};
        for (const bool odd : {false, true}) {
            const auto add = [&](int column, int sign) { sums[odd] += sign * point.values[column]; };
            const int constant = parity_terms(point.columns, duct, odd, add);
            sums[odd] += constant;
        }
        is_odd[duct] = sums[0] < sums[1], doubt.push_back(std::max(std::min(sums[0], sums[1]), 0.0));
        const auto [a, b] = point.trench.ducts[duct].ends;
        for (const int end : ends.emplace_back(std::array{support.vertex_of[a], support.vertex_of[b]}))
            cut[end] += doubt.back(), has_odd_cut[end] ^= is_odd[duct];
    }

    Groups sets(count);
    const auto test = [&](int set) {
        if (!has_odd_cut[set] || cut[set] > 1 - kLeastViolation || 2 * count_of(sets.members(set)) > count) return;
        int least = 1;
        for (const int duct : support.ducts_leaving({sets.members(set)}))
            least -= parity_terms(point.columns, duct, !is_odd[duct],
                                  [&](int column, int sign) { point.add(column, sign); });
        point.finish("parity", least);
    };
    for (int vertex = 0; vertex < count; ++vertex) test(vertex);

    std::vector<int> order(doubt.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{}, [&](int edge) { return doubt[edge]; });
    for (const int joining : order) {
        int large = sets.of(ends[joining][0]), small = sets.of(ends[joining][1]);
        if (large == small || doubt[joining] <= point.tolerance) continue;
        if (sets.members(large).size() < sets.members(small).size()) std::swap(large, small);
        for (const int vertex : sets.members(small)) {
            for (const auto& [to, edge] : support.steps[vertex]) cut[large] -= 2 * (sets.of(to) == large) * doubt[edge];
        }
        cut[large] += cut[small], has_odd_cut[large] ^= has_odd_cut[small];
        test(sets.join(large, small));
    }
    point.nanoseconds += 300.0 * doubt.size();
}

}  // namespace qstsp
