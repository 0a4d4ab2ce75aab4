#include "subset/worth_bound.hpp"

#include <algorithm>

namespace qstsp {
namespace {

// How sharply a difference in likelihood moves a pair's revenue.
constexpr float kSharpness = 1.0;
constexpr float kLikelihoodStep = 1.0;
constexpr float kPriceStep = 0.35;
constexpr float kWeightPriceStep = 0.5;

// A node that looks hopeless is priced as if it had this chance, since its worth still decides whether it is dropped.
constexpr float kLeastLikelihood = 0.3;

// Go on while this many more rounds like the last would prune.
constexpr double kHope = 4;

}  // namespace

// The pairs are summed in single precision. Revenues are rounded up by more than a rest's few operations can lose,
// weights are rounded down, and sums are raised by what they can lose.
WorthBound::WorthBound(const Instance& instance) {
    const int n = instance.n;
    if (instance.has_length_limit() && instance.max_length > 0) weight_unit_ = instance.max_length;
    const double largest = instance.revenue_table ? *std::max_element(instance.revenues(0), instance.revenues(n)) : 0;
    money_unit_ = largest > 0 ? largest : instance.typical;
    if (largest <= 0) return;
    all_revenue_.reshape(n, n);
    const double factor = (1 + 16 * kFloatError) / money_unit_;
    for (int i = 0; i < n; ++i) {
        const double* row = instance.revenues(i);
        for (int j = 0; j < n; ++j) all_revenue_[i][j] = row[j] > 0 ? static_cast<float>(row[j] * factor + 1e-20) : 0;
    }
}

QSTSP_VECTORISED void WorthBound::begin(const std::vector<int>& open, const std::vector<Share>& shares,
                                        Budget& budget) {
    const int count = most = count_of(open), width = padded(count, kLanes);
    bound = kInfinity;
    with.assign(count, bound);
    without.assign(count, bound);
    blocks_.assign(width / kLanes, {});
    for (int i = 0; i < count; ++i) {
        Block& block = blocks_[i / kLanes];
        const Share& share = shares[open[i]];
        block.likelihood[i % kLanes] = share.likelihood;
        block.place_price[i % kLanes] = share.place_price;
        block.weight_price[i % kLanes] = share.weight_price;
    }
    budget.charge(300 + 20 * count);
    if (all_revenue_.empty()) return;
    revenue_.reshape(count, width);
    // Four rows at a time share the loads of the column numbers.
    const int* nodes = open.data();
    for (int i = 0; i < count; i += 4) {
        const float* sources[4];
        float* rows[4];
        for (int k = 0; k < 4; ++k) {
            sources[k] = all_revenue_[open[std::min(i + k, count - 1)]];
            rows[k] = revenue_[std::min(i + k, count - 1)];
            std::fill_n(rows[k] + width - kLanes, kLanes, 0.0f);
        }
#pragma GCC unroll 1
        for (int j = 0; j < count; ++j) {
            const int node = nodes[j];
            for (int k = 0; k < 4; ++k) rows[k][j] = sources[k][node];
        }
    }
    budget.charge(1.0 * count * count);
}

void WorthBound::end(const std::vector<int>& open, std::vector<Share>& shares) const {
    for (int i = 0; i < count_of(open); ++i) {
        const Block& block = blocks_[i / kLanes];
        shares[open[i]] = {block.likelihood[i % kLanes], block.place_price[i % kLanes], block.weight_price[i % kLanes]};
    }
}

// Works on a block of nodes at a time, so that no sum runs across a vector.
QSTSP_VECTORISED void WorthBound::add_up(int count) {
    for (int b = 0; b < count_of(blocks_); ++b) {
        Block mine = blocks_[b];
        float inverse[kLanes];
        for (int k = 0; k < kLanes; ++k) {
            inverse[k] = 1 / std::max(mine.likelihood[k], kLeastLikelihood);
            mine.own[k] = mine.rest[k] = mine.active[k] = mine.partners[k] = mine.partner_weight[k] = 0;
        }
        for (int j = 0; j < count; ++j) {
            const float* revenue = revenue_[j] + b * kLanes;
            const Block& other = blocks_[j / kLanes];
            const float y_j = other.likelihood[j % kLanes], a_j = other.place_price[j % kLanes];
            const float b_j = other.weight_price[j % kLanes], w_j = other.weight[j % kLanes];
#pragma GCC unroll 1
            for (int k = 0; k < kLanes; ++k) {
                const float raw =
                    revenue[k] - mine.place_price[k] - a_j - mine.weight_price[k] * w_j - b_j * mine.weight[k];
                const float active = raw > 0 ? 1.0f : 0.0f, rest = raw * active;
                const float lean = 0.5f + kSharpness * (y_j - mine.likelihood[k]), floored = lean > 0 ? lean : 0.0f;
                const float part = floored < 1 ? floored : 1.0f;
                const float chance = active * (part + (1 - part) * y_j * inverse[k]);
                mine.own[k] += part * rest;
                mine.rest[k] += rest;
                mine.active[k] += active;
                mine.partners[k] += chance;
                mine.partner_weight[k] += chance * w_j;
            }
        }
        blocks_[b] = mine;
    }
}

// A node above the margin sheds revenue and one below takes it on. Each price takes a damped Newton step towards
// the point where the node's likely partners just fill its room.
QSTSP_VECTORISED void WorthBound::improve(int count, const Room& room, float step) {
    float squares = 0;
    for (int i = 0; i < count; ++i) {
        Block& block = blocks_[i / kLanes];
        block.surplus[i % kLanes] = static_cast<float>(std::clamp(knapsack_.surplus(i) / money_unit_, -1e6, 1e6));
        const double stake = block.rest[i % kLanes] + 0.5 * std::abs(gain[i]) / money_unit_;
        block.agility[i % kLanes] = static_cast<float>(step / std::max(stake, 1e-9));
        squares += block.weight[i % kLanes] * block.weight[i % kLanes];
    }
    const float per_square = room.capacity < kInfinity && squares > 0 ? kWeightPriceStep * count / squares : 0;
    const float capacity = per_square > 0 ? room.capacity / weight_unit_ : 0, places = room.most - 1;
    for (Block& block : blocks_) {
#pragma GCC unroll 1
        for (int k = 0; k < kLanes; ++k) {
            // A node with no pair left has prices that are too high, by an unknown amount.
            const float active = block.active[k], keep = active == 0 ? 0.8f : 1.0f;
            const float slope = block.rest[k] / (active * (active + 2) + 1e-9f);
            const float y = block.likelihood[k] + block.agility[k] * block.surplus[k];
            const float a = keep * block.place_price[k] + kPriceStep * slope * (block.partners[k] - places);
            const float b = keep * block.weight_price[k] +
                            per_square * slope * (block.partner_weight[k] - capacity + block.weight[k]);
            block.likelihood[k] = y;
            block.place_price[k] = a > 1e-18f ? a : 0.0f;
            block.weight_price[k] = b > 1e-18f ? b : 0.0f;
        }
    }
}

// Clips the likelihoods to [0, 1], shifting them by Newton steps until they just fill whichever limit binds.
QSTSP_VECTORISED void WorthBound::fit_likelihoods(const Room& room) {
    const auto clipped = [](float y) {
        const float floored = y > 1e-6f ? y : 0.0f;
        return floored < 1 ? floored : 1.0f;
    };
    const bool by_weight = knapsack_.price() > 0, binds = by_weight || knapsack_.taken_count() == room.most;
    const float target = by_weight ? room.capacity / weight_unit_ : room.most, each = by_weight ? 0 : 1,
                per_weight = 1 - each;
    for (int pass = 0; pass < 2 && binds; ++pass) {
        float used = 0, give = 0, all_give = 0;
        for (const Block& block : blocks_) {
#pragma omp simd reduction(+ : used, give, all_give)
            for (int k = 0; k < kLanes; ++k) {
                const float size = each + per_weight * block.weight[k], y = block.likelihood[k];
                used += size * clipped(y);
                give += y > 0 && y < 1 ? size * size * block.agility[k] : 0.0f;
                all_give += size * size * block.agility[k];
            }
        }
        const float shift = (target - used) / (give + 0.1f * all_give + 1e-30f);
        for (Block& block : blocks_) {
#pragma GCC unroll 1
            for (int k = 0; k < kLanes; ++k)
                block.likelihood[k] += shift * block.agility[k] * (each + per_weight * block.weight[k]);
        }
    }
    for (Block& block : blocks_) {
#pragma GCC unroll 1
        for (int k = 0; k < kLanes; ++k) block.likelihood[k] = clipped(block.likelihood[k]);
    }
}

void WorthBound::round(double sure, Room room, double need, float step, Budget& budget) {
    const int count = count_of(gain);
    room.most = std::min(room.most, most);
    room.most = most = most_that_fit(weight.data(), count, room.capacity, room.most);
    if (room.most < room.least || room.capacity < 0) return void(bound = -kInfinity);

    const bool pairs = !all_revenue_.empty() && room.most >= 2, limited = room.capacity < kInfinity;
    const double factor = (1 - 2 * kFloatError) / weight_unit_;
    for (int i = 0; i < count && limited; ++i) {
        const double scaled = std::min(weight[i] * factor, 1.0);
        blocks_[i / kLanes].weight[i % kLanes] = scaled < 1e-9 ? 0 : static_cast<float>(scaled);
    }
    trial_ = gain;
    if (pairs) add_up(count);
    for (int i = 0; i < count && pairs; ++i) {
        const Block& block = blocks_[i / kLanes];
        const int k = i % kLanes;
        const double spare = limited ? std::max(0.0, room.capacity / weight_unit_ - block.weight[k]) : 0;
        const double outright = 1.0 * block.place_price[k] * (room.most - 1) + block.weight_price[k] * spare;
        trial_[i] += money_unit_ * (block.own[k] + outright) * (1 + (count + 4) * kFloatError);
    }
    knapsack_.solve(trial_.data(), weight.data(), count, room);
    budget.charge(500 + (limited ? 110 : 60) * count + (pairs ? 0.5 * count * padded(count, kLanes) : 0));
    if (sure + knapsack_.bound() < bound) bound = sure + knapsack_.bound(), worth = trial_;
    if (bound < need) return;
    for (int i = 0; i < count; ++i) {
        with[i] = std::min(with[i], sure + knapsack_.bound_with(i));
        without[i] = std::min(without[i], sure + knapsack_.bound_without(i));
    }
    improve(count, room, step);
    fit_likelihoods(room);
}

void WorthBound::solve(const std::vector<int>& open, double sure, const Room& room, double need, int steps,
                       std::vector<Share>& shares, Budget& budget, bool thorough) {
    begin(open, shares, budget);
    for (int step = 0; step < (all_revenue_.empty() ? 1 : steps); ++step) {
        const double before = bound;
        round(sure, room, need, kLikelihoodStep, budget);
        if (bound < need || bound == -kInfinity) return;
        if (step >= 1 && !thorough && kHope * (before - bound) < bound - need) break;
        if (open.size() > 200 && budget.interrupted()) break;
    }
    end(open, shares);
}

}  // namespace qstsp
