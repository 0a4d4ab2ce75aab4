// A network of rings on ducts in which a trench is paid once, and some rings may be built already.
//
// A network is worth its columns' values, plus what its kept rings need not pay again, less the digging. All junctions
// and ducts here are those of the core, where a chain is a cycle too (see `model/ducts.hpp`).
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "design/design_instance.hpp"

namespace qstsp {

struct TrenchDuct {
    std::array<int, 2> ends;
    double length;
    double cable;  // paid by each ring
    double dig;    // paid once
    bool usable = true;

    int other(int end) const { return ends[ends[0] == end]; }
};

// It goes on as one ring with all its nodes. Its route may change.
struct KeptRing {
    Ring nodes;
    Route route;
    std::vector<int> ducts;  // sorted; it pays for no cable in them
    int site;                // one of its nodes that is no hub
    double refund;           // its ring cost and the cables of its spurs
};

class TrenchInstance {
  public:
    // `digs` is by duct of the whole network, and `spur_digs` by node. Neither may charge for what a kept ring uses.
    // `built` has the kept rings, with their routes in the whole network.
    TrenchInstance(const DesignInstance& design, std::span<const double> digs, std::vector<double> spur_digs,
                   const std::vector<std::pair<Ring, Route>>& built);

    const DesignInstance& design;
    const Instance& shared;
    const Graph& graph;
    const std::vector<int>& entry;  // of each node
    std::vector<TrenchDuct> ducts;
    std::vector<double> spur_digs;
    std::vector<KeptRing> kept;
    std::vector<int> kept_ring_of;  // of each site, or -1

    std::vector<int> sites, hubs;            // those that some ring may hold
    std::vector<std::vector<int>> nodes_at;  // of these, by junction
    std::vector<int> roots;  // every route passes one of these junctions. Without hubs, there may be none

    // For the count of sites, and for some rules' rows: how much of a ring each site takes up.
    std::vector<std::vector<double>> shares;

    double step = 0;  // every network's value is a multiple of this, unless it is 0
    double unit = 1;  // the size of a cost
    double ceiling, floor;

    bool is_required(int node) const { return design.states[node] == kIn; }
    bool is_available(int node) const { return design.states[node] != kOut && entry[node] >= 0; }
    bool is_on_every_ring(int node) const {
        return design.is_hub[node] && is_available(node) && count_of(hubs) == design.hubs_a_ring;
    }
    double spur_cable(int node) const { return shared.ducts->spur_cost[node]; }
    bool is_off_ground(int junction) const { return shared.ducts->is_off_ground(junction); }

    Route in_core(const Route& whole) const;
    std::vector<int> ducts_of(const Route& route) const;

    // Null if the ring breaks a rule. The nodes may be in any order, and the route may start anywhere.
    SharedColumn column(Ring nodes, Route route) const;

    // Nothing unless each kept ring goes on as one of these.
    std::optional<Valuation> value(const Design& network) const;

  private:
    void share_out();
    void measure();
};

// No network is worth more. It is quick even on a city. In first_bound.cpp.
double first_bound(const TrenchInstance& trench);

}  // namespace qstsp
