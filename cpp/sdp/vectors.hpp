// Unit vectors v_i that maximise sum A_ij v_i.v_j / 2, while those of the open nodes add up to balance * v_0.
#pragma once

#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

// Optimal solutions have a low rank, so short vectors lose next to nothing, and never the bound's validity.
inline constexpr int kRank = 16;

struct alignas(64) Vector {
    float at[kRank];
};

struct Vectors {
    std::vector<Vector> of;  // the reference, of[0], stays the first axis
    Vector multiplier{};     // of the size row, which an augmented Lagrangian enforces
    float balance = 0;
    Matrix<float> products;  // v_i.v_j, after `multiply`

    // Moves each vector, in turn, towards its best direction. Going a little past that speeds convergence.
    void sweep(const Matrix<float>& matrix, bool overshoots);

    void multiply();

    // How strongly each vector is pulled along itself. At the optimum these are the best numbers d.
    std::vector<double> pulls(const Matrix<float>& matrix) const;
};

// A fixed, well-spread start for a node's vector.
Vector scattered_vector(int node);

}  // namespace qstsp
