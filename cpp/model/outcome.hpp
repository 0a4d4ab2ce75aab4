// What a compiled search hands back after a slice. Better rings go straight into the pool.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "model/subproblem.hpp"

namespace qstsp {

struct Outcome {
    std::vector<Subproblem> open;  // the one to take next is last
    std::int64_t subproblems = 0;
    double first_bound = 0;  // of the subproblem given, before it was split
    Ring sketch;             // of its LP's point, if it had one: nodes that the local search may make a good ring of
    std::map<std::string, std::int64_t> counts;
};

}  // namespace qstsp
