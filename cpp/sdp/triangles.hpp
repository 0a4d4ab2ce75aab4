// Triangle rows: s_i s_j + s_i s_k + s_j s_k >= -1, since two of any three signs agree. It stays true when signs
// are flipped, which gives four rows for each three nodes.
#pragma once

#include <cstdint>
#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

struct Triangle {
    std::int16_t i, j, k;
    std::int8_t flip_j, flip_k;  // +-1
    float multiplier;
    float applied;  // the multiplier, pushed further along its last step; never negative
    float sum = 0;  // of the multipliers since they were last averaged

    bool idle() const { return multiplier <= 0.01f; }
};

struct Triangles {
    std::vector<Triangle> rows;

    // Drops the idle rows, and adds up to `most` of the most violated.
    void separate(const Matrix<float>& products, int order, int most);

    // One projected step of the multipliers.
    void step(const Matrix<float>& products, float size);

    // The multipliers circle round the best ones, so their mean over the last steps gives a better bound.
    void average(int steps);

    // Adds multiplier * (1 + the row's three products), which is never negative for signs. Returns the constant.
    template <typename T>
    double add_to(Matrix<T>& matrix) const {
        double constant = 0;
        for (const Triangle row : rows) {
            const T ij = row.applied * row.flip_j, ik = row.applied * row.flip_k, jk = ij * row.flip_k;
            matrix[row.j][row.i] = matrix[row.i][row.j] += ij;
            matrix[row.k][row.i] = matrix[row.i][row.k] += ik;
            matrix[row.k][row.j] = matrix[row.j][row.k] += jk;
            constant += row.applied;
        }
        return constant;
    }
};

}  // namespace qstsp
