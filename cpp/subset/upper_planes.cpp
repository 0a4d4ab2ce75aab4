#include "subset/upper_planes.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr float kLikelihoodStep = 1.0;
constexpr float kDualStep = 0.45;
constexpr float kWeightDualStep = 0.5;

// A node that looks hopeless is priced as if it had this chance, since its plane coefficient still decides whether it
// is dropped.
constexpr float kLeastLikelihood = 0.3;

// Go on while this many more rounds like the last would prune.
constexpr double kHope = 5;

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

QSTSP_VECTORISED void UpperPlanes::begin(const std::vector<int>& open, const std::vector<Share>& shares,
                                         Budget& budget) {
    const int count = count_of(open), width = padded(count);
    if (count_of(own_) < width) {
        for (auto* column : {&likelihood_, &size_dual_, &weight_dual_, &size_, &agility_, &own_, &rest_, &active_,
                             &partners_, &partner_weight_})
            column->resize(width);
    }
    // Whole vectors are cleared, which takes no call: the last for the padding, and all where a round may not write.
    for (int first = 0; first < width; first += kLanes) {
        for (auto* column : {&size_, &rest_, &active_, &partners_, &partner_weight_})
            std::fill_n(column->data() + first, kLanes, 0.0f);
    }
    for (auto* column : {&likelihood_, &size_dual_, &weight_dual_, &agility_}) {
        if (width > 0) std::fill_n(column->data() + width - kLanes, kLanes, 0.0f);
    }
    for (int i = 0; i < count; ++i) {
        const Share& share = shares[open[i]];
        likelihood_[i] = share.likelihood, size_dual_[i] = share.size_dual, weight_dual_[i] = share.weight_dual;
    }
    budget.charge(200 + 8 * count);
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
    budget.charge(0.8 * count * count);
}

void UpperPlanes::end(const std::vector<int>& open, std::vector<Share>& shares) const {
    for (int i = 0; i < count_of(open); ++i) shares[open[i]] = {likelihood_[i], size_dual_[i], weight_dual_[i]};
}

// Works on a vector of nodes at a time, so that no sum runs across one, and all stay in registers.
template <bool kWeighed>
[[gnu::always_inline]] inline void UpperPlanes::add_up_pairs() {
    const int count = count_of(gain);
    const float *ys = likelihood_.data(), *as = size_dual_.data(), *bs = weight_dual_.data(), *ws = size_.data();
    for (int first = 0; first < count; first += kLanes) {
        float inverse[kLanes], low[kLanes], high[kLanes];
        float own[kLanes]{}, rests[kLanes]{}, actives[kLanes]{}, partners[kLanes]{}, partner_weight[kLanes]{};
#pragma omp simd simdlen(kLanes)
        for (int k = 0; k < kLanes; ++k) {
            const float y = ys[first + k];
            inverse[k] = 1 / (y > kLeastLikelihood ? y : kLeastLikelihood), low[k] = y - 0.5f, high[k] = y + 0.5f;
        }
        for (int j = 0; j < count; ++j) {
            const float *earned = revenue_[j] + first, y = ys[j];
#pragma omp simd simdlen(kLanes)
            for (int k = 0; k < kLanes; ++k) {
                float raw = earned[k] - as[first + k] - as[j];
                if (kWeighed) raw = raw - bs[first + k] * ws[j] - bs[j] * ws[first + k];
                const float active = raw > 0 ? 1.0f : 0.0f, rest = positive_part(raw);
                const float floored = y > low[k] ? y : low[k], part = (floored < high[k] ? floored : high[k]) - low[k];
                const float odds = y * inverse[k], chance = odds + part * (1 - odds);
                own[k] += part * rest, rests[k] += rest, actives[k] += active, partners[k] += active * chance;
                if (kWeighed) partner_weight[k] += active * chance * ws[j];
            }
        }
#pragma omp simd simdlen(kLanes)
        for (int k = 0; k < kLanes; ++k) {
            own_[first + k] = own[k], rest_[first + k] = rests[k], active_[first + k] = actives[k];
            partners_[first + k] = partners[k], partner_weight_[first + k] = partner_weight[k];
        }
    }
}

// Sets each node's share of the revenue.
QSTSP_VECTORISED void UpperPlanes::add_up(const Room& room) {
    const int count = count_of(gain);
    const bool limited = room.capacity < kInfinity;
    shared_.resize(count);
    if (limited) {
#pragma omp simd
        for (int i = 0; i < count; ++i) size_[i] = revenue.scaled_weight(weight[i]);
    }
    if (revenue.table.empty() || room.most < 2) return void(std::ranges::fill(shared_, 0));
    limited ? add_up_pairs<true>() : add_up_pairs<false>();
    const double capacity = limited ? room.capacity / revenue.weight_unit : 0, places = room.most - 1;
    const double factor = revenue.money_unit * (1 + (count + 4) * kFloatError);
#pragma omp simd
    for (int i = 0; i < count; ++i) {
        const double spare = capacity > size_[i] ? capacity - size_[i] : 0.0;
        shared_[i] = factor * (own_[i] + (size_dual_[i] * places + weight_dual_[i] * spare));
    }
}

// A node above the margin sheds revenue and one below takes it on. Each dual takes a damped Newton step towards
// the point where the node's likely partners just fill its room.
QSTSP_VECTORISED void UpperPlanes::improve(const Room& room) {
    const int count = count_of(gain), width = padded(count);
    const double per_money = 1 / revenue.money_unit;
    float squares = 0;
#pragma omp simd reduction(+ : squares)
    for (int i = 0; i < count; ++i) {
        const double reduced_cost = knapsack_.reduced_cost(i) * per_money,
                     floored = reduced_cost > -1e6 ? reduced_cost : -1e6;
        const float stake = rest_[i] + static_cast<float>(0.5 * std::abs(gain[i]) * per_money);
        agility_[i] = kLikelihoodStep / (stake > 1e-9f ? stake : 1e-9f);
        likelihood_[i] += agility_[i] * static_cast<float>(floored < 1e6 ? floored : 1e6);
        squares += size_[i] * size_[i];
    }
    const float per_square = room.capacity < kInfinity && squares > 0 ? kWeightDualStep * count / squares : 0;
    const float capacity = per_square > 0 ? room.capacity / revenue.weight_unit : 0, places = room.most - 1;
#pragma omp simd simdlen(kLanes)
    for (int k = 0; k < width; ++k) {
        // A node with no pair left has duals that are too high, by an unknown amount.
        const float active = active_[k], keep = active == 0 ? 0.8f : 1.0f;
        const float slope = rest_[k] / (active * (active + 2) + 1e-9f);
        const float a = keep * size_dual_[k] + kDualStep * slope * (partners_[k] - places);
        const float b = keep * weight_dual_[k] + per_square * slope * (partner_weight_[k] - capacity + size_[k]);
        size_dual_[k] = a > 1e-18f ? a : 0.0f;
        weight_dual_[k] = b > 1e-18f ? b : 0.0f;
    }
}

// Clips the likelihoods to [0, 1], shifting them by Newton steps until they just fill whichever limit binds.
QSTSP_VECTORISED void UpperPlanes::fit_likelihoods(const Room& room) {
    const int width = padded(count_of(gain));
    const bool by_weight = knapsack_.dual() > 0, binds = by_weight || knapsack_.taken_count() == room.most;
    const float target = by_weight ? room.capacity / revenue.weight_unit : room.most, each = by_weight ? 0 : 1,
                per_weight = 1 - each;
    float *ys = likelihood_.data(), *agility = agility_.data(), *sizes = size_.data();
    for (int pass = 0; pass < 2 && binds; ++pass) {
        float used = 0, give = 0;
#pragma omp simd simdlen(kLanes) reduction(+ : used, give)
        for (int k = 0; k < width; ++k) {
            const float size = each + per_weight * sizes[k], y = ys[k];
            used += size * clipped(y);
            give += (((y > 0) & (y < 1)) ? 1.1f : 0.1f) * size * size * agility[k];
        }
        const float shift = (target - used) / (give + 1e-30f);
#pragma omp simd simdlen(kLanes)
        for (int k = 0; k < width; ++k) ys[k] += shift * agility[k] * (each + per_weight * sizes[k]);
    }
#pragma omp simd simdlen(kLanes)
    for (int k = 0; k < width; ++k) ys[k] = ys[k] > 1e-6f ? clipped(ys[k]) : 0.0f;
}

void UpperPlanes::forget(int count) {
    most = count, bound = kInfinity;
    with.assign(count, bound);
    without.assign(count, bound);
}

bool UpperPlanes::fit(Room& room) {
    room.most = most = most_that_fit(weight.data(), count_of(weight), room.capacity, std::min(room.most, most));
    if (room.most < room.least || room.capacity < 0) bound = -kInfinity;
    return bound > -kInfinity;
}

QSTSP_VECTORISED void UpperPlanes::judge(const std::vector<double>& shared, double sure, const Room& room,
                                         double cutoff_bound, Budget& budget) {
    const int count = count_of(gain);
    trial_.resize(count);
#pragma omp simd
    for (int i = 0; i < count; ++i) trial_[i] = gain[i] + shared[i];
    knapsack_.solve(trial_.data(), weight.data(), count, room);
    budget.charge(200 + (room.capacity < kInfinity ? 45 : 16) * count);
    if (sure + knapsack_.bound() < bound) bound = sure + knapsack_.bound(), plane.swap(trial_);
    if (bound >= cutoff_bound) knapsack_.lower(sure, with.data(), without.data());
}

void UpperPlanes::round(double sure, const Room& room, double cutoff_bound, Budget& budget) {
    const int count = count_of(gain);
    add_up(room);
    judge(shared_, sure, room, cutoff_bound, budget);
    budget.charge(150 + 10 * count + (!revenue.table.empty() && room.most >= 2 ? 0.33 * count * padded(count) : 0));
    if (bound < cutoff_bound) return;
    improve(room);
    fit_likelihoods(room);
}

void UpperPlanes::solve(const std::vector<int>& open, double sure, Room room, double cutoff_bound, int steps,
                        std::vector<Share>& shares, Budget& budget, bool thorough) {
    forget(count_of(open));
    if (!fit(room)) return;
    begin(open, shares, budget);
    for (int step = 0; step < (revenue.table.empty() ? 1 : steps); ++step) {
        const double before = bound;
        round(sure, room, cutoff_bound, budget);
        if (bound < cutoff_bound || bound == -kInfinity) return;
        if (step >= 1 && !thorough && kHope * (before - bound) < bound - cutoff_bound) break;
        if (open.size() > 200 && budget.interrupted()) break;
    }
    end(open, shares);
}

}  // namespace qstsp
