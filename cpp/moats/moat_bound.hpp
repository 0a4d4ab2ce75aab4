// The LP's bound on a subproblem, by the primal-dual hybrid gradient method (Chambolle and Pock).
//
// `Moats` has the duals of the tour and `Splits` those of the revenue. This class has the nodes' y between them, and
// the duals of the limits. None of that is trusted: a bound is a knapsack on their weights and plane coefficients,
// which are valid at any step.
#pragma once

#include <vector>

#include "moats/moats.hpp"
#include "moats/splits.hpp"

namespace qstsp {

class MoatBound {
  public:
    // What one subproblem passes to its children.
    struct MoatBoundStart {
        Moats::MoatsStart moats;
        std::vector<Share> shares;               // for each node of the problem
        float capacity_dual = 0, size_dual = 0;  // in money, for the moats' unit or the knapsack, and for a node

        bool is_cold() const { return moats.duals.empty(); }
    };

    // Bounds go into `planes`.
    MoatBound(const Instance& instance, UpperPlanes& planes, bool with_tables)
        : moats(instance, with_tables), instance_(instance), planes_(planes), splits_(planes.revenue) {}

    // With `to_branch`, it gives up a little of the bound for a better one on the rings with an unlikely node.
    void begin(const std::vector<int>& fixed, const std::vector<int>& open, const MoatBoundStart& start, bool to_branch,
               Budget& budget);
    void end(const std::vector<int>& open, MoatBoundStart& start) const;

    // A round has three parts. Between the first two, the caller charges the moats' linear bound to the planes' gains
    // and weights. Unless `all_links`, the linear bound is only a guess.
    void weigh(bool all_links, Budget& budget) { moats.weigh(y_, all_links, budget); }
    void judge(double sure, Room room, double cutoff_bound, Budget& budget);
    // A push drives each y away from the pivot, with that share of what the node earns. The bound suffers, but the
    // point comes to look like one ring.
    void improve(Budget& budget, double push = 0, double pivot = 0);

    // A sequence of nodes that follows the LP's point.
    Ring follow() const;

    Moats moats;

  private:
    void size_steps(double push, double pivot);
    void move_nodes(Budget& budget);

    const Instance& instance_;
    UpperPlanes& planes_;
    Splits splits_;
    int count_ = 0;  // of open nodes
    Room room_{};
    float least_mass_ = 0;
    float capacity_dual_ = 0, size_dual_ = 0;
    std::vector<float> loads_;  // the weights in the rules' knapsack, where that is the capacity and not the length
    std::vector<float> y_;      // of the open nodes, then 1 for each fixed one, and padding
    std::vector<float> ahead_;  // one step further on, where the duals take their step
    std::vector<float> rank_;   // the same, but it still tells apart the nodes at 0, and those at 1
    std::vector<float> gain_;   // apart from the splits and the length
    std::vector<float> steps_, unclipped_;
};

}  // namespace qstsp
