#include "subset/skeleton.hpp"

#include <algorithm>

namespace qstsp {
namespace {

// One Floyd-Warshall step: lets the walks from the first `rows` open nodes pass through the next one.
QSTSP_VECTORISED void pass_through(Matrix<double>& walks, int rows, int offset, double weight) {
    const double* onward = walks[rows];
    for (int i = 0; i < rows; ++i) {
        double* row = walks[i];
        const double first = onward[offset + i] - weight;
        for (int block = 0; block <= offset + i; block += 8) {
#pragma omp simd
            for (int j = block; j < block + 8; ++j) row[j] = first + onward[j] < row[j] ? first + onward[j] : row[j];
        }
    }
}

}  // namespace

void Skeleton::build(const Metric& metric, const std::vector<int>& fixed, std::vector<double>& pi, double enough,
                     int steps, Budget& budget) {
    metric_ = &metric;
    fixed_ = fixed;
    const int f = count_of(fixed);
    cost_.reshape(f, f);
    ends_.assign(f, padded(f), kInfinity);
    double tour = 0;
    for (int a = 0; a < f; ++a) {
        for (int b = 0; b < f; ++b) cost_[a][b] = metric[fixed[a]][fixed[b]];
        tour += cost_[a][(a + 1) % f];
    }
    budget.charge(100 + 4.0 * f * f);
    bound_ = tour;
    if (tour == kInfinity) return;
    if (f < 4) {  // there is only one tour
        for (int a = 0; a < f; ++a) ends_[a][(a + 1) % f] = ends_[(a + 1) % f][a] = -cost_[a][(a + 1) % f];
        return;
    }
    pi_.resize(f);
    for (int a = 0; a < f; ++a) pi_[a] = pi[fixed[a]];
    const OneTree& tree = held_karp_.ascend(cost_, cost_, pi_, tour, enough, steps, budget);
    for (int a = 0; a < f; ++a) pi[fixed[a]] = pi_[a];
    bound_ = tree.bound;
    if (bound_ <= enough) find_excesses(tree);
}

void Skeleton::find_excesses(const OneTree& tree) {
    const int f = count_of(fixed_);
    const auto reduced = [&](int a, int b) { return cost_[a][b] + pi_[a] + pi_[b]; };
    // First the dearest link on the tree's path from a to b.
    for (int k = 0; k < f - 1; ++k) {
        const int a = tree.order[k];
        ends_[a][a] = -kInfinity;
        if (k == 0) continue;
        const double link = reduced(a, tree.parent[a]);
        for (int earlier = 0; earlier < k; ++earlier) {
            const int b = tree.order[earlier];
            ends_[a][b] = ends_[b][a] = std::max(link, ends_[tree.parent[a]][b]);
        }
    }
    for (int b = 1; b < f; ++b) ends_[0][b] = ends_[b][0] = std::min(reduced(0, tree.dearer), reduced(0, b));
    for (int a = 0; a < f; ++a) {
        for (int b = 0; b < f; ++b) ends_[a][b] = pi_[a] + pi_[b] - ends_[a][b];
        ends_[a][a] = kInfinity;
    }
}

// `from_fixed` has a finite entry for each column of `ends_`, padding included.
QSTSP_VECTORISED double Skeleton::least_excess(const double* from_fixed) const {
    const int f = count_of(fixed_);
    double least[8];
    std::fill_n(least, 8, kInfinity);
    for (int a = 0; a < f; ++a) {
        const double* row = ends_[a];
        for (int block = 0; block <= a; block += 8) {
#pragma omp simd
            for (int k = 0; k < 8; ++k) {
                const double excess = from_fixed[a] + from_fixed[block + k] + row[block + k];
                least[k] = excess < least[k] ? excess : least[k];
            }
        }
    }
    return *std::min_element(least, least + 8);
}

double Skeleton::detour(int node) const {
    if (fixed_.empty()) return 0;
    thread_local std::vector<double> from_fixed;
    from_fixed.assign(padded(count_of(fixed_)), 0);
    for (int a = 0; a < count_of(fixed_); ++a) from_fixed[a] = (*metric_)[node][fixed_[a]];
    return std::max(0.0, least_excess(from_fixed.data()));
}

// The weights must never add up to more than a stretch's excess. Nodes of weight 0 can be left out of a stretch, and of
// the others take the one that is weighed last: it gets at most what the cheapest walk through it and through
// earlier nodes leaves, and that stretch is such a walk. The cap by the cheapest cycle is not needed for that. It keeps
// the walks from circling, which would leave nothing for the later nodes.
void Skeleton::weigh(const std::vector<int>& open, Toll& toll, Budget& budget) {
    toll.base = bound_;
    const int f = count_of(fixed_), m = count_of(open), offset = padded(f);
    for (const int node : open) toll.weight[node] = 0;
    if (f == 0) return;

    // Row i: the cheapest walks from open node i to the fixed nodes, to the open nodes before it, and back to itself.
    thread_local Matrix<double> walks;
    walks.assign(m, offset + padded(m), 0);
    for (int i = 0; i < m; ++i) {
        const double* from = (*metric_)[open[i]];
        for (int a = 0; a < f; ++a) walks[i][a] = from[fixed_[a]];
        for (int j = 0; j < i; ++j) walks[i][offset + j] = from[open[j]];
        walks[i][offset + i] = kInfinity;
    }
    for (int k = m - 1; k >= 0 && (m < 200 || !budget.interrupted()); --k) {
        const double* row = walks[k];
        double cycle = row[offset + k];
        for (int j = 0; j < k; ++j) cycle = std::min(cycle, 2 * row[offset + j]);
        const double weight = cycle > 0 ? std::min(least_excess(row), cycle) : 0;
        budget.charge(40 + 3 * (f + k) + 0.2 * f * f);
        if (weight <= 0) continue;
        toll.weight[open[k]] = weight;
        pass_through(walks, k, offset, weight);
        budget.charge(k * (3 + 0.25 * (offset + k / 2)));
    }
}

}  // namespace qstsp
