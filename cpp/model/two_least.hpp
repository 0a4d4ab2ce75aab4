// A node on a ring has two links, so bounds often need its two least.
#pragma once

#include <algorithm>

#include "model/tolerances.hpp"

namespace qstsp {

struct TwoLeast {
    double first = kInfinity, second = kInfinity;

    void note(double value) { second = std::min(second, std::max(first, value)), first = std::min(first, value); }
};

}  // namespace qstsp
