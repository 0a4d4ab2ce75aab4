// The local search where trenches are shared: ruin and recreate (Schrimpf and others) on whole routes, under simulated
// annealing. A leg is laid where it is cheapest beside all the others, so rings draw each other into one trench.
#pragma once

#include <optional>

#include "model/random.hpp"
#include "trench/trench_ways.hpp"

namespace qstsp {

class TrenchSearch {
  public:
    // It takes up the lengths of the cycles where a search with so many behind it left off.
    TrenchSearch(const TrenchInstance& trench, std::uint64_t seed, int cycles);

    // Goes on from where it stopped, and takes up the incumbent if that is better than its own. Returns its best
    // network if that reaches the cutoff bound. It also stops at the end of a cycle.
    std::optional<Design> run(const Design& incumbent, double cutoff_bound, Budget& budget);

    // By duct, how far a solution of the LP digs it. Some of the later steps favour those ducts.
    void guide(std::vector<float> dug) { ways_.lure = std::move(dug), is_guided_ = true; }

    std::int64_t steps = 0;
    int cycles;  // that have ended

  private:
    // The cheapest way that has been found to serve a site.
    struct Insertion {
        double cost = kInfinity;
        int ring = -1;            // or -1 for a new one
        int first = 0, last = 0;  // the steps that give way
        std::vector<RouteStep> steps;
        Ring nodes;  // of a new ring
    };

    // trench_search.cpp
    LaidRing laid(Ring nodes, Route route) const;
    void begin_cycle();
    void build(Budget& budget);
    void step();
    double score() const;
    void note_best();

    // trench_ruin.cpp: each lists in `waiting_` the sites that it takes out.
    void ruin();
    void take_sites(int centre, int count);
    void take_street();
    void take_ring();
    int exchange_stretches();
    void take_out(int site);
    void lift_leg(int ring, int step);
    void lift_legs_in(int duct);
    bool is_movable(int site) const { return trench_.kept_ring_of[site] < 0; }

    // trench_recreate.cpp
    bool recreate();
    bool bridge_gaps();
    bool bridge(int ring, int gap);
    bool keep_clear(int ring);
    void tidy();
    void insert(int site, bool forced, bool on_new_ring);
    double penalty_for(int ring, int site) const;
    void find_near_rings(int site);
    void try_detour(int ring, int site);
    void try_new_ring(int site);
    void price_for(int ring, int sign);

    const TrenchInstance& trench_;
    Random random_;
    TrenchDraft draft_;
    TrenchWays ways_;
    std::vector<std::vector<int>> neighbours_;  // the sites nearest to each, itself first

    std::vector<LaidRing> best_;
    double best_value_ = -kInfinity;
    std::optional<Design> found_;

    double scale_ = 0;    // what a site costs, roughly
    double penalty_ = 0;  // for a breach of 1
    double score_ = 0;
    int feasible_steps_ = 0;
    std::int64_t cycle_length_ = 0, cycle_step_ = 0;
    bool is_building_ = false, is_guided_ = false;
    double heat_ = 0;  // the cycle's first temperature, as a share of the scale

    std::vector<int> waiting_, closed_;
    bool wants_new_ring_ = false;
    std::vector<std::int64_t> laid_at_;  // the step at which each duct last got a cable
    std::vector<std::pair<int, double>> near_rings_;
    std::vector<int> place_, leg_, hits_;
    std::vector<double> saved_;
    std::vector<RouteStep> way_;
    Insertion insertion_;
};

}  // namespace qstsp
