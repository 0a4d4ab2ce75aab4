// Finds the master's next columns, from cheap to dear: in its stock, by local search, or by an exact search.
#pragma once

#include "design/master.hpp"
#include "design/path_pricer.hpp"
#include "design/quick_pricer.hpp"
#include "design/set_pricer.hpp"

namespace qstsp {

class ColumnSource {
  public:
    struct Proof {
        double bound;  // on the subproblem in hand; infinite if the search did not finish
        int added;
    };

    // With `everywhere`, the set search uses its dear bounds even where they do not pay, and the path search is not
    // used.
    ColumnSource(const DesignInstance& design, Master& master, std::uint64_t seed, bool everywhere);
    ColumnSource(const ColumnSource&) = delete;

    // Both return how many columns the master gained.
    int from_stock(Budget& budget);
    int by_local_search(bool thorough, Budget& budget);

    // Raises every node's price, by `margin` in all. That raises the bound as much, and can make it far easier to
    // prove.
    Proof exactly(double margin, double effort, Budget& budget);

    // Keeps the last proof's prices, which must be for the whole problem.
    void keep_proof();

    // Tries to make the stock hold every ring of any design that meets the need, by the kept prices (Baldacci,
    // Christofides and Mingozzi). From then on the stock alone gives exact prices, and each call thins it.
    bool list_all(double need, double effort, Budget& budget);
    bool has_all() const { return has_all_; }

    // Forgets the prices that local search is drawn towards.
    void restart() { centre_.clear(); }

    RingBook book;

  private:
    struct Proved {
        Prices prices;
        double surplus, bound;
    };

    bool search(const Prices& prices, Harvest& harvest, double effort, Budget& budget);
    int explore(const Prices& prices, int moves, int starts, Budget& budget);
    int add_paying(const Harvest& harvest, Budget& budget);

    const DesignInstance& design_;
    Master& master_;
    bool everywhere_;
    QuickPricer quick_;
    Random random_;
    std::vector<std::unique_ptr<SetPricer>> set_pricers_;
    std::vector<std::unique_ptr<PathPricer>> path_pricers_;
    std::vector<double> centre_;  // the nodes' prices, then the ring's
    std::optional<Proved> last_, kept_;
    bool has_all_ = false;
};

}  // namespace qstsp
