#include "sdp/node_cut_duals.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "sdp/centre.hpp"

namespace qstsp {
namespace {

constexpr int kFloats = 16;  // in the widest vector

// The longest step, and the most that a step may change the matrix, squared, for each unit that the multipliers travel.
constexpr float kFullPace = 0.2, kMostChange = 15;
constexpr float kCrowding = 0.03;
constexpr float kIdle = 0.04;  // a cut whose multipliers add up to less is dropped

// How often a round tries each node k, as the condition for a cut: of its own, of a fixed node, and of another.
constexpr double kOwnCut = 0.2, kFixedCut = 0.15, kOtherCut = 0.15;
constexpr float kLeastCondition = 0.05, kLeastSiteChance = 0.15;
constexpr float kPerNode = 0.03;  // added to its capacity, so that small cuts come first

// Towards 0 by this much, and no further.
inline float shrunk(float value, float amount) { return std::copysign(positive_part(std::abs(value) - amount), value); }

}  // namespace

NodeCutDuals::NodeCutDuals(const Instance& instance) : finder_(instance), row_of_(instance.n) {}

// A fixed node of the cut may be one of the two. The others must then still hold one, if the site is chosen.
NodeCutDuals::CutRow* NodeCutDuals::add(NodeCut cut) {
    std::vector<SignTerm> terms{{0, 0}};
    float needed = 2;
    for (const int node : cut.nodes) {
        if (row_of_[node] > 0) terms.push_back({row_of_[node], 1});
        needed -= row_of_[node] == 0;
    }
    const int site = row_of_[cut.site];
    if (needed <= 0 || site < 0) return nullptr;
    terms[0].weight = count_of(terms) - 1 - (site == 0 ? 2 : 1) * needed;
    if (site > 0) terms.push_back({site, -needed});
    const auto is_same = [](SignTerm a, SignTerm b) { return a.row == b.row && a.weight == b.weight; };
    if (std::ranges::any_of(rows_, [&](const CutRow& row) { return std::ranges::equal(row.terms, terms, is_same); }))
        return nullptr;
    const std::vector<float> zeros(width_, 0);
    return &rows_.emplace_back(CutRow{std::move(cut), std::move(terms), 0, zeros, zeros, zeros});
}

// Cuts that share their nodes with many others take shorter steps, since they all push the same vectors.
void NodeCutDuals::size_steps() {
    std::vector<float> crowds(order_, 0);
    for (const CutRow& row : rows_) {
        for (const auto [k, weight] : row.terms) crowds[k] += std::abs(weight);
    }
    for (CutRow& row : rows_) {
        float stiffness = 1e-3;
        for (const auto [k, weight] : row.terms)
            stiffness += std::abs(weight) * (std::abs(weight) + kCrowding * crowds[k]);
        row.size = 1 / stiffness;
    }
}

void NodeCutDuals::set_up(const std::vector<int>& fixed, const std::vector<int>& open, double balance,
                          const std::vector<PricedCut>& cuts) {
    fixed_ = fixed, open_ = open, balance_ = balance, order_ = count_of(open) + 1, width_ = padded(order_, kFloats);
    std::ranges::fill(row_of_, -1);
    for (const int node : fixed) row_of_[node] = 0;
    for (int k = 1; k < order_; ++k) row_of_[open[k - 1]] = k;
    rows_.clear();
    for (const auto& [cut, multipliers] : cuts) {
        CutRow* row = add(cut);
        for (int k = 1; row && k < order_; ++k) row->applied[k] = row->multipliers[k] = multipliers[open[k - 1]];
    }
    pace_ = kFullPace;
    earlier_sum_.assign(order_, width_, 0), sum_.assign(order_, width_, 0);
    size_steps(), renew();
}

std::vector<NodeCutDuals::PricedCut> NodeCutDuals::saved() const {
    std::vector<PricedCut> cuts;
    for (const CutRow& row : rows_) {
        cuts.push_back({row.cut, std::vector<float>(row_of_.size(), 0)});
        for (int k = 1; k < order_; ++k) cuts.back().multipliers[open_[k - 1]] = row.multipliers[k];
    }
    return cuts;
}

void NodeCutDuals::vet(const std::vector<std::uint8_t>& states, std::vector<PricedCut>& cuts) {
    for (int node = 0; node < count_of(states); ++node) finder_.capacity[node] = states[node] == kOut ? -1 : 1;
    std::erase_if(cuts, [&](const PricedCut& own) { return states[own.cut.anchor] != kIn || !finder_.parts(own.cut); });
}

// Gives each node its chance where the sign of row k is this one. False if that is too unlikely to matter.
bool NodeCutDuals::condition(const Matrix<float>& products, int k, float sign) {
    const float chance = (1 + sign * products[0][k]) / 2;
    if (!(chance >= kLeastCondition)) return false;
    std::ranges::fill(finder_.capacity, -1);
    for (const int node : fixed_) finder_.capacity[node] = 1;
    for (int j = 1; j < order_; ++j) {
        const float both = (1 + products[0][j] + sign * (products[0][k] + products[k][j])) / 4;
        finder_.capacity[open_[j - 1]] = clipped(both / chance) + kPerNode;
    }
    return true;
}

void NodeCutDuals::find_cut(int site) {
    const int anchor = fixed_[random_.below(count_of(fixed_))];
    const float chance = finder_.capacity[site];
    if (anchor == site || chance < kLeastSiteChance) return;
    for (float& capacity : finder_.capacity) capacity = std::min(1.0f, capacity / chance);
    if (std::optional<NodeCut> cut = finder_.find(site, anchor)) add(std::move(*cut));
}

// Tries only a sample: the rounds are many, and a child keeps the cuts of its parent.
void NodeCutDuals::separate(const Matrix<float>& products, Budget& budget) {
    std::erase_if(rows_, [](const CutRow& row) {
        float size = 0;
        for (const float multiplier : row.multipliers) size += std::abs(multiplier);
        return size < kIdle;
    });
    for (int k = 1; k < order_ && !fixed_.empty(); ++k) {
        const double draw = random_.uniform();
        if (draw < kOwnCut) {
            if (condition(products, k, 1)) find_cut(open_[k - 1]);
        } else if (draw < kOwnCut + kFixedCut) {
            if (condition(products, k, random_.below(2) ? 1 : -1)) find_cut(fixed_[random_.below(count_of(fixed_))]);
        } else if (draw < kOwnCut + kFixedCut + kOtherCut) {
            if (condition(products, k, 1)) find_cut(open_[random_.below(order_ - 1)]);
        }
    }
    size_steps();
    budget.charge(std::exchange(finder_.nanoseconds, 0) + order_ * (300.0 + 2 * rows_.size()));
}

// With u_k for the sum of the terms times s_k, the two products are u_0 + u_k and u_0 - u_k. The pace adapts as
// in Applegate and others' PDLP.
QSTSP_VECTORISED void NodeCutDuals::step(const Matrix<float>& products, Budget& budget) {
    if (rows_.empty()) return;
    const int width = width_, order = order_;
    float travel = 0;
    for (CutRow& row : rows_) {
        const float size = pace_ * row.size;
        float plain = 0, squares[kFloats] = {};
        for (const auto [j, weight] : row.terms) plain += size * weight * products[j][0];
        for (int first = 0; first < width; first += kFloats) {
            float moves[kFloats] = {};
            for (const auto [j, weight] : row.terms) {
                const float *own = products[j] + first, factor = size * weight;
#pragma omp simd
                for (int k = 0; k < kFloats; ++k) moves[k] += factor * own[k];
            }
            float *multipliers = &row.multipliers[first], *applied = &row.applied[first], *sum = &row.sum[first];
#pragma omp simd
            for (int k = 0; k < kFloats; ++k) {
                const float is_open = (first + k > 0) & (first + k < order) ? 1.0f : 0.0f;
                const float next = is_open * shrunk(multipliers[k] - moves[k], plain);
                const float further = is_open * shrunk(next - moves[k], plain);
                squares[k] += (further - applied[k]) * (further - applied[k]);
                multipliers[k] = next, sum[k] += next, applied[k] = further;
            }
        }
        float square = 0;
#pragma omp simd reduction(+ : square)
        for (int k = 0; k < kFloats; ++k) square += squares[k];
        travel += square / size;
    }
    const float change = renew();
    if (travel > 0 && change > 0) pace_ = std::min({kFullPace, 1.1f * pace_, pace_ * kMostChange * travel / change});
    budget.charge(width * (0.8 * rows_.size() + 1.0 * order));
}

void NodeCutDuals::average(int steps) {
    for (CutRow& row : rows_) {
        for (int k = 0; k < width_; ++k) row.applied[k] = std::exchange(row.sum[k], 0) / steps;
    }
    renew();
}

// Sets `sum` so that s'(sum)s / 2, plus what is returned, is the sum of all the products times their multipliers.
template <typename T>
[[gnu::always_inline]] inline double NodeCutDuals::gather(Matrix<T>& sum) const {
    thread_local Matrix<T> half;
    thread_local std::vector<T> line;
    const int width = width_, order = order_;
    half.assign(order, width, 0), line.resize(width);
    T* factors = line.data();
    const auto add_factors = [&](int j, T weight) {
        T* cells = half[j];
        for (int first = 0; first < width; first += kFloats) {
#pragma omp simd
            for (int k = first; k < first + kFloats; ++k) cells[k] += weight * factors[k];
        }
    };
    for (const CutRow& row : rows_) {
        T size = 0;
        const float* applied = row.applied.data();
#pragma omp simd reduction(+ : size) simdlen(kFloats)
        for (int k = 0; k < width; ++k) factors[k] = applied[k], size += std::abs(factors[k]);
        for (const auto [j, weight] : row.terms) add_factors(j, weight), half[j][0] += weight * size;
    }
    double constant = 0;
    for (int i = 0; i < order; ++i) constant += std::exchange(half[i][i], 0);
    for (int i = 0; i < order; ++i) {
        for (int j = 0; j < i; ++j) sum[i][j] = sum[j][i] = half[i][j] + half[j][i];
    }
    return constant + centre(sum, order, static_cast<T>(balance_));
}

// Returns the squared size of the change.
QSTSP_VECTORISED float NodeCutDuals::renew() {
    std::swap(sum_, earlier_sum_);
    constant_ = gather(sum_);
    float change = 0;
    const float *now = sum_[0], *before = earlier_sum_[0];
#pragma omp simd reduction(+ : change) simdlen(kFloats)
    for (int cell = 0; cell < order_ * width_; ++cell)
        change += (now[cell] - before[cell]) * (now[cell] - before[cell]);
    return change;
}

QSTSP_VECTORISED double NodeCutDuals::add_to(Matrix<float>& matrix) const {
    if (rows_.empty()) return 0;
    for (int i = 0; i < order_; ++i) std::transform(matrix[i], matrix[i] + order_, sum_[i], matrix[i], std::plus{});
    return constant_;
}

double NodeCutDuals::add_to(Matrix<double>& matrix) const {
    if (rows_.empty()) return 0;
    Matrix<double> sum(order_, width_, 0);
    double constant = gather(sum);
    for (int i = 0; i < order_; ++i) std::transform(matrix[i], matrix[i] + order_, sum[i], matrix[i], std::plus{});
    for (const CutRow& row : rows_) {  // terms may cancel, and their rounding does not
        for (const float multiplier : row.applied) constant += kRounding * std::abs(multiplier) * order_;
    }
    return constant;
}

}  // namespace qstsp
