// The local search for networks of rings: take strings of nodes off neighbouring rings, put each back where it gains
// most, and accept as in simulated annealing (Christiaens and Vanden Berghe). With revenue, the rings that lose nodes
// are also chosen by what their nodes would earn together.
#pragma once

#include "design/design_draft.hpp"
#include "model/random.hpp"

namespace qstsp {

class DesignSearch {
  public:
    DesignSearch(const DesignInstance& design, std::uint64_t seed);

    // Goes on from where the last call stopped; new rounds may start from `best`. Returns the best design that it met,
    // if that reaches the cutoff bound.
    std::optional<Design> run(const Design& best, double cutoff_bound, Budget& budget);

    // Completes some rings that share no node, and improves them for this many steps.
    std::optional<Design> complete(const Design& rings, int steps, double cutoff_bound, Budget& budget);

    // The round in hand, and its steps so far. A search that has not yet run can go on from there, with other moves.
    std::pair<int, std::int64_t> progress() const { return {rounds_, steps_in_round_}; }
    void resume(int rounds, std::int64_t steps_in_round);

    std::int64_t steps = 0;

  private:
    // A ring with more sites, or a new one where `loop` is -1.
    struct Ear {
        double gain = -kInfinity;
        int loop = -1, pricing_problem = 0;
        Ring nodes = {};
    };

    void begin_round(const Design& best, Budget& budget);
    void build(DesignDraft& draft, Budget& budget);
    void step(DesignDraft& draft, double heat, Budget& budget);
    void adjust_excess_price(DesignDraft& draft, double heat) const;
    void collect(DesignDraft& draft, Budget& budget);
    void take_strings(DesignDraft& draft, int seed);
    void take_partners(DesignDraft& draft, int seed);
    void take(DesignDraft& draft, int node);
    void find_place(const DesignDraft& draft, int node, DesignDraft::Place& place);
    void put_back(DesignDraft& draft, bool opens);
    int best_pricing_problem(const DesignDraft& draft, int node, double& gain);
    void finish(DesignDraft& draft);
    void rehome(DesignDraft& draft, int loop);
    double unit(const DesignDraft& draft) const;
    const std::vector<int>& neighbours(int node, bool by_revenue);

    // design_ears.cpp
    bool is_sparse() const {
        return !design_.shared.ducts && design_.shared.link_count <= 3.0 * design_.n && !design_.shared.is_complete();
    }
    std::span<const int> linked(int site);
    void try_ear(const DesignDraft& draft, const Ring& path, Ear& best);
    void grow_ear(const DesignDraft& draft, Ring& path, int count, int& visits, Ear& best);
    void add_ears(DesignDraft& draft, std::vector<int> sites, const Budget& budget);

    const DesignInstance& design_;
    Random random_;
    TourCache tours_;
    DesignDraft current_;
    std::vector<int> nodes_;  // that may be on a ring, hubs aside
    std::vector<std::vector<int>> nearest_, partners_;
    std::vector<double> remoteness_;       // from the hubs, or without them what the node can earn
    std::vector<double> bulk_;             // the node's load, or else its profit if it may be left out. May be empty
    std::vector<int> loose_;               // the nodes to put back
    std::vector<std::int64_t> tried_for_;  // by ring: the last of the `tries_` that looked at it
    std::int64_t tries_ = 0;

    std::optional<Design> found_;
    double cutoff_bound_ = 0;
    int rounds_ = 0;
    std::int64_t steps_in_round_ = 0, round_length_ = 0;
    double first_heat_ = 0, last_heat_ = 0;
};

}  // namespace qstsp
