// Finds the master's next columns, from cheap to costly: in its column pool, by local search, or by an exact search.
#pragma once

#include "design/master.hpp"
#include "design/path_pricer.hpp"
#include "design/quick_pricer.hpp"
#include "design/set_pricer.hpp"
#include "design/stabilised_duals.hpp"

namespace qstsp {

// Duals as plain data, and the largest reduced cost at them.
struct RootProof {
    std::vector<double> nodes;
    double ring;
    std::vector<std::pair<std::array<int, 3>, double>> triples;
    std::vector<std::pair<std::vector<int>, double>> capacity_cuts;
    double reduced_cost;
};

class ColumnSource {
  public:
    struct Proof {
        double bound;  // on the subproblem in hand; infinite if the search did not finish
        int added;
    };

    // With `everywhere`, the set search uses its costly bounds even where they do not pay.
    ColumnSource(const DesignInstance& design, Master& master, std::uint64_t seed, bool everywhere);
    ColumnSource(const ColumnSource&) = delete;

    // Both return how many columns the master gained.
    int from_column_pool(Budget& budget);
    int by_local_search(bool thorough, Budget& budget);

    // For the whole problem. True once it is done, and has given the master its likeliest rings.
    bool stabilise(const Design& start, Budget& budget);

    // Both raise the nodes' duals, by `offset` in all. That raises the bound as much, and can make it far easier to
    // prove. A search that does not finish goes on at the next call, with the duals that it had.
    Proof exactly(double offset, double work, Budget& budget);
    Proof at_stabilised_duals(double offset, double work, Budget& budget);
    bool is_proving() const { return exact_.has_value(); }

    // What `at_stabilised_duals` proves at best. Without stabilised duals, it takes the master's duals.
    double stabilised_value() const { return master_.bound(stabilised_duals(), 0); }

    // Keeps the last proof's duals, if their bound is lower. Without `anew`, all must be for the same subproblem.
    void keep_proof(bool anew);
    double kept_bound() const { return kept_ ? kept_->bound : kInfinity; }

    // The whole problem's kept proof, for another worker or a later run. Not with `prices_links`. The master must be at
    // the root.
    std::optional<RootProof> kept_proof() const;
    void adopt_proof(const RootProof& proof);

    // The links that no design can use and still reach the cutoff bound, by the kept duals. Only with `prices_links`.
    // Nothing if it would take more work.
    std::optional<LinkSet> useless_links(double cutoff_bound, double work, Budget& budget);

    // Tries to make the column pool hold every ring of any design that reaches the cutoff bound, by the kept duals
    // (Baldacci, Christofides and Mingozzi). From then on the column pool alone does exact pricing, and each call thins
    // it. A call that runs out of work goes on at the next, whose cutoff bound must be no lower. Too long a list is
    // given up, and so is one by paths that runs out of work. `known` is for the debug mode, as in `prunes`.
    bool enumerate_all(double cutoff_bound, double work, const Valuation* known, Budget& budget);
    bool is_enumerating() const { return enumeration_.has_value(); }
    bool has_all() const { return has_all_; }

    // The whole problem's list, for another worker or a later run. Each ring is its nodes and then -1. Not on ducts.
    std::vector<int> listed_rings() const;
    bool adopt_list(std::span<const int> rings, Budget& budget);  // false if some are no rings

    // For a subproblem outside the one that the list was made for. The master is again as it was before the list.
    void drop_list();

    // What happens to the master in between is undone.
    void begin_dive() { before_dive_ = master_; }
    void end_dive() { master_ = std::move(*before_dive_), before_dive_.reset(), mean_.clear(); }

    // For another subproblem.
    void restart() { mean_.clear(), exact_.reset(); }

    TourCache tours;

  private:
    struct Proved {
        Duals duals;
        double reduced_cost, bound;
    };

    // An exact search over all pricing problems.
    struct Attempt {
        Duals duals;
        PricedColumns priced_columns;
        int pricing_problem = 0;
        std::vector<Subproblem> open = {};  // of that pricing problem's set search
        double work = 0;
        bool lists = false;
    };

    const Duals& stabilised_duals() const { return stabilised_ ? stabilised_->duals() : master_.duals(); }
    Duals raised(Duals duals, double offset) const;
    Proof prove(std::optional<Attempt>& attempt, double work, Budget& budget);
    bool search(Attempt& attempt, double work, Budget& budget);
    double least_useful(double cutoff_bound) const;
    PathPricer& paths();
    void keep_only(Design columns, double cutoff_bound, const Valuation* known, Budget& budget);
    int explore_paths(const Duals& duals, bool thorough, Budget& budget);
    int explore(const Duals& duals, int moves, int starts, Budget& budget);
    int add_paying(const PricedColumns& priced_columns, Budget& budget);

    const DesignInstance& design_;
    Master& master_;
    bool everywhere_;
    QuickPricer quick_;
    Random random_;
    std::vector<std::unique_ptr<SetPricer>> set_pricers_;
    std::optional<PathPricer> paths_;
    std::optional<StabilisedDuals> stabilised_;
    std::optional<Attempt> exact_, stabilised_attempt_, enumeration_;
    std::vector<double> mean_;  // of the nodes' duals, then the ring's
    std::optional<Proved> last_, kept_;
    bool has_all_ = false;
    std::optional<Master> before_list_, before_dive_;
};

}  // namespace qstsp
