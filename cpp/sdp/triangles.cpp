#include "sdp/triangles.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace qstsp {
namespace {

constexpr float kLeastViolation = 0.02;
constexpr int kBatch = 16;

// The least of the four rows' left sides.
inline float tightest(float ij, float ik, float jk) {
    const float same = ij - std::abs(ik + jk), flipped = -ij - std::abs(ik - jk);
    return same < flipped ? same : flipped;
}

// For each i < j, the most violated row with a k > j, if its left side is under `bar`. It is kept in `multiplier`.
QSTSP_VECTORISED void find_violated(const Matrix<float>& products, int order, float bar, std::vector<Triangle>& found) {
    for (int i = 0; i < order; ++i) {
        for (int j = i + 1; j < order - 1; ++j) {
            const float *from_i = products[i], *from_j = products[j], ij = from_i[j];
            // As integers, floats from 0 to 8 keep their order, and their last bits have room to name k.
            std::int32_t least[kBatch];
            std::fill_n(least, kBatch, std::numeric_limits<std::int32_t>::max());
            for (int first = (j + 1) / kBatch * kBatch; first < order; first += kBatch) {
#pragma GCC unroll 1
                for (int lane = 0; lane < kBatch; ++lane) {
                    const int k = first + lane;
                    const float value = 4 + tightest(ij, from_i[k], from_j[k]);
                    const std::int32_t coded =
                        (std::bit_cast<std::int32_t>(value) & ~0xfff) | k | (k > j ? 0 : 0x7f000000);
                    least[lane] = std::min(least[lane], coded);
                }
            }
            std::int32_t best = least[0];
#pragma GCC unroll 1
            for (int lane = 0; lane < kBatch; ++lane) best = std::min(best, least[lane]);
            const float value = std::bit_cast<float>(best) - 4;
            const int k = best & 0xfff;
            if (!(value < bar) || k <= j || k >= order) continue;
            const float sum = from_i[k] + from_j[k], difference = from_i[k] - from_j[k];
            const bool same = ij - std::abs(sum) < -ij - std::abs(difference);
            const std::int8_t flip_j = same ? 1 : -1, flip_k = (same ? sum : difference) > 0 ? -1 : 1;
            found.push_back({std::int16_t(i), std::int16_t(j), std::int16_t(k), flip_j, flip_k, value, 0});
        }
    }
}

constexpr auto key = [](const Triangle& row) {
    return (((std::uint64_t(row.i) << 16 | row.j) << 16 | row.k) << 2) | (row.flip_j > 0) << 1 | (row.flip_k > 0);
};

}  // namespace

void Triangles::separate(const Matrix<float>& products, int order, int most) {
    std::erase_if(rows, [](const Triangle& row) { return row.idle(); });
    thread_local std::vector<Triangle> found;
    found.clear();
    find_violated(products, order, -1 - kLeastViolation, found);
    if (count_of(found) > most) {
        std::ranges::nth_element(found, found.begin() + most, {}, [](const Triangle& row) { return row.multiplier; });
        found.resize(most);
    }
    for (Triangle& row : found) row.multiplier = 0;
    std::ranges::sort(found, {}, key);
    const auto old_end = rows.insert(rows.end(), found.begin(), found.end());
    std::ranges::inplace_merge(rows, old_end, {}, key);
    const auto same = [](const Triangle& a, const Triangle& b) { return key(a) == key(b); };
    rows.erase(std::unique(rows.begin(), rows.end(), same), rows.end());
}

void Triangles::average(int steps) {
    for (Triangle& row : rows) {
        row.applied = row.sum / steps;
        row.sum = 0;
    }
}

QSTSP_VECTORISED void Triangles::step(const Matrix<float>& products, float size) {
    for (Triangle& row : rows) {
        const float flip_j = row.flip_j, flip_k = row.flip_k;
        const float *from_i = products[row.i], *from_j = products[row.j];
        const float move = size * (1 + flip_j * from_i[row.j] + flip_k * (from_i[row.k] + flip_j * from_j[row.k]));
        const float multiplier = positive_part(row.multiplier - move);
        row.multiplier = multiplier;
        row.sum += multiplier;
        row.applied = positive_part(multiplier - move);
    }
}

}  // namespace qstsp
