// How a `DenseLp` keeps its inverse while rows, columns and the basis change.
#include <algorithm>
#include <cmath>

#include "simplex/dense_lp.hpp"

namespace qstsp {
namespace {

// Smaller entries of a column are rounding, and smaller pivots would make the basis all but singular.
constexpr double kNoise = 1e-12;
constexpr double kSingular = 1e-7;

// Returns the row's new squared length.
QSTSP_VECTORISED double add_multiple(double* row, const double* other, double factor, int width) {
    double square = 0;
#pragma omp simd reduction(+ : square)
    for (int k = 0; k < width; ++k) {
        row[k] += factor * other[k];
        square += row[k] * row[k];
    }
    return square;
}

}  // namespace

void DenseLp::reserve(int rows) {
    if (rows <= inverse_.columns()) return;
    const int width = padded(rows + rows / 2 + 16);
    Matrix<double> larger(width, width, 0);
    for (int p = 0; p < row_count(); ++p) std::copy_n(inverse_[p], row_count(), larger[p]);
    inverse_ = std::move(larger);
}

void DenseLp::add_column(double cost, double upper, std::vector<Entry> rows) {
    columns_.push_back({cost, 0, upper});
    entries_.push_back(std::move(rows));
}

// The row's sum joins the basis.
void DenseLp::add_row(double lower, double upper, const std::vector<Entry>& columns) {
    const int row = row_count();
    reserve(row + 1);
    rows_.push_back({0, lower, upper, 0, 0, row});
    basis_.push_back(~row);
    inverse_[row][row] = -1;
    weights_.push_back(1);
    for (const auto& [column, value] : columns) {
        entries_[column].push_back({row, value});
        if (!is_basic(column)) continue;
        weights_[row] = add_multiple(inverse_[row], inverse_[columns_[column].position], value, padded(row + 1));
        work_ += 10 + 0.2 * row;
    }
}

void DenseLp::remove(const std::vector<char>& rows, const std::vector<char>& columns) {
    const int old_count = row_count();
    std::vector<int> new_row(old_count, -1), new_column(column_count(), -1), kept_rows;
    for (int row = 0; row < old_count; ++row) {
        if (rows[row]) continue;
        rows_[new_row[row] = count_of(kept_rows)] = rows_[row];
        kept_rows.push_back(row);
    }
    int kept = 0;
    for (int column = 0; column < column_count(); ++column) {
        if (columns[column]) continue;
        columns_[kept] = columns_[column];
        entries_[kept].swap(entries_[column]);
        std::erase_if(entries_[kept], [&](const Entry& entry) { return rows[entry.index]; });
        for (Entry& entry : entries_[kept]) entry.index = new_row[entry.index];
        new_column[column] = kept++;
    }
    const int count = count_of(kept_rows);
    rows_.resize(count), columns_.resize(kept), entries_.resize(kept);

    // A basic row's column of the inverse is 0 but at its own position, so both can simply be left out.
    for (int old = 0, p = 0; old < old_count; ++old) {
        const int id = basis_[old];
        if (id < 0 && rows[~id]) continue;
        basis_[p] = id >= 0 ? new_column[id] : ~new_row[~id];
        variable(basis_[p]).position = p;
        weights_[p] = weights_[old];
        for (int row = 0; row < count && count < old_count; ++row) inverse_[p][row] = inverse_[old][kept_rows[row]];
        std::fill(inverse_[p] + count, inverse_[p] + old_count, 0.0);
        ++p;
    }
    for (int p = count; p < old_count; ++p) std::fill_n(inverse_[p], old_count, 0.0);
    basis_.resize(count), weights_.resize(count);
    work_ += 0.7 * count * count + 40 * kept;
}

void DenseLp::reset() {
    for (Variable& column : columns_) column.position = -1;
    for (int row = 0; row < row_count(); ++row) {
        basis_[row] = ~row, rows_[row].position = row, weights_[row] = 1;
        std::fill_n(inverse_[row], row_count(), 0.0);
        inverse_[row][row] = -1;
    }
    pivots_ = 0;
}

// From the rows' sums alone, the basic columns come in one at a time. One that no longer can is left out.
void DenseLp::invert() {
    std::vector<char> binding(row_count());
    for (int row = 0; row < row_count(); ++row) binding[row] = binds(row);
    const std::vector<int> old = basis_;
    reset();
    for (const int id : old) {
        if (id < 0) continue;
        times_inverse(id, column_);
        int best = -1;
        double largest = kSingular;
        for (int p = 0; p < row_count(); ++p) {
            if (binding[p] && std::abs(column_[p]) > largest) largest = std::abs(column_[best = p]);
        }
        if (best >= 0) binding[best] = false, exchange(best, id, column_);
    }
    pivots_ = 0;
}

void DenseLp::times_inverse(int id, std::vector<double>& result) const {
    result.resize(row_count());
    for (int p = 0; p < row_count(); ++p) {
        const double* row = inverse_[p];
        double sum = 0;
        if (id < 0) {
            sum = -row[~id];
        } else {
            for (const Entry& entry : entries_[id]) sum += row[entry.index] * entry.value;
        }
        result[p] = std::abs(sum) < kNoise ? 0 : sum;
    }
}

void DenseLp::exchange(int position, int id, const std::vector<double>& column) {
    const int width = padded(row_count());
    double* pivot_row = inverse_[position];
    const double scale = 1 / column[position];
    double square = 0;
    for (int k = 0; k < width; ++k) {
        pivot_row[k] = std::abs(pivot_row[k]) < kNoise ? 0 : pivot_row[k] * scale;
        square += pivot_row[k] * pivot_row[k];
    }
    weights_[position] = square;
    for (int p = 0; p < row_count(); ++p) {
        if (p == position || column[p] == 0) continue;
        weights_[p] = add_multiple(inverse_[p], pivot_row, -column[p], width);
        work_ += 10 + 0.2 * width;
    }
    variable(basis_[position]).position = -1;
    variable(basis_[position] = id).position = position;
    work_ += 8 * width;
    ++pivots_;
}

}  // namespace qstsp
