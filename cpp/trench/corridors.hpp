// In a city, the local search spends its time on streets that no good network takes. So it is given only corridors:
// some cheap ways from each node to its neighbours, and to the hubs.
#pragma once

#include <span>

#include "trench/trench_instance.hpp"

namespace qstsp {

// As pairs of junctions of the whole network, one after another. `dug` says by duct how far the LP digs it, or is
// empty. The ducts of that solution, of the incumbent and of the kept rings are all among them.
std::vector<int> corridors(const TrenchInstance& trench, const Design& incumbent, std::span<const float> dug,
                           std::uint64_t seed, Budget& budget);

}  // namespace qstsp
