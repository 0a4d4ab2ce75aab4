// Depth-first branch and bound that grows the ring as a path, link by link. On a sparse network a path has few ways
// to go on, and what it can still reach is known exactly, so this beats choosing nodes first.
#pragma once

#include <deque>
#include <optional>

#include "model/outcome.hpp"
#include "model/ring_pool.hpp"
#include "model/two_least.hpp"
#include "subset/metric.hpp"
#include "subset/path_dominance.hpp"
#include "subset/upper_planes.hpp"

namespace qstsp {

class PathSearch {
  public:
    explicit PathSearch(const Instance& instance);
    PathSearch(const PathSearch&) = delete;

    Outcome run(const Subproblem& subproblem, RingPool& pool, Budget& budget);

  private:
    // Of one node, to those that are not closed.
    struct Links {
        TwoLeast cost, length;
    };

    struct PathFrame {
        double bound;
        std::vector<int> path;
        std::vector<std::uint8_t> states;  // of the nodes off the path; those on it are kOut
        std::vector<int> open;             // the nodes that are not kOut
        std::vector<Link> banned;          // links at the first node that earlier branches have covered
        double value, length;              // of the path
        std::vector<double> gain;
        std::vector<Share> shares;
        bool fresh;
    };

    void load(PathFrame& frame);
    void extend(PathFrame& frame, int node, bool at_front) const;
    Subproblem pack(const PathFrame& frame) const;
    PathFrame& frame_at(int depth);
    bool allowed(const PathFrame& frame, int from, int to) const;

    const KnownRing* known_in(const PathFrame& frame, bool closed = false) const;
    bool discard(const PathFrame& frame, Reason reason) const;

    void explore(int depth);
    void close(const PathFrame& frame);
    Links least_links(int node) const;
    void count_hops(const PathFrame& frame, int from, int most, std::vector<int>& counts);
    bool tighten(PathFrame& frame);
    bool apply_rules(PathFrame& frame);
    bool keep_reachable(PathFrame& frame);
    bool apply_planes(PathFrame& frame);
    std::vector<int> ways_on(const PathFrame& frame, bool at_front) const;

    const Instance& instance_;
    std::vector<std::vector<PathArc>> all_arcs_;
    std::vector<std::vector<PathArc>> arcs_;  // those that the subproblem in hand allows
    PathDominance dominance_;
    std::optional<Metric> metric_;
    UpperPlanes planes_;
    std::deque<PathFrame> frames_;
    std::vector<int> from_front_, from_back_, queue_;
    std::vector<double> plane_, with_, without_;
    std::vector<double> closed_;  // infinite for a node that no new link may reach, and otherwise 0
    std::vector<Links> least_;    // for the open nodes, from `keep_reachable`

    const Subproblem* given_ = nullptr;
    RingPool* pool_ = nullptr;
    Budget* budget_ = nullptr;
    Outcome outcome_;
};

}  // namespace qstsp
