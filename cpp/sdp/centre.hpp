#pragma once

#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

// Takes the row means out of a symmetric matrix A with a zero diagonal, on which the vectors then converge much faster.
// Returns the constant that keeps s'As / 2 the same on choices of the right size: on those, the open signs add up to
// `balance` times s_0, and that stays true when both sides are multiplied by a sign.
template <typename T>
[[gnu::always_inline]] inline double centre(Matrix<T>& matrix, int order, T balance) {
    thread_local std::vector<T> shifts;
    shifts.assign(order, 0);
    T *shift = shifts.data(), mean = 0, linear = 0;
    for (int i = 1; i < order; ++i) {
        const T* cells = matrix[i];
        for (int k = 1; k < order; ++k) shift[k] += cells[k];
    }
    for (int k = 1; k < order; ++k) shift[k] /= order - 2, mean += shift[k] / (order - 1);
    for (int k = 1; k < order; ++k) shift[k] -= mean / 2;
    double constant = 0;
    for (int i = 1; i < order; ++i) {
        T *cells = matrix[i], own = shift[i];
        for (int k = 1; k < order; ++k) cells[k] -= own + shift[k];
        cells[i] = 0, constant -= own, linear += (cells[0] += balance * own) / (order - 1);
    }
    for (int i = 1; i < order; ++i) matrix[0][i] = matrix[i][0] -= linear;
    return constant + linear * balance;
}

}  // namespace qstsp
