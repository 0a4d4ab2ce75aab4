// Depth-first branch and bound over node sets. A set's tour is solved only when the set could beat the incumbent.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "ducts/router.hpp"
#include "moats/moat_bound.hpp"
#include "model/outcome.hpp"
#include "sdp/semidefinite_bound.hpp"
#include "subset/blocks.hpp"
#include "subset/completion.hpp"
#include "subset/route_bound.hpp"
#include "subset/skeleton.hpp"
#include "subset/tour_solver.hpp"
#include "subset/upper_planes.hpp"
#include "subset/warm_start.hpp"

namespace qstsp {

// Is given each set of nodes whose best ring might reach its cutoff bound.
class SetTaker {
  public:
    virtual ~SetTaker() = default;
    virtual double cutoff_bound() const = 0;  // it must never fall
    virtual bool has_enough() const = 0;
    virtual void take(const Ring& nodes, Budget& budget) = 0;  // in the order of a decent tour
};

class SetSearch {
  public:
    // With `semidefinite`, subproblems that survive the cheap bounds also meet that one. With
    // `everywhere`, that bound and the moats are used even where they do not pay, so that small tests reach them.
    // With a local search, which lays no routes, `run` also completes some subproblems to rings.
    SetSearch(const Instance& instance, bool semidefinite, bool everywhere, LocalSearch* local_search = nullptr);

    Outcome run(const Subproblem& subproblem, RingPool& pool, Budget& budget);

    // The same search, with the tours left to the taker. The instance's profits and rules may change between calls.
    Outcome enumerate(const Subproblem& subproblem, SetTaker& taker, Budget& budget);

  private:
    // The ring's length, or its cost where that is not a multiple of the length.
    struct Gauge {
        Metric metric;
        double rate;   // money for each unit
        double limit;  // infinite for the cost
    };

    // A subproblem, and what its children inherit.
    struct Frame {
        double bound;
        SizeRange sizes;
        std::vector<int> fixed;  // in the order of a decent tour
        std::vector<int> open;
        double earnings;            // of the fixed nodes
        std::vector<double> gain;   // for each node: its profit and its revenue with the fixed nodes
        std::vector<double> plane;  // for each node, from the last bound
        std::vector<Share> shares;
        std::vector<LinearBound> linear_bounds;  // one for each gauge
        bool fresh;                              // no parent has tuned the multipliers
        bool grown;                              // a node came in since the skeletons were built
        WarmStart warm;
        // On ducts, for the last gauge. It has no weights until the route's LP has been solved.
        LinearBound route_bound = {};
        int routed = 0;  // how many nodes were fixed then
    };

    // What belongs to one depth and is not inherited.
    struct Level {
        Frame frame;
        std::vector<Skeleton> skeletons;
        std::vector<std::vector<double>> detours;  // for each gauge and node
    };

    enum class Verdict { kPruned, kChanged, kStable };

    // For a bound, and for the fixing that follows from it.
    struct Reasons {
        Reason bound, fixing;
    };

    struct Branch {
        int node;
        double bound_with, bound_without;
    };

    void load(Frame& frame) const;
    void include(Frame& frame, int node) const;
    Subproblem pack(const Frame& frame) const;
    Level& level(int depth);

    double cutoff_bound() const { return taker_ ? taker_->cutoff_bound() : pool_->cutoff_bound(); }
    const KnownRing* known_in(const Frame& frame) const;
    bool lowers_to(Frame& frame, double bound, Reason reason) const;
    Verdict discard(const Frame& frame, Reason reason) const;
    Outcome search(const Subproblem& subproblem, Budget& budget);
    const std::vector<std::uint8_t>& states_of(const Frame& frame);
    double charge_triples(const Frame& frame);
    double charge_missed_sets(const Frame& frame);
    std::optional<int> bound_by_rows(Frame& frame);
    void explore(int depth);
    bool tighten(Level& level);
    bool apply_states(Frame& frame, const std::vector<std::uint8_t>& states, bool possible, Reason reason);
    Verdict apply_limits(Frame& frame);
    bool measure_tours(Level& level);
    double charge_linear_bounds(const Frame& frame, Room& room);
    void use_knapsack(const Frame& frame, Room& room);
    Verdict apply_knapsack(Frame& frame);
    Verdict apply_planes(Frame& frame, int steps, const Level* measured);
    void charge_detours(const Level& level, double sure, const Room& room);
    Verdict apply_moats(Frame& frame);
    bool wants_route(const Frame& frame) const;
    Verdict apply_route(Frame& frame);
    Verdict apply_route_bound(Frame& frame, int steps);
    Verdict fix_nodes(Frame& frame, Reasons reasons);
    bool tour_decides() const;
    bool tours_are_hard() const;
    bool wants_moats(const Frame& frame) const;
    bool follows_moats(const Frame& frame) const;
    bool has_warm_moats(const Frame& frame) const;
    Branch choose(const Level& level) const;
    std::vector<double> remoteness(const Level& level) const;
    bool wants_semidefinite(const Frame& frame) const;
    bool try_completion(const Frame& frame);
    void settle(Frame& frame);
    void hand_back(const Frame& frame);

    const Instance& instance_;
    std::vector<Gauge> gauges_;
    UpperPlanes planes_;
    Knapsack knapsack_;
    TourSolver tours_;
    double patience_;               // for one set's tour
    std::optional<Router> router_;  // on ducts, in place of `tours_`
    RouteBound route_bound_;
    std::optional<LinkBlocks> blocks_;
    std::optional<MoatBound> moats_;
    std::unique_ptr<SemidefiniteBound> semidefinite_;
    std::optional<Completion> completion_;
    double earlier_work_ = 0;  // plus what the budget in hand has spent, all the work of this search
    bool everywhere_;
    std::deque<Level> levels_;
    std::vector<std::uint8_t> states_;
    std::vector<double> with_, without_;  // for each node, the bound if it is fixed in or out

    // The slice in hand.
    const Subproblem* given_ = nullptr;
    RingPool* pool_ = nullptr;  // one of these two is null
    SetTaker* taker_ = nullptr;
    Budget* budget_ = nullptr;
    Outcome outcome_;
};

}  // namespace qstsp
