#include "moats/moat_bound.hpp"

#include <algorithm>

#include "model/follow.hpp"

namespace qstsp {
namespace {

// A round has a step for every few nodes.
constexpr int kNodesAStep = 7;
constexpr int kFewestSteps = 4;
constexpr int kMostSteps = 16;

// A node's step is one over a sum: how fast its plane coefficient and its weight answer, and a little of what it earns.
constexpr float kPlaneStiffness = 0.5;
constexpr float kWeightStiffness = 2;
constexpr float kEarningsStiffness = 0.05;

// The length's dual may be about to rise, so steps reckon with this share of what the likely nodes earn for theirs.
constexpr float kLeastDual = 0.5;

// A hopeless node counts this much to the moats, and its rank falls below 0. So its weight and its plane coefficient
// are still tuned, which decides whether it is dropped.
constexpr float kLeastMass = 0.03;
constexpr float kDrift = 0.28;

constexpr float kNewtonDamping = 0.06;
constexpr double kFollowedY = 0.4;

// By how much the dual of the row sum(size * y) = target should rise, after Newton. Without `sizes`, each is 1.
QSTSP_VECTORISED float dual_change(const std::vector<float>& unclipped, const float* steps, const float* sizes,
                                   float target) {
    const float* y = unclipped.data();
    const int count = count_of(unclipped);
    float used = 0, give = 0, all_give = 0;
#pragma omp simd reduction(+ : used, give, all_give)
    for (int k = 0; k < count; ++k) {
        const float size = sizes ? sizes[k] : 1.0f, slope = size * size * steps[k];
        used += size * clipped(y[k]);
        give += ((y[k] > 0) & (y[k] < 1)) ? slope : 0.0f;
        all_give += slope;
    }
    return (used - target) / (give + kNewtonDamping * all_give + 1e-30f);
}

}  // namespace

void MoatBound::begin(const std::vector<int>& fixed, const std::vector<int>& open, const MoatBoundStart& start,
                      bool to_branch, Budget& budget) {
    count_ = count_of(open);
    moats.begin(fixed, open, start.moats, budget);
    splits_.begin(open, start.shares, budget);
    planes_.forget(count_);
    loads_.clear();
    y_.assign(padded(count_ + count_of(fixed)), 1);
    for (int k = 0; k < count_; ++k) y_[k] = clipped(start.shares[open[k]].likelihood);
    ahead_ = rank_ = y_;
    gain_.resize(count_), steps_.resize(count_), unclipped_.resize(count_);
    least_mass_ = to_branch ? kLeastMass : 0;
    capacity_dual_ = start.capacity_dual, size_dual_ = start.size_dual;
}

void MoatBound::end(const std::vector<int>& open, MoatBoundStart& start) const {
    if (!std::isfinite(capacity_dual_ + size_dual_ + moats.guess_base)) return;  // the steps have run away
    moats.end(start.moats);
    splits_.end(open, start.shares);
    for (int k = 0; k < count_; ++k) start.shares[open[k]].likelihood = y_[k];
    start.capacity_dual = capacity_dual_, start.size_dual = size_dual_;
}

void MoatBound::judge(double sure, Room room, double cutoff_bound, Budget& budget) {
    assert(count_of(planes_.gain) == count_ && count_of(planes_.weight) == count_);
    if (!planes_.fit(room)) return;
    if (room.capacity < kInfinity && !instance_.has_length_limit())
        loads_.assign(planes_.weight.begin(), planes_.weight.end());
    splits_.update_duals(planes_.weight, room_ = room, y_, budget);
    planes_.judge(splits_.plane, sure, room, cutoff_bound, budget);
}

void MoatBound::size_steps(double push, double pivot) {
    double earned = 0, used = 1;
    for (int k = 0; k < count_; ++k) {
        gain_[k] = static_cast<float>(planes_.gain[k] + instance_.length_rate() * moats.weight[k]);
        earned += (y_[k] + 0.1) * std::abs(gain_[k] + splits_.plane[k]);
        used += (y_[k] + 0.1) * std::abs(moats.guess[k]);
    }
    double dual = instance_.length_rate() * moats.unit();
    if (instance_.has_length_limit()) dual += std::max<double>(capacity_dual_, kLeastDual * earned / used);
    for (int k = 0; k < count_; ++k) {
        const double stiffness = kPlaneStiffness * splits_.stiffness[k] + kWeightStiffness * dual * moats.stiffness[k] +
                                 kEarningsStiffness * (std::abs(gain_[k]) + splits_.plane[k]);
        gain_[k] += static_cast<float>(push * (y_[k] - pivot) * (std::abs(gain_[k]) + splits_.plane[k]));
        steps_[k] = static_cast<float>(1 / (stiffness + 1e-6 * instance_.typical));
    }
}

// Each y follows its reduced cost. The limits' duals then move until the y just keep the limits.
void MoatBound::move_nodes(Budget& budget) {
    const float *weight = moats.guess.data(), *steps = steps_.data();
    const bool by_length = instance_.has_length_limit();
    const float* used = by_length ? weight : loads_.data();
    const float dual = instance_.length_rate() * moats.unit() + (by_length ? capacity_dual_ : 0);
    for (int k = 0; k < count_; ++k)
        unclipped_[k] = y_[k] + steps[k] * (gain_[k] + splits_.plane[k] - dual * weight[k] - size_dual_);
    for (int k = 0; k < count_of(loads_); ++k) unclipped_[k] -= steps[k] * capacity_dual_ * loads_[k];
    for (int pass = 0; pass < 2; ++pass) {
        if (by_length || !loads_.empty()) {
            const float spare = by_length ? instance_.max_length / moats.unit() - moats.guess_base : room_.capacity;
            const float change = std::max(dual_change(unclipped_, steps, used, spare), -capacity_dual_);
            for (int k = 0; k < count_; ++k) unclipped_[k] -= change * steps[k] * used[k];
            capacity_dual_ += change;
        }
        const auto dual_for = [&](int places) { return size_dual_ + dual_change(unclipped_, steps, nullptr, places); };
        float place = positive_part(dual_for(room_.most));
        if (place == 0 && room_.least > 0) place = std::min(dual_for(room_.least), 0.0f);
        for (int k = 0; k < count_ && place != size_dual_; ++k) unclipped_[k] -= (place - size_dual_) * steps[k];
        size_dual_ = place;
    }
    for (int k = 0; k < count_; ++k) {
        const float next = clipped(unclipped_[k]), ahead = 2 * next - y_[k];
        rank_[k] = ahead + kDrift * (2 * clipped((unclipped_[k] - next + 1) / 2) - 1);  // never a NaN
        ahead_[k] = least_mass_ + (1 - least_mass_) * ahead, y_[k] = next;
    }
    budget.charge(300 + 9 * count_);
}

void MoatBound::improve(Budget& budget, double push, double pivot) {
    moats.separate(y_, budget);
    moats.prepare(y_, budget);
    size_steps(push, pivot);
    const int steps = std::clamp(count_of(moats.nodes()) / kNodesAStep, kFewestSteps, kMostSteps);
    for (int step = 0; step < steps; ++step) {
        moats.move_edges();
        move_nodes(budget);
        moats.move_duals(ahead_, budget);
        splits_.step(rank_, budget);
    }
}

Ring MoatBound::follow() const {
    std::vector<double> y(instance_.n, 0);
    for (int k = 0; k < count_of(moats.nodes()); ++k) y[moats.nodes()[k]] = y_[k];
    std::vector<LinkTerm> links;
    for (const Moats::Edge& edge : moats.edges())
        links.push_back({moats.nodes()[edge.i], moats.nodes()[edge.j], edge.x});
    return qstsp::follow(instance_, y, links, kFollowedY);
}

}  // namespace qstsp
