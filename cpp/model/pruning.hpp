// The one function through which every part of a search is given up. It counts by reason, and in the debug mode it
// throws at the first step that would lose a known solution, as HiGHS and SCIP can.
#pragma once

#include <array>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "model/tolerances.hpp"

namespace qstsp {

// Each has its name in Python, and its words in the log.
#define QSTSP_REASONS(X)                                                \
    X(kPresolve, "PRESOLVE", "presolve")                                \
    X(kInherited, "INHERITED", "an inherited bound")                    \
    X(kBranching, "BRANCHING", "branching")                             \
    X(kSize, "SIZE", "the ring's size")                                 \
    X(kRules, "RULES", "the rules")                                     \
    X(kRowBound, "ROW_BOUND", "the bound from a rule's row")            \
    X(kBlocks, "BLOCKS", "the blocks of the links")                     \
    X(kSkeleton, "SKELETON", "the skeleton's bound")                    \
    X(kDetour, "DETOUR", "fixing by detour")                            \
    X(kPlanes, "PLANES", "the upper planes")                            \
    X(kPlanesFixing, "PLANES_FIXING", "fixing by the upper planes")     \
    X(kMoats, "MOATS", "the moats")                                     \
    X(kMoatsFixing, "MOATS_FIXING", "fixing by the moats")              \
    X(kSemidefinite, "SEMIDEFINITE", "the semidefinite bound")          \
    X(kReach, "REACH", "a path's reach")                                \
    X(kTour, "TOUR", "a tour's bound")                                  \
    X(kTourTable, "TOUR_TABLE", "the table of tours")                   \
    X(kRoute, "ROUTE", "a route's LP")                                  \
    X(kRouteFixing, "ROUTE_FIXING", "fixing by a route's LP")           \
    X(kDegreeBound, "DEGREE_BOUND", "the degree bound")                 \
    X(kLp, "LP", "the LP's bound")                                      \
    X(kNodeFixing, "NODE_FIXING", "fixing a node by its reduced cost")  \
    X(kLinkFixing, "LINK_FIXING", "fixing a link by its reduced cost")  \
    X(kDistance, "DISTANCE", "fixing by distance from a required node") \
    X(kWalks, "WALKS", "the labels' bound")                             \
    X(kDominance, "DOMINANCE", "dominance among paths")                 \
    X(kEnumeration, "ENUMERATION", "the enumeration of rings")          \
    X(kLagrangian, "LAGRANGIAN", "the Lagrangian bound")                \
    X(kTrenchRow, "TRENCH_ROW", "a row of the trench's LP")             \
    X(kDuctFixing, "DUCT_FIXING", "fixing in the trench's LP")

#define QSTSP_VALUE(value, name, words) value,
enum class Reason { QSTSP_REASONS(QSTSP_VALUE) kCount };
#undef QSTSP_VALUE

const char* words_for(Reason reason);

struct Valuation {
    double value;
    double size;  // the summed sizes of the terms
};

// The cutoff bound where nothing has been found: only the bound of an empty part, minus infinity, is under it.
inline constexpr double kNoCutoffBound = std::numeric_limits<double>::lowest();

struct LostSolution : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// How often this thread has pruned, by reason.
using PruningCounts = std::array<std::int64_t, static_cast<int>(Reason::kCount)>;
inline constinit thread_local PruningCounts pruning_counts{};

// Throws `LostSolution` if the known solution still matters, and the bound is under it.
void verify(Reason reason, double bound, double cutoff_bound, const Valuation& known);

// Nothing that matters in some part of the search is worth more than `bound`. Returns whether that part may go.
// `known` is the debug mode's solution if that lies in the part, and otherwise null.
inline bool prunes(Reason reason, double bound, double cutoff_bound, const Valuation* known) {
    assert(!std::isnan(bound) && !std::isnan(cutoff_bound));
    if (known) [[unlikely]]
        verify(reason, bound, cutoff_bound, *known);
    if (!(bound < cutoff_bound)) return false;
    ++pruning_counts[static_cast<int>(reason)];
    return true;
}

// The same for a part that is known to hold nothing that matters. Returns true.
inline bool discards(Reason reason, double cutoff_bound, const Valuation* known) {
    return prunes(reason, -kInfinity, cutoff_bound, known), true;
}

}  // namespace qstsp
