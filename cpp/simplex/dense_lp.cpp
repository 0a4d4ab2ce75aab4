// The iterations of a `DenseLp`: steepest edges (Forrest and Goldfarb), and a ratio test that passes boxed columns.
#include "simplex/dense_lp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/tolerances.hpp"

namespace qstsp {
namespace {

// Rows and columns are near 1 in size, so these are absolute.
constexpr double kFeasibility = 1e-9;
constexpr double kLeastPivot = 1e-7;

constexpr int kPivotsBetweenInversions = 400;

QSTSP_VECTORISED double dot(const double* a, const double* b, int width) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < width; ++k) sum += a[k] * b[k];
    return sum;
}

QSTSP_VECTORISED void accumulate(double* sum, const double* row, double factor, int width) {
#pragma omp simd
    for (int k = 0; k < width; ++k) sum[k] += factor * row[k];
}

}  // namespace

// Works out the duals, puts all else at the bound that they favour, and then the basic values. False if a row's dual
// favours a side that it does not have.
bool DenseLp::refresh() {
    const int width = padded(row_count());
    shift_.assign(width, 0);
    for (int p = 0; p < row_count(); ++p) {
        if (basis_[p] >= 0) accumulate(shift_.data(), inverse_[p], columns_[basis_[p]].cost, width);
    }
    for (int row = 0; row < row_count(); ++row) rows_[row].reduced = binds(row) ? shift_[row] : 0;
    std::ranges::fill(shift_, 0);
    const auto settle = [&](Variable& item) {
        const bool indifferent = std::abs(item.reduced) <= cost_tolerance;
        item.value = (indifferent ? item.value > item.lower : item.reduced < 0) ? item.upper : item.lower;
    };
    objective_ = 0;
    for (int j = 0; j < column_count(); ++j) {
        Variable& column = columns_[j];
        column.reduced = 0;
        if (column.position >= 0) continue;
        column.value = std::min(column.value, column.upper);
        if (column.upper == 0) continue;
        column.reduced = column.cost;
        for (const Entry& entry : entries_[j]) column.reduced -= dual(entry.index) * entry.value;
        settle(column);
        if (column.value == 0) continue;
        objective_ += column.reduced * column.value;
        for (const Entry& entry : entries_[j]) shift_[entry.index] -= column.value * entry.value;
    }
    for (int row = 0; row < row_count(); ++row) {
        Variable& sum = rows_[row];
        if (sum.position >= 0) continue;
        settle(sum);
        if (std::isinf(sum.value)) {
            if (std::abs(sum.reduced) > 1e3 * cost_tolerance) return false;
            sum.value = sum.value > 0 ? sum.lower : sum.upper;
        }
        objective_ += sum.reduced * sum.value;
        shift_[row] += sum.value;
    }
    for (int p = 0; p < row_count(); ++p) variable(basis_[p]).value = dot(inverse_[p], shift_.data(), width);
    work_ += 200 + row_count() * (30 + 0.3 * width) + 10 * column_count();
    return true;
}

int DenseLp::most_infeasible() {
    int best = -1;
    double steepest = 0;
    for (int p = 0; p < row_count(); ++p) {
        const Variable& basic = variable(basis_[p]);
        const double excess = std::max(basic.lower - basic.value, basic.value - basic.upper);
        if (excess > kFeasibility && excess * excess > steepest * weights_[p]) {
            steepest = excess * excess / weights_[p], best = p;
        }
    }
    return best;
}

// Moves the duals along this row of the inverse for as long as the value rises. If that is for ever, stops well above
// the cutoff and returns false.
bool DenseLp::iterate(int position, double cutoff) {
    Variable& leaving = variable(basis_[position]);
    const double sign = leaving.value > leaving.upper ? 1 : -1, target = sign > 0 ? leaving.upper : leaving.lower;
    const double* direction = inverse_[position];

    breakpoints_.clear();
    const auto consider = [&](const Variable& item, int id, double slope) {
        const double side = item.value > item.lower ? -1 : 1;
        if (side * slope > kLeastPivot && item.lower < item.upper) {
            breakpoints_.push_back({std::max(0.0, side * item.reduced) / (side * slope), side * slope, id});
        }
    };
    slopes_.assign(column_count(), 0);
    for (int j = 0; j < column_count(); ++j) {
        if (columns_[j].position >= 0 || columns_[j].upper == 0) continue;
        double sum = 0;
        for (const Entry& entry : entries_[j]) sum += direction[entry.index] * entry.value;
        work_ += 4 + entries_[j].size();
        if (sum != 0) consider(columns_[j], j, slopes_[j] = sign * sum);
    }
    for (int row = 0; row < row_count(); ++row) {
        if (direction[row] != 0 && binds(row)) consider(rows_[row], ~row, -sign * direction[row]);
    }

    // Of the breakpoints that tie, the largest pivot comes first.
    double rise = std::abs(leaving.value - target), step = 0;
    const double noise = kFeasibility * (1 + 100 * rise);  // what is left of the rise must not pass for a ray
    auto next = breakpoints_.begin();
    for (; next != breakpoints_.end(); ++next) {
        double reach = kInfinity;
        for (auto at = next; at != breakpoints_.end(); ++at)
            reach = std::min(reach, at->ratio + cost_tolerance / at->size);
        auto best = breakpoints_.end();
        for (auto at = next; at != breakpoints_.end(); ++at) {
            if (at->ratio <= reach && (best == breakpoints_.end() || at->size > best->size)) best = at;
        }
        std::iter_swap(next, best);
        work_ += 3 * breakpoints_.size();
        objective_ += rise * std::max(0.0, next->ratio - step);
        step = std::max(step, next->ratio);
        const Variable& item = variable(next->id);
        const double fall = next->size * (item.upper - item.lower);
        if (rise - fall <= noise) break;
        rise -= fall;
    }
    const bool endless = next == breakpoints_.end();
    if (endless) {
        const double missing = std::max(0.0, cutoff - objective_) + 1e-3 * std::abs(cutoff) + 1e7 * cost_tolerance;
        step += missing / rise, objective_ += missing;
    }

    for (int j = 0; j < column_count(); ++j) columns_[j].reduced -= step * slopes_[j];
    for (int row = 0; row < row_count(); ++row) {
        if (binds(row)) rows_[row].reduced += step * sign * direction[row];
    }
    leaving.reduced = -step * sign;
    work_ += 100 + 2 * column_count() + 12 * row_count();
    if (endless) return false;

    const auto move = [&](int id, double change) {
        for (int p = 0; p < row_count(); ++p) {
            if (column_[p] != 0) variable(basis_[p]).value -= change * column_[p];
        }
        variable(id).value += change;
        work_ += 8 * row_count();
    };
    for (auto passed = breakpoints_.begin(); passed != next; ++passed) {
        Variable& item = variable(passed->id);
        const double other = item.value > item.lower ? item.lower : item.upper;
        times_inverse(passed->id, column_);
        move(passed->id, other - item.value);
        item.value = other;
    }
    times_inverse(next->id, column_);
    move(next->id, (leaving.value - target) / column_[position]);
    leaving.value = target;
    variable(next->id).reduced = 0;
    exchange(position, next->id, column_);
    return true;
}

DenseLp::Status DenseLp::solve(double cutoff, Budget& budget, int most_pivots) {
    const auto charged = [&](Status status) { return budget.charge(std::exchange(work_, 0)), status; };
    const int patience = most_pivots > 0 ? most_pivots : 500 + 20 * row_count();
    for (int iteration = 0; iteration < patience; ++iteration) {
        const bool worn = pivots_ > kPivotsBetweenInversions + row_count();
        if (worn) invert();
        if ((worn || iteration == 0) && !refresh()) reset(), refresh();
        if (objective_ > cutoff) return charged(Status::kAboveCutoff);
        const int position = most_infeasible();
        if (position < 0) return charged(Status::kOptimal);
        if (!iterate(position, cutoff)) return charged(Status::kAboveCutoff);
        if (iteration % 32 == 31 && budget.interrupted()) return charged(Status::kFailed);
    }
    if (most_pivots == 0) reset();
    return charged(Status::kFailed);
}

}  // namespace qstsp
