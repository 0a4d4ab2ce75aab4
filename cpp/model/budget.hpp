// How long a kernel may run.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

namespace qstsp {

// Set from another thread to make every kernel hand back its work.
struct StopFlag {
    std::atomic<bool> raised = false;
};

// A slice ends by effort: seconds estimated from counted operations. Unlike the clock, effort repeats exactly.
// The clock and the flag only cut a slice short when the whole search must stop.
class Budget {
  public:
    Budget(double effort, double seconds, const StopFlag& stop)
        : effort_(effort),
          deadline_(Clock::now() + std::chrono::duration<double>(std::min(seconds, 1e8))),
          stop_(stop) {}

    // A budget of its own with the same deadline. What it spends is not charged here.
    Budget part(double effort) const { return {effort, seconds_left(), stop_}; }

    void charge(double nanoseconds) { spent_ += 1e-9 * nanoseconds; }
    double spent() const { return spent_; }
    double effort_left() const { return effort_ - spent_; }
    double seconds_left() const { return std::chrono::duration<double>(deadline_ - Clock::now()).count(); }

    bool interrupted() const { return stop_.raised.load(std::memory_order_relaxed) || Clock::now() >= deadline_; }
    bool exhausted() const { return spent_ >= effort_ || interrupted(); }

  private:
    using Clock = std::chrono::steady_clock;

    double effort_;
    double spent_ = 0;
    std::chrono::time_point<Clock, std::chrono::duration<double>> deadline_;
    const StopFlag& stop_;
};

}  // namespace qstsp
