#include "subset/stretches.hpp"

#include <algorithm>

#include "model/tolerances.hpp"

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

thread_local Matrix<double> Stretches::walks_;

void Stretches::reset(int fixed_count) {
    fixed_count_ = fixed_count;
    ends.assign(fixed_count, padded(fixed_count), kInfinity);
}

QSTSP_VECTORISED double Stretches::least_excess(const double* from_fixed) const {
    const int f = fixed_count_;
    double least[8];
    std::fill_n(least, 8, kInfinity);
    for (int a = 0; a < f; ++a) {
        const double* row = ends[a];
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

// Row i: the cheapest walks from open node i to the fixed points, to the open nodes before it, and back to itself.
void Stretches::begin(int open_count) {
    weights_.assign(open_count, 0);
    walks_.assign(open_count, padded(fixed_count_) + padded(open_count), 0);
    for (int i = 0; i < open_count; ++i) to_open(i)[i] = kInfinity;
}

// The weights must never add up to more than a stretch's excess. Nodes of weight 0 can be left out of a stretch, and of
// the others take the one that is weighed last: it gets at most what the cheapest walk through it and through
// earlier nodes leaves, and that stretch is such a walk. The cap by the cheapest cycle is not needed for that. It keeps
// the walks from circling, which would leave nothing for the later nodes.
const std::vector<double>& Stretches::weigh(Budget& budget) {
    const int f = fixed_count_, m = count_of(weights_), offset = padded(f);
    Matrix<double>& walks = walks_;
    for (int k = m - 1; k >= 0 && (m < 200 || !budget.interrupted()); --k) {
        const double* row = walks[k];
        double cycle = row[offset + k];
        for (int j = 0; j < k; ++j) cycle = std::min(cycle, 2 * row[offset + j]);
        const double weight = cycle > 0 ? std::min(least_excess(row), cycle) : 0;
        budget.charge(40 + 3 * (f + k) + 0.2 * f * f);
        if (weight <= 0) continue;
        weights_[k] = weight;
        pass_through(walks, k, offset, weight);
        budget.charge(k * (3 + 0.25 * (offset + k / 2)));
    }
    return weights_;
}

}  // namespace qstsp
