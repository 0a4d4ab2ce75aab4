#include "simplex/inverse.hpp"

#include <algorithm>
#include <cmath>

namespace qstsp {
namespace {

// Smaller entries are rounding. Skipping them is what keeps an exchange cheap.
constexpr double kNoise = 1e-12;

QSTSP_VECTORISED void add_multiple(double* sum, const double* other, double factor, int width) {
#pragma omp simd
    for (int k = 0; k < width; ++k) sum[k] += factor * other[k];
}

QSTSP_VECTORISED double dot_product(const double* a, const double* b, int width) {
    double sums[8] = {}, sum = 0;
    for (int first = 0; first < width; first += 8) {
#pragma omp simd
        for (int k = 0; k < 8; ++k) sums[k] += a[first + k] * b[first + k];
    }
    for (const double part : sums) sum += part;
    return sum;
}

// One pass serves both, since the time goes into fetching the strip.
QSTSP_VECTORISED void eliminate(double* fresh, const double* old, const double* column, double factor, double* overlap,
                                double share, int width) {
#pragma omp simd
    for (int k = 0; k < width; ++k) {
        const double was = old[k];
        overlap[k] += share * was;
        fresh[k] = was - factor * column[k];
    }
}

}  // namespace

void Strip::add(double factor, const Strip& other) { add_multiple(data(), other.data(), factor, width()); }

double Strip::dot(const Strip& other) const { return dot_product(data(), other.data(), width()); }

void Inverse::reset(int count) {
    while (!binding_.empty()) release(binding_.back());
    strips_.resize(count_ = count);
    precious_.resize(count, false);
}

void Inverse::add_row(const std::vector<Entry>& basic) {
    const int position = count_++;
    strips_.emplace_back(), precious_.push_back(false);
    for (const int row : binding_) {
        Strip& strip = strips_[row];
        double sum = 0;
        for (const Entry& entry : basic) sum += entry.value * strip[entry.index];
        strip.resize(count_);
        strip[position] = sum;
    }
}

void Inverse::remove(const std::vector<int>& new_rows, const std::vector<int>& new_positions, int count) {
    if (count == count_) return;
    std::vector<Strip> kept(count);
    for (int& row : binding_) {
        Strip& strip = kept[new_rows[row]] = std::move(strips_[row]);
        row = new_rows[row];
        for (int position = 0; position < count_; ++position) {
            if (new_positions[position] >= 0) strip[new_positions[position]] = strip[position];
        }
        std::fill(strip.data() + count, strip.data() + count_, 0.0);
        strip.resize(count);
    }
    strips_ = std::move(kept);
    precious_.resize(count_ = count);
}

void Inverse::read_line(int position, std::vector<Entry>& line) const {
    line.resize(binding_.size());
    int count = 0;
    for (const int row : binding_) {
        line[count] = {row, strips_[row][position]};
        count += std::abs(line[count].value) > kNoise;
    }
    line.resize(count);
}

const Strip& Inverse::set_aside(int row) {
    const Strip& old = aside_.emplace_back(row, std::move(strips_[row])).second;
    precious_[row] = false;
    strips_[row] = {};
    if (!spares_.empty()) strips_[row] = std::move(spares_.back()), spares_.pop_back();
    strips_[row].resize(count_);
    return old;
}

void Inverse::bind(int row, int position) {
    if (!spares_.empty()) strips_[row] = std::move(spares_.back()), spares_.pop_back();
    strips_[row].clear(count_);
    strips_[row][position] = -1;
    binding_.push_back(row);
}

void Inverse::pivot(int position, const std::vector<Entry>& line, const Strip& column, Strip& overlap) {
    overlap.clear(count_);
    for (const auto& [row, value] : line) {
        const double* old = precious_[row] ? set_aside(row).data() : strips_[row].data();
        const double factor = value / column[position];
        eliminate(strips_[row].data(), old, column.data(), factor, overlap.data(), value, overlap.width());
        strips_[row][position] = factor;
    }
}

void Inverse::release(int row) {
    if (precious_[row]) set_aside(row);
    spares_.push_back(std::exchange(strips_[row], {}));
    *std::ranges::find(binding_, row) = binding_.back();
    binding_.pop_back();
}

void Inverse::begin_trial() {
    binding_before_ = binding_;
    for (const int row : binding_) precious_[row] = true;
}

void Inverse::end_trial() {
    for (const int row : binding_) {
        if (!std::exchange(precious_[row], false)) spares_.push_back(std::exchange(strips_[row], {}));
    }
    for (auto& [row, strip] : aside_) strips_[row] = std::move(strip);
    aside_.clear();
    binding_.swap(binding_before_);
}

}  // namespace qstsp
