// The best rings so far, and from them the one number that all pruning uses.
#pragma once

#include <vector>

#include "model/instance.hpp"

namespace qstsp {

class RingPool {
  public:
    struct Entry {
        Valuation valuation;
        Ring ring;
        std::vector<int> members;  // sorted
    };

    // Keeps the `capacity` best rings with different node sets, among those worth more than `cutoff`.
    RingPool(const Instance& instance, int capacity, double cutoff, double target);

    // Values the ring afresh, and keeps it if it is allowed and good enough.
    bool offer(const Ring& ring);

    // A ring must be worth more than this to get in.
    double threshold() const { return threshold_; }

    // A subproblem whose bound is under this holds no ring that matters.
    double need() const { return need_; }

    // The least value that counts as better than this ring's: minus infinity if the ring breaks a rule.
    double need_to_beat(const Ring& ring) const;

    bool reached_target() const { return !entries_.empty() && entries_.front().valuation.value > target_; }
    const std::vector<Entry>& entries() const { return entries_; }  // best first
    int changes() const { return changes_; }

  private:
    double above(Valuation valuation) const;
    void update();

    const Instance& instance_;
    int capacity_;
    double cutoff_;
    double target_;
    double threshold_ = -kInfinity;
    double need_ = -kInfinity;
    int changes_ = 0;
    std::vector<Entry> entries_;
};

}  // namespace qstsp
