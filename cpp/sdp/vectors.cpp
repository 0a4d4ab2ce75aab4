#include "sdp/vectors.hpp"

#include <cmath>

#include "model/random.hpp"

namespace qstsp {
namespace {

constexpr float kPenalty = 0.27;
constexpr float kMomentum = 0.38;

inline float dot(const Vector& a, const Vector& b) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < kRank; ++k) sum += a.at[k] * b.at[k];
    return sum;
}

inline void add(Vector& sum, float factor, const Vector& term) {
#pragma omp simd
    for (int k = 0; k < kRank; ++k) sum.at[k] += factor * term.at[k];
}

// Four sums at once hide the latency of the additions.
inline Vector combine(const float* factors, const Vector* terms, int count) {
    Vector a{}, b{}, c{}, d{};
    int j = 0;
    for (; j + 4 <= count; j += 4) {
        add(a, factors[j], terms[j]);
        add(b, factors[j + 1], terms[j + 1]);
        add(c, factors[j + 2], terms[j + 2]);
        add(d, factors[j + 3], terms[j + 3]);
    }
    for (; j < count; ++j) add(a, factors[j], terms[j]);
    add(a, 1, b), add(c, 1, d), add(a, 1, c);
    return a;
}

inline Vector imbalance(const Vectors& vectors) {
    Vector sum{};
    add(sum, -vectors.balance, vectors.of[0]);
    for (int i = 1; i < count_of(vectors.of); ++i) add(sum, 1, vectors.of[i]);
    return sum;
}

}  // namespace

QSTSP_VECTORISED void Vectors::sweep(const Matrix<float>& matrix, bool overshoots) {
    const int order = count_of(of);
    Vector sum = imbalance(*this);
    for (int i = 1; i < order; ++i) {
        Vector pull = combine(matrix[i], of.data(), order);
        add(sum, -1, of[i]);
        add(pull, -1, multiplier);
        add(pull, -kPenalty, sum);
        if (overshoots) add(pull, -kMomentum / (1 + kMomentum) * std::sqrt(dot(pull, pull)), of[i]);
        if (const float norm = std::sqrt(dot(pull, pull)); norm > 1e-12f && norm < 1e30f) {
            of[i] = {};
            add(of[i], 1 / norm, pull);
        }
        add(sum, 1, of[i]);
    }
    add(multiplier, kPenalty, sum);
}

QSTSP_VECTORISED void Vectors::multiply() {
    const int order = count_of(of), blocks = padded(order, kRank) / kRank;
    // The same numbers by axis, so that each block of a row is one combination of vectors.
    thread_local std::vector<Vector> axes;
    axes.assign(blocks * kRank, {});
    for (int j = 0; j < order; ++j) {
        for (int k = 0; k < kRank; ++k) axes[j / kRank * kRank + k].at[j % kRank] = of[j].at[k];
    }
    products.reshape(order, blocks * kRank);
    for (int i = 0; i < order; ++i) {
        for (int block = 0; block < blocks; ++block) {
            const Vector part = combine(of[i].at, &axes[block * kRank], kRank);
            for (int k = 0; k < kRank; ++k) products[i][block * kRank + k] = part.at[k];
        }
    }
}

QSTSP_VECTORISED std::vector<double> Vectors::pulls(const Matrix<float>& matrix) const {
    const int order = count_of(of);
    std::vector<double> result(order);
    for (int i = 0; i < order; ++i) {
        Vector pull = combine(matrix[i], of.data(), order);
        add(pull, i == 0 ? balance : -1, multiplier);
        result[i] = dot(pull, of[i]);
    }
    return result;
}

Vector scattered_vector(int node) {
    Random random(node);
    Vector raw, unit{};
    for (float& entry : raw.at) entry = static_cast<float>(random.uniform() - 0.5);
    add(unit, 1 / std::sqrt(dot(raw, raw)), raw);
    return unit;
}

}  // namespace qstsp
