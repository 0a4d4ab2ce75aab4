#include "sdp/triangles.hpp"

#include <algorithm>
#include <cmath>

#include "model/tune.hpp"

namespace qstsp {
namespace {

const float kLeastViolation = TUNE(tviol, 0.02);

// For each i < j, the k > j and the flips of the most violated row.
QSTSP_VECTORISED void find_violated(const Matrix<float>& products, int order, std::vector<Triangle>& found) {
    thread_local std::vector<float> values;
    values.resize(order);
    for (int i = 0; i < order; ++i) {
        for (int j = i + 1; j < order - 1; ++j) {
            const float *from_i = products[i], *from_j = products[j], ij = from_i[j];
            float least = 0;
            float* value = values.data();
#pragma omp simd reduction(min : least)
            for (int k = j + 1; k < order; ++k) {
                const float same = ij - std::abs(from_i[k] + from_j[k]), flipped = -ij - std::abs(from_i[k] - from_j[k]);
                value[k] = same < flipped ? same : flipped;
                least = value[k] < least ? value[k] : least;
            }
            if (least > -1 - kLeastViolation) continue;
            for (int k = j + 1; k < order; ++k) {
                if (value[k] > -1 - kLeastViolation || value[k] + 1 > 0.8f * (least + 1)) continue;
                const float sum = from_i[k] + from_j[k], difference = from_i[k] - from_j[k];
                const bool same = ij - std::abs(sum) < -ij - std::abs(difference);
                const std::int8_t flip_j = same ? 1 : -1, flip_k = (same ? sum : difference) > 0 ? -1 : 1;
                found.push_back({std::int16_t(i), std::int16_t(j), std::int16_t(k), flip_j, flip_k, value[k], 0});
            }
        }
    }
}

std::uint64_t key(const Triangle& row) {
    return (((std::uint64_t(row.i) << 16 | row.j) << 16 | row.k) << 2) | (row.flip_j > 0) << 1 | (row.flip_k > 0);
}

}  // namespace

void Triangles::separate(const Matrix<float>& products, int order, int most) {
    std::erase_if(rows, [](const Triangle& row) { return row.multiplier == 0 && row.applied == 0; });
    thread_local std::vector<Triangle> found;
    found.clear();
    find_violated(products, order, found);
    if (count_of(found) > most) {
        std::ranges::nth_element(found, found.begin() + most, {}, [](const Triangle& row) { return row.multiplier; });
        found.resize(most);
    }
    for (Triangle& row : found) row.multiplier = 0;
    std::ranges::sort(found, {}, key);
    const auto old_end = rows.insert(rows.end(), found.begin(), found.end());
    std::ranges::inplace_merge(rows, old_end, {}, key);
    const auto repeats = std::ranges::unique(rows, {}, key);
    rows.erase(repeats.begin(), repeats.end());
}

void Triangles::step(const Matrix<float>& products, float size) {
    const float ahead = TUNE(ahead, 1.0);
    for (Triangle& row : rows) {
        const float slack = 1 + row.flip_j * products[row.i][row.j] +
                            row.flip_k * (products[row.i][row.k] + row.flip_j * products[row.j][row.k]);
        row.multiplier = std::max(0.0f, row.multiplier - size * slack);
        row.applied = std::max(0.0f, row.multiplier - ahead * size * slack);
    }
}

}  // namespace qstsp
