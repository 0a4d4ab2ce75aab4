#include "model/ring_pool.hpp"

#include <algorithm>

namespace qstsp {

RingPool::RingPool(const Instance& instance, int capacity, double cutoff, double target)
    : instance_(instance), capacity_(capacity), cutoff_(cutoff), target_(target) {
    update();
}

double need_above(Valuation valuation, double step, double smallest) {
    if (step == 0) {
        const double margin = kOptimality * std::max(valuation.size, smallest);
        return std::max(valuation.value + margin, std::nextafter(valuation.value, kInfinity));
    }
    const double margin = std::min(kStepMargin * step + kRounding * valuation.size, step / 2);
    return (std::floor(valuation.value / step) + 1) * step - margin;
}

double RingPool::need_to_beat(const Ring& ring, const Route& route) const {
    const auto valuation = instance_.evaluate(ring, route);
    return valuation ? above(*valuation) : -kInfinity;
}

double RingPool::need_for_set(const std::vector<int>& members) const {
    const auto twin = std::ranges::find(entries_, members, &Entry::members);
    return twin == entries_.end() ? -kInfinity : above(twin->valuation);
}

void RingPool::update() {
    Valuation bar{cutoff_, std::abs(cutoff_)};
    if (!entries_.empty() && count_of(entries_) == capacity_) {
        bar = entries_.back().valuation;
        for (const Entry& entry : entries_) bar.size = std::min(bar.size, entry.valuation.size);
    }
    threshold_ = bar.value;
    // Without a bar, only the bound of an empty subproblem, minus infinity, is under the need.
    need_ = std::max(need_, std::isinf(bar.value) ? std::nextafter(bar.value, 0.0) : above(bar));
}

bool RingPool::offer(const Ring& ring, const Route& route) {
    const auto valuation = instance_.evaluate(ring, route);
    if (!valuation) return false;
    // The checker adds the terms in another order, and must still find the ring above the cutoff.
    const double noise = instance_.step > 0 ? 0 : kRounding * valuation->size;
    if (valuation->value - noise <= threshold_) return false;

    Entry entry{*valuation, ring, route, ring};
    std::ranges::sort(entry.members);
    if (const auto twin = std::ranges::find(entries_, entry.members, &Entry::members); twin != entries_.end()) {
        if (valuation->value - noise <= twin->valuation.value) return false;
        entries_.erase(twin);
    }
    const auto worse = [&](const Entry& other) { return other.valuation.value < valuation->value; };
    entries_.insert(std::ranges::find_if(entries_, worse), std::move(entry));
    if (count_of(entries_) > capacity_) entries_.pop_back();
    ++changes_;
    update();
    return true;
}

}  // namespace qstsp
