// Random numbers that are the same on every platform, which the standard library's distributions are not.
#pragma once

#include <cstdint>
#include <random>

namespace qstsp {

class Random {
  public:
    explicit Random(std::uint64_t seed) : engine_(seed) {}

    std::uint64_t bits() { return engine_(); }
    double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
    int below(int limit) { return static_cast<int>(uniform() * limit); }
    bool chance(double probability) { return uniform() < probability; }

  private:
    std::mt19937_64 engine_;
};

}  // namespace qstsp
