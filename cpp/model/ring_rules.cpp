#include "model/ring_rules.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <utility>

namespace qstsp {
namespace {

// A row that keeps fewer nodes out is left to `propagate`.
constexpr int kFewestKeptOut = 2;

}  // namespace

// Sums of integers are exact. Other sums are off by a share of the side, or of the terms that cancel in them.
void RingRules::add(std::span<const NodeWeight> terms, double lower, double upper) {
    RuleRow row{lower, upper, 0, 0, 0, 0, count_of(terms_), 0};
    bool integral = true;
    for (const NodeWeight& term : terms) {
        assert(std::isfinite(term.weight));
        if (term.weight == 0) continue;
        terms_.push_back(term), ++row.count;
        (term.weight > 0 ? row.positive : row.negative) += term.weight;
        row.unit = std::max(row.unit, std::abs(term.weight));
        integral &= term.weight == std::round(term.weight);
    }
    const double cancelling = std::min(row.positive, -row.negative), all = row.positive - row.negative;
    const auto slack = [&](double side) { return std::isinf(side) ? 0 : kLengthSlack * (std::abs(side) + cancelling); };
    if (integral && all < 0x1p53) {
        row.lower = std::ceil(lower - std::min(slack(lower), 1e-6));
        row.upper = std::floor(upper + std::min(slack(upper), 1e-6));
    } else {
        row.lower -= slack(lower), row.upper += slack(upper);
        row.safety = kRounding * all;
    }
    if (row.unit == 0) row.unit = 1;
    rows_.push_back(row);
}

void RingRules::add(PairRow row) {
    const int count = count_of(row.weights);
    row.savers.resize(count);
    for (int node = 0; node < count; ++node) {
        const double* pairs = row.pairs[node];
        for (int other = 0; other < count; ++other) {
            if (pairs[other] < 0) row.savers[node].push_back(other);
        }
        std::ranges::sort(row.savers[node], {}, [&](int other) { return std::pair(pairs[other], other); });
    }
    pair_rows_.push_back(std::make_shared<const PairRow>(std::move(row)));
}

// In a pair row, an open node brings its rise beside the fixed ones, and half of each pair with the other open nodes
// that join. At worst, those are the ones that save most.
double RingRules::weigh(std::span<const int> fixed, std::span<const int> open, int most,
                        std::vector<double>& weights) const {
    double capacity = kInfinity, total = 0;
    if (knapsack_) {
        capacity = 1, weights.clear();
        for (const int node : fixed) capacity -= (*knapsack_)[node];
        for (const int node : open) total += weights.emplace_back((*knapsack_)[node]);
    }
    thread_local std::vector<double> own;
    thread_local std::vector<char> is_open;
    for (const auto& row : pair_rows_) {
        if (!(row->limit > 0)) continue;
        const double unit = row->pruning() * (1 + kPruningLengthSlack), left = 1 - row->sum(fixed) / unit;
        is_open.assign(row->weights.size(), false), own.clear();
        for (const int node : open) is_open[node] = true;
        double sum = 0;
        for (const int node : open) {
            double weight = row->rise(node, fixed);
            for (int partners = 1; const int other : row->savers[node]) {
                if (partners >= most) break;
                if (is_open[other]) weight += row->pairs[node][other] / 2, ++partners;
            }
            sum += own.emplace_back(std::clamp(weight / unit, 0.0, 2.0));
        }
        if (capacity == kInfinity || sum * capacity > total * left) capacity = left, total = sum, weights = own;
    }
    return capacity;
}

RingRules RingRules::with(const RingRules& others, int node_count) const {
    RingRules both = *this;
    both.sizes = {std::max(sizes.least, others.sizes.least), std::min(sizes.most, others.sizes.most)};
    for (RuleRow row : others.rows_) row.first += term_count(), both.rows_.push_back(row);
    both.terms_.insert(both.terms_.end(), others.terms_.begin(), others.terms_.end());
    both.pair_rows_.insert(both.pair_rows_.end(), others.pair_rows_.begin(), others.pair_rows_.end());
    both.index(node_count);
    return both;
}

void RingRules::index(int node_count) {
    if (!has_rows()) return;
    first_at_.assign(node_count + 1, 0);
    for (const NodeWeight& term : terms_) ++first_at_[term.node];
    std::partial_sum(first_at_.begin(), first_at_.end(), first_at_.begin());
    by_node_.resize(terms_.size());
    for (int r = row_count() - 1; r >= 0; --r) {
        for (const auto& [node, weight] : terms(rows_[r])) by_node_[--first_at_[node]] = {r, weight};
    }
}

// No ring has more of a row's positive weights than the lightest of them that fit beside all its negative ones.
void RingRules::derive_limits(int node_count) {
    int most_kept_out = kFewestKeptOut - 1;
    for (const RuleRow& row : rows_) {
        std::vector<double> weights;
        for (const NodeWeight& term : terms(row)) weights.push_back(term.weight);
        std::ranges::sort(weights);
        int kept_out = count_of(weights);
        for (double sum = 0; const double weight : weights)
            kept_out -= (sum += weight) <= row.upper + row.safety || weight < 0;
        sizes.most = std::min(sizes.most, node_count - kept_out);
        if (row.negative < 0 || row.upper <= 0 || kept_out <= most_kept_out) continue;
        most_kept_out = kept_out;
        weights.assign(node_count, 0);
        const double capacity = (row.upper + row.safety) * (1 + kPruningLengthSlack);
        for (const auto& [node, weight] : terms(row)) weights[node] = std::min(weight / capacity, 2.0);
        knapsack_ = std::make_shared<const std::vector<double>>(std::move(weights));
    }
}

// No further node lowers the sum, so the fixed nodes must keep the limit, alone and with any one that joins them.
bool RingRules::propagate(const PairRow& row, std::vector<std::uint8_t>& states, bool& changed) const {
    const std::vector<int> fixed = members_by(count_of(states), [&](int node) { return states[node] == kIn; });
    const double sum = row.sum(fixed);
    for (int node = 0; node < count_of(states); ++node) {
        if (states[node] == kOpen && sum + row.rise(node, fixed) > row.pruning()) states[node] = kOut, changed = true;
    }
    return sum <= row.pruning();
}

// The open nodes can bring a row's sum down to `least` or up to `most`. Either choice for an open node moves one of
// those by its weight; if that passes a side, no ring makes that choice. A row without open nodes is summed just as
// `allow` does it, so the two agree.
bool RingRules::propagate(std::vector<std::uint8_t>& states) const {
    for (bool changed = true; std::exchange(changed, false);) {
        for (const auto& row : pair_rows_) {
            if (!propagate(*row, states, changed)) return false;
        }
        for (const RuleRow& row : rows_) {
            double fixed = 0, down = 0, up = 0;
            for (const auto& [node, weight] : terms(row)) {
                if (states[node] == kIn) fixed += weight;
                if (states[node] == kOpen) (weight > 0 ? up : down) += weight;
            }
            const double safety = up > down ? row.safety : 0, least = fixed + down, most = fixed + up;
            const double may_rise = row.upper + safety - least, may_fall = most - (row.lower - safety);
            if (may_rise < 0 || may_fall < 0) return false;
            if (std::min(may_rise, may_fall) >= row.unit) continue;
            for (const auto& [node, weight] : terms(row)) {
                if (states[node] != kOpen || std::abs(weight) <= std::min(may_rise, may_fall)) continue;
                states[node] = (std::abs(weight) > may_rise) == (weight > 0) ? kOut : kIn;
                changed = true;
            }
        }
    }
    return true;
}

}  // namespace qstsp
