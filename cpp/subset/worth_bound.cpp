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

ScaledRevenue::ScaledRevenue(const Instance& instance) {
    const int n = instance.n;
    if (instance.has_length_limit() && instance.max_length > 0) weight_unit = instance.max_length;
    const double largest = instance.revenue_table ? *std::max_element(instance.revenues(0), instance.revenues(n)) : 0;
    money_unit = largest > 0 ? largest : instance.typical;
    if (largest <= 0) return;
    table.reshape(n, n);
    const double factor = (1 + 16 * kFloatError) / money_unit;
    for (int i = 0; i < n; ++i) {
        const double* row = instance.revenues(i);
        for (int j = 0; j < n; ++j) table[i][j] = row[j] > 0 ? static_cast<float>(row[j] * factor + 1e-20) : 0;
    }
}

QSTSP_VECTORISED void WorthBound::begin(const std::vector<int>& open, const std::vector<Share>& shares,
                                        Budget& budget) {
    const int count = count_of(open), width = padded(count, kLanes);
    forget(count);
    blocks_.assign(width / kLanes, {});
    for (int i = 0; i < count; ++i) {
        Block& block = blocks_[i / kLanes];
        const Share& share = shares[open[i]];
        block.likelihood[i % kLanes] = share.likelihood;
        block.place_price[i % kLanes] = share.place_price;
        block.weight_price[i % kLanes] = share.weight_price;
    }
    budget.charge(300 + 20 * count);
    if (revenue.table.empty()) return;
    revenue_.reshape(count, width);
    // Four rows at a time share the loads of the column numbers.
    const int* nodes = open.data();
    for (int i = 0; i < count; i += 4) {
        const float* sources[4];
        float* rows[4];
        for (int k = 0; k < 4; ++k) {
            sources[k] = revenue.table[open[std::min(i + k, count - 1)]];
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
            const float* earned = revenue_[j] + b * kLanes;
            const Block& other = blocks_[j / kLanes];
            const float y_j = other.likelihood[j % kLanes], a_j = other.place_price[j % kLanes];
            const float b_j = other.weight_price[j % kLanes], w_j = other.weight[j % kLanes];
#pragma GCC unroll 1
            for (int k = 0; k < kLanes; ++k) {
                const float raw =
                    earned[k] - mine.place_price[k] - a_j - mine.weight_price[k] * w_j - b_j * mine.weight[k];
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
QSTSP_VECTORISED void WorthBound::improve(int count, const Room& room) {
    float squares = 0;
    for (int i = 0; i < count; ++i) {
        Block& block = blocks_[i / kLanes];
        block.surplus[i % kLanes] =
            static_cast<float>(std::clamp(knapsack_.surplus(i) / revenue.money_unit, -1e6, 1e6));
        const double stake = block.rest[i % kLanes] + 0.5 * std::abs(gain[i]) / revenue.money_unit;
        block.agility[i % kLanes] = static_cast<float>(kLikelihoodStep / std::max(stake, 1e-9));
        squares += block.weight[i % kLanes] * block.weight[i % kLanes];
    }
    const float per_square = room.capacity < kInfinity && squares > 0 ? kWeightPriceStep * count / squares : 0;
    const float capacity = per_square > 0 ? room.capacity / revenue.weight_unit : 0, places = room.most - 1;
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
    const bool by_weight = knapsack_.price() > 0, binds = by_weight || knapsack_.taken_count() == room.most;
    const float target = by_weight ? room.capacity / revenue.weight_unit : room.most, each = by_weight ? 0 : 1,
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
        for (int k = 0; k < kLanes; ++k)
            block.likelihood[k] = block.likelihood[k] > 1e-6f ? clipped(block.likelihood[k]) : 0.0f;
    }
}

void WorthBound::forget(int count) {
    most = count, bound = kInfinity;
    with.assign(count, bound);
    without.assign(count, bound);
}

bool WorthBound::fit(Room& room) {
    room.most = most = most_that_fit(weight.data(), count_of(weight), room.capacity, std::min(room.most, most));
    if (room.most < room.least || room.capacity < 0) bound = -kInfinity;
    return bound > -kInfinity;
}

void WorthBound::judge(const std::vector<double>& shared, double sure, const Room& room, double need, Budget& budget) {
    const int count = count_of(gain);
    trial_ = gain;
    for (int i = 0; i < count; ++i) trial_[i] += shared[i];
    knapsack_.solve(trial_.data(), weight.data(), count, room);
    budget.charge(300 + (room.capacity < kInfinity ? 80 : 30) * count);
    if (sure + knapsack_.bound() < bound) bound = sure + knapsack_.bound(), worth = trial_;
    for (int i = 0; i < count && bound >= need; ++i) {
        with[i] = std::min(with[i], sure + knapsack_.bound_with(i));
        without[i] = std::min(without[i], sure + knapsack_.bound_without(i));
    }
}

void WorthBound::round(double sure, Room room, double need, Budget& budget) {
    if (!fit(room)) return;
    const int count = count_of(gain);
    const bool pairs = !revenue.table.empty() && room.most >= 2, limited = room.capacity < kInfinity;
    for (int i = 0; i < count && limited; ++i)
        blocks_[i / kLanes].weight[i % kLanes] = revenue.scaled_weight(weight[i]);
    shared_.assign(count, 0);
    if (pairs) add_up(count);
    for (int i = 0; i < count && pairs; ++i) {
        const Block& block = blocks_[i / kLanes];
        const int k = i % kLanes;
        const double spare = limited ? std::max(0.0, room.capacity / revenue.weight_unit - block.weight[k]) : 0;
        const double outright = 1.0 * block.place_price[k] * (room.most - 1) + block.weight_price[k] * spare;
        shared_[i] = revenue.money_unit * (block.own[k] + outright) * (1 + (count + 4) * kFloatError);
    }
    judge(shared_, sure, room, need, budget);
    budget.charge(200 + 30 * count + (pairs ? 0.5 * count * padded(count, kLanes) : 0));
    if (bound < need) return;
    improve(count, room);
    fit_likelihoods(room);
}

void WorthBound::solve(const std::vector<int>& open, double sure, const Room& room, double need, int steps,
                       std::vector<Share>& shares, Budget& budget, bool thorough) {
    begin(open, shares, budget);
    for (int step = 0; step < (revenue.table.empty() ? 1 : steps); ++step) {
        const double before = bound;
        round(sure, room, need, budget);
        if (bound < need || bound == -kInfinity) return;
        if (step >= 1 && !thorough && kHope * (before - bound) < bound - need) break;
        if (open.size() > 200 && budget.interrupted()) break;
    }
    end(open, shares);
}

}  // namespace qstsp
