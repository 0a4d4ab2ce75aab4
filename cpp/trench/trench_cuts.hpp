// The cuts of the trench's LP.
//
// A ring that has a junction in a set S, and one outside both S and its gate, leaves S twice, at different junctions.
// So it takes two of the ducts that leave S, or one if those to the gate are not counted. Let k be a number of rings
// that S must have. Those k rings put at most min(n, k) cables into a duct that has n, so
//
//     the sum of min(n, k) over the ducts that leave S  >=  2k without a gate, or k with one.
//
// With k = 1 these are the cuts for two-connected networks (Groetschel, Monma and Stoer). With larger k they are
// rounded capacity cuts (Laporte and Nobert), made stronger since one duct cannot carry a ring both out and back.
#pragma once

#include <span>

#include "model/random.hpp"
#include "trench/trench_support.hpp"

namespace qstsp {

// `distances` says by duct how far it is from being used. `seeds` is how many sets are grown for capacity cuts.
void separate_trench_cuts(TrenchPoint& point, std::span<const double> distances, int seeds, Random& random);

// Among them, in trench_parity.cpp.
void separate_parity(TrenchPoint& point, TrenchSupport& support);

}  // namespace qstsp
