// The master LP of the branch-and-price: a column for each ring, of which it holds the few that matter.
//
//     row     what adds up                         to
//     node    the rings through a site             at most 1; exactly 1 if the site is fixed in
//     hub     the rings through a required hub     at least 1
//     count   all rings                            between the least and the most that are allowed
//     cut     what a `DesignCut` counts            between its sides, or those of a quota on its visits
//
// A design keeps every row. So for any duals of the right signs, it is worth at most the duals of the rows plus its
// rings' reduced costs. `bound` says that, given a bound on the reduced cost, and nothing else here is trusted.
#pragma once

#include "design/column_pool.hpp"
#include "design/cuts.hpp"
#include "design/ng_sets.hpp"
#include "simplex/dense_lp.hpp"

namespace qstsp {

// What branching has decided.
struct Decisions {
    int min_rings, max_rings;
    std::vector<std::uint8_t> states;
    std::vector<Link> apart, follows;
    std::vector<Quota> quotas;  // on the visits of all rings together. Without `prices_links` they are passed over
    LinkSet closed;             // no design that matters uses these
};

class Master {
  public:
    Master(const DesignInstance& design, int first_ng_size);

    void enter(const Decisions& decisions, Budget& budget);

    // False if the simplex method failed. It stops early once the value is under `least`; there is then no solution.
    bool solve(double least, Budget& budget);
    double value() const { return -lp_.objective(); }
    const std::vector<ColumnShare>& solution() const { return solution_; }
    const Duals& duals() const { return duals_; }
    double tolerance() const { return 4 * lp_.cost_tolerance; }  // a smaller reduced cost would not move the LP

    // On the designs of the subproblem in hand, if no allowed ring has a larger reduced cost at these duals.
    double bound(const Duals& duals, double reduced_cost) const;

    // Returns how many are new to the LP, or better than its ring for their nodes.
    int add(const Design& columns, Budget& budget);

    ColumnPool column_pool;

    // The columns of the LP whose reduced cost is nearest to the best.
    Design likeliest(int count, bool with_walks) const;

    const std::vector<DesignCut>& cuts() const { return cuts_; }
    void add_cuts(const std::vector<DesignCut>& cuts, Budget& budget);
    std::vector<DesignCut> binding_cuts() const;

    // The sets of sites that the solution visits a fractional number of times, with that number: the two ends of a
    // link, or the set of a capacity cut.
    std::vector<std::pair<std::vector<int>, double>> visits() const;

    // Rules out walks of the solution. False if it could not.
    bool grow_ng_sets(Budget& budget);
    const NgSets& ng_sets() const { return ng_sets_; }
    void learn_ng_set(int node, const std::vector<int>& others) { ng_sets_.merge(node, others); }  // before any walk

    // For when every ring that matters is listed: only these columns stay, and the triples forget nothing.
    void keep_rings(const Duals& duals, double least_reduced_cost, Budget& budget);

    // For when pricing has grown too slow: only so many triples stay, those with the largest duals.
    void keep_triples(int count, Budget& budget);

    // For a dive, after which no bound holds: this column stays at 1, and pricing leaves its sites out. False if one of
    // them is out already.
    bool fix(const Column& column);

    // A guess at the value under more decisions: that of the present columns, after a few pivots.
    double guess(const Decisions& decisions, double least, Budget& budget) const;

  private:
    bool allows(const Duals& rules, const Column& column) const;
    std::pair<int, int> sides(const DesignCut& cut, const Decisions& decisions) const;
    std::vector<DesignCut> missing_cuts(const Decisions& decisions) const;
    std::vector<Entry> entries_of(const DesignCut& cut) const;
    void restrict(DenseLp& lp, const Decisions& decisions, const Duals& rules) const;
    void rebuild(Design columns, std::vector<DesignCut> cuts, Budget& budget);
    void index_cuts();
    void retire(Budget& budget);
    void read_duals(Budget& budget);
    void read_link_duals(const std::vector<std::pair<const DesignCut*, double>>& rows);

    const DesignInstance* design_;
    DenseLp lp_;
    Design columns_;
    std::unordered_map<std::vector<int>, int, MembersHash> place_;  // in `columns_`
    std::vector<DesignCut> cuts_;
    std::vector<int> cut_idle_;
    std::vector<std::vector<int>> cuts_at_;  // in rising order
    NgSets ng_sets_;
    Decisions decisions_;
    Duals duals_;
    std::vector<ColumnShare> solution_;
};

}  // namespace qstsp
