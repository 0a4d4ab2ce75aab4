// A network of ducts as the kernels see it: as given, and cut down to the core in which routes are sought.
//
// The engines search a relaxation, in which the link between two nodes is the shortest way between their entries, plus
// their spurs. A ring's route holds such a way between each node and the next, so the relaxed ring with the same order
// is no longer and no costlier. Whatever bounds the relaxed rings of a subproblem therefore bounds its real ones.
//
// A chain between two hubs is closed into a cycle off the ground. Each hub gets a junction of its own, its end, and
// ducts of no length join that to its real entry and to one last junction. No route passes an end that is not its own.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "model/landmark_bounds.hpp"
#include "model/subproblem.hpp"

namespace qstsp {

class SharedRisks;

// Junctions in order, the first not repeated.
using Route = std::vector<int>;

// Gives the rules' junctions other numbers. False if one has none in `numbers`.
bool renumber(std::vector<RouteRule>& rules, const std::vector<int>& numbers);

struct Extent {
    double length = 0, weight = 0;
};

class Ducts {
  public:
    struct Limits {
        double landmark_cells = 2e7;  // 160 MB, and about two seconds
        int lp_stops = 1000;          // a larger set's LP would not fit a dense inverse
    };

    // `entries` has -1 for a node on no duct. With `priced`, weights are costs; otherwise they are the lengths,
    // and spurs cost by their length too.
    // `chain_hubs` are the nodes that get ends. Once the budget is interrupted, the bounds on distances are cruder.
    Ducts(int junction_count, std::vector<Duct> ducts, bool priced, double cost_per_length, std::vector<int> entries,
          const std::vector<double>& spurs, std::vector<double> spur_costs, const Subproblem& root,
          const std::vector<int>& chain_hubs, Limits limits, const Budget& budget);

    bool priced;
    double rate;  // money for each unit of weight
    Limits limits;

    Graph whole;
    int ground_size, duct_count;                 // the junctions that are on the ground come first
    std::vector<int> ground_entry, whole_entry;  // of each node; they differ for a hub with an end
    std::vector<double> spur_length, spur_cost;  // of each node, there and back

    // Only the blocks that could hold a ring, with each chain of plain junctions as one duct. Still no two ducts join
    // the same junctions, so a cycle of the core is a route.
    Graph core;
    std::vector<int> original;  // of each of its junctions
    std::vector<int> reduced;   // the reverse, or -1
    std::vector<int> entry;     // of each node; -1 if no ring can serve it
    double total_weight = 0;    // no route weighs more

    LandmarkBounds by_weight;
    const LandmarkBounds& by_length() const { return priced ? by_length_ : by_weight; }

    // Of the core's junctions.
    bool is_off_ground(int junction) const { return original[junction] >= ground_size; }
    bool is_hub_end(int junction) const { return is_off_ground(junction) && original[junction] + 1 < whole.size(); }

    // No leg between two junctions of the core measures less. Only a leg between two ends runs off the ground.
    double least_between(const LandmarkBounds& landmarks, int a, int b) const {
        return whole.size() > ground_size && is_off_ground(a) && is_off_ground(b) ? 0 : landmarks.between(a, b);
    }

    // The relaxation's tables. Costs only if priced.
    std::vector<double> lengths, costs;

    // Null if there are none. They only forbid routes, so the relaxation holds as it is.
    std::shared_ptr<const SharedRisks> whole_risks, core_risks;
    std::vector<int> unusable;  // the ducts of the core that share a risk with themselves, and that no route holds

    // Call it before any search, with the risks of the whole network.
    void share_risks(std::shared_ptr<const SharedRisks> risks);

    int core_duct_count() const { return count_of(chains_); }
    std::array<int, 2> core_ends(int duct) const {
        return {reduced[chains_[duct].front()], reduced[chains_[duct].back()]};
    }

    const std::vector<int>& core_chain(int duct) const { return chains_[duct]; }  // its junctions in the whole

    Route expand(const Route& in_core) const;

    // Of a route in the whole network, without spurs. Nothing unless it is a cycle that meets the nodes in their order
    // and breaks no shared risk.
    std::optional<Extent> measure(const Route& route, const Ring& ring) const;

  private:
    void add_hub_ends(const std::vector<int>& hubs, std::vector<Duct>& ducts);
    std::vector<std::vector<int>> find_useful_blocks(const std::vector<int>& block, const Subproblem& root) const;
    std::vector<Duct> reduce(const std::vector<char>& useful_duct, std::vector<char> kept);
    std::vector<double> relax(std::vector<double> table, const std::vector<double>& spur,
                              const std::vector<std::vector<int>>& blocks) const;

    LandmarkBounds by_length_;
    std::vector<std::vector<int>> chains_;  // for each duct of the core, its junctions in the whole, ends included
};

}  // namespace qstsp
