#include "simplex/first_order_lp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qstsp {
namespace {

constexpr int kSteps = 100;  // between two restarts

// At a restart, the weight moves this share of the way to the ratio of how far the two sides have gone.
constexpr double kSmoothing = 0.2;

// One side's half of a step. `moved` gets the projected point, and `reflected` its mirror image of the old one.
QSTSP_VECTORISED void project(const float* old, const float* slope, const float* pull, const float* steps, float rate,
                              const float* lower, const float* upper, float* moved, float* reflected, int count) {
#pragma omp simd
    for (int k = 0; k < count; ++k) {
        const float free = old[k] + rate * steps[k] * (slope[k] - pull[k]);
        const float above = free > lower[k] ? free : lower[k];
        moved[k] = above < upper[k] ? above : upper[k];
        reflected[k] = 2 * moved[k] - old[k];
    }
}

QSTSP_VECTORISED void blend(const float* reflected, const float* start, float share, float* next, int count) {
#pragma omp simd
    for (int k = 0; k < count; ++k) next[k] = reflected[k] + share * (start[k] - reflected[k]);
}

double scaled_distance(const std::vector<float>& a, const std::vector<float>& b, const std::vector<float>& steps) {
    double sum = 0;
    for (int k = 0; k < count_of(a); ++k) sum += (a[k] - b[k]) * (a[k] - b[k]) / steps[k];
    return std::sqrt(sum);
}

}  // namespace

void FirstOrderLp::SparseLines::multiply(const std::vector<float>& by, std::vector<float>& product) const {
    const FloatTerm* term = terms.data();
    for (int line = 0; line + 1 < count_of(first); ++line) {
        float even = 0, odd = 0;
        const FloatTerm* end = terms.data() + first[line + 1];
        for (; term + 1 < end; term += 2)
            even += term[0].value * by[term[0].index], odd += term[1].value * by[term[1].index];
        if (term < end) even += term->value * by[term->index], ++term;
        product[line] = even + odd;
    }
}

void FirstOrderLp::add_column(double cost, double lower, double upper, double value, bool continues) {
    continues_.push_back(continues);
    costs_.push_back(cost), lower_.push_back(lower), upper_.push_back(upper), values_.push_back(value);
}

void FirstOrderLp::add_row(double least, std::vector<Entry> columns, double dual) {
    std::ranges::sort(columns, {}, &Entry::index);
    const auto add = [&](int column, double value) {
        if (count_of(rows_.terms) == rows_.first.back() || rows_.terms.back().index != column)
            rows_.terms.push_back({column, 0});
        if ((rows_.terms.back().value += value) == 0) rows_.terms.pop_back();
    };
    for (const auto& [column, value] : columns) {
        if (continues_[column]) add(column - 1, -value);
        add(column, value);
    }
    rows_.first.push_back(count_of(rows_.terms)), least_.push_back(least), duals_.push_back(dual);
}

void FirstOrderLp::set_column_bounds(int column, double lower, double upper) {
    lower_[column] = lower, upper_[column] = upper;
    values_[column] = std::clamp<float>(values_[column], lower, upper);
}

void FirstOrderLp::remove_rows(const std::vector<char>& gone) {
    SparseLines kept;
    int count = 0;
    for (int row = 0; row < count_of(gone); ++row) {
        if (gone[row]) continue;
        kept.terms.insert(kept.terms.end(), rows_.terms.begin() + rows_.first[row],
                          rows_.terms.begin() + rows_.first[row + 1]);
        kept.first.push_back(count_of(kept.terms));
        least_[count] = least_[row], duals_[count++] = duals_[row];
    }
    rows_ = std::move(kept), least_.resize(count), duals_.resize(count);
}

// Also sets the steps, each to one over the summed sizes of its line.
void FirstOrderLp::transpose() {
    columns_.first.assign(costs_.size() + 1, 0), columns_.terms.resize(rows_.terms.size());
    for (const FloatTerm& term : rows_.terms) ++columns_.first[term.index + 1];
    std::partial_sum(columns_.first.begin(), columns_.first.end(), columns_.first.begin());
    std::vector<int> next = columns_.first;
    column_steps_.assign(costs_.size(), 1e-3f), row_steps_.assign(least_.size(), 1e-3f);
    for (int row = 0; row < count_of(least_); ++row) {
        float factor = 0;  // of the columns from this term's down to the next term's
        for (int at = rows_.first[row + 1] - 1; at >= rows_.first[row]; --at) {
            const auto [column, value] = rows_.terms[at];
            const int below = at > rows_.first[row] ? rows_.terms[at - 1].index : -1;
            columns_.terms[next[column]++] = {row, value};
            factor += value;
            for (int own = column; own > below && factor != 0; --own) {
                column_steps_[own] += std::abs(factor), row_steps_[row] += std::abs(factor);
                factor *= continues_[own];
            }
        }
    }
    for (std::vector<float>* steps : {&column_steps_, &row_steps_}) {
        for (float& step : *steps) step = 1 / step;
    }
}

void FirstOrderLp::run() {
    const int n = count_of(costs_), m = count_of(least_);
    const std::vector<float> first_x = values_, first_y = duals_, zeros(m, 0), unlimited(m, 1e30f);
    std::vector<float> x = values_, y = duals_, prices(n), sums(m), mirror_x(n), mirror_y(m);
    for (int step = 0; step < kSteps; ++step) {
        columns_.multiply(y, prices);
        for (int k = n - 1; k > 0; --k) prices[k - 1] += continues_[k] * prices[k];
        project(x.data(), prices.data(), costs_.data(), column_steps_.data(), 1 / weight_, lower_.data(), upper_.data(),
                values_.data(), mirror_x.data(), n);
        blend(mirror_x.data(), first_x.data(), 1.0f / (step + 2), x.data(), n);
        for (int k = 1; k < n; ++k) mirror_x[k] += continues_[k] * mirror_x[k - 1];
        rows_.multiply(mirror_x, sums);
        project(y.data(), least_.data(), sums.data(), row_steps_.data(), weight_, zeros.data(), unlimited.data(),
                duals_.data(), mirror_y.data(), m);
        blend(mirror_y.data(), first_y.data(), 1.0f / (step + 2), y.data(), m);
    }
    const double primal = scaled_distance(values_, first_x, column_steps_),
                 dual = scaled_distance(duals_, first_y, row_steps_);
    if (primal > 1e-6 && dual > 1e-6)
        weight_ = std::clamp(weight_ * std::pow(dual / primal / weight_, kSmoothing), 1e-4, 1e4);
}

void FirstOrderLp::improve(Budget& budget) {
    transpose();
    if (!budget.interrupted()) run();
    budget.charge(6.0 * rows_.terms.size() +
                  kSteps * (2.0 * rows_.terms.size() + 7.0 * (costs_.size() + least_.size())));
}

}  // namespace qstsp
