// Pricing without revenue: by labelling, and where that is not enough, by growing each path that the labels allow.
//
// Labelling finds walks, which may pass a site twice and know only some rules. The master may take them as columns if
// they keep all rules. Otherwise, and to enumerate, paths grow from the hub for as long as some label completes them to
// the floor. No ring of an optimal design is improved by reordering a part of it, so a path that is can be dropped.
#pragma once

#include "design/labelling.hpp"
#include "model/rule_sums.hpp"

namespace qstsp {

class PathPricer {
  public:
    PathPricer(const DesignInstance& design, const NgSets& ng_sets);
    PathPricer(const PathPricer&) = delete;

    // A heuristic, for hubs only. False if the pricing problem has rules that it does not know.
    bool explore(int pricing_problem, const Duals& duals, bool thorough, PricedColumns& priced_columns, Budget& budget);

    // The next three are false if the budget ended first.

    // Leaves in `priced_columns` a bound on the rings that reach its floor, and some columns that do.
    bool price(int pricing_problem, const Duals& duals, PricedColumns& priced_columns, Budget& budget);

    // Offers every ring that reaches the floor.
    bool enumerate(int pricing_problem, const Duals& duals, PricedColumns& priced_columns, Budget& budget);

    // Takes the links of those rings out of `unused`.
    bool find_links(int pricing_problem, const Duals& duals, double floor, LinkSet& unused, Budget& budget);

    // After `find_links`, with one hub: see `Labelling::keep_completions`.
    void keep_completions() {
        labelling_.keep_completions(grown_->floor - 4 * graph_.rounding - 2 * kRounding * std::abs(grown_->floor));
    }

  private:
    // What the labels at hand were grown for.
    struct Grown {
        int pricing_problem, start, ng_changes;
        Duals duals;
        bool to_half = false;
        double floor = kInfinity;  // past the half
    };

    bool for_starts(int pricing_problem, const Duals& duals, Budget& budget, auto search);
    bool grow_to_half();
    bool grow_to_end(double floor);
    int offer_walks(PricedColumns& priced_columns, double& best);
    bool grow_paths(PricedColumns& priced_columns);
    bool is_improvable(int onward) const;
    const KnownRing* known_with(int next) const;
    double cutoff_bound() const { return priced_columns_->floor() - graph_.rounding; }
    void extend(const Label& label);
    void close();

    const DesignInstance& design_;
    const NgSets& ng_sets_;
    Instance instance_;  // of the pricing problem in hand. Its known rings are valued at the duals in hand
    LinkTables links_;
    LabelGraph graph_;
    Labelling labelling_;
    std::optional<Grown> grown_;

    int pricing_problem_ = -1, start_ = 0, end_ = 0;
    std::vector<std::uint8_t> states_;
    const Duals* duals_ = nullptr;
    PricedColumns* priced_columns_ = nullptr;
    Budget* budget_ = nullptr;
    RingRules rules_;             // the problem's, and those of branching
    std::vector<RuleSums> sums_;  // of the path's first so many nodes, and its end
    std::vector<char> on_path_;
    Ring path_;
    int visits_ = 0;
    bool stopped_ = false;
};

}  // namespace qstsp
