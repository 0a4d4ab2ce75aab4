// Bounds what the open nodes can add, by giving each a worth that covers its share of the revenue between them.
//
// A chosen node i has at most r - 1 chosen open partners, whose weights fit in C - w_i. So for any prices a_i, b_i >= 0
// it can be paid a_i (r - 1) + b_i (C - w_i) outright, while each pair keeps only
//     rest_ij = max(0, revenue_ij - a_i - a_j - b_i w_j - b_j w_i),
// which is split between its two ends in any proportion. The worths of the chosen nodes then add up to at least what
// they earn, whatever the prices and the split: those only decide how tight the bound is. An even split gives the
// classic "half of the r - 1 largest revenues"; moving a pair's rest to the end less likely to be chosen follows
// the Lagrangian upper planes of Caprara, Pisinger and Toth.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "model/instance.hpp"
#include "subset/knapsack.hpp"

namespace qstsp {

// What one subproblem passes to its children, for each node of the problem.
struct Share {
    float likelihood = 0.5;
    float place_price = 0;
    float weight_price = 0;
};

class WorthBound {
  public:
    explicit WorthBound(const Instance& instance);

    // Set these, for each open node, before `solve`.
    std::vector<double> gain;    // what it earns without the other open nodes, less what it surely costs
    std::vector<double> weight;  // what it uses of the capacity

    // Improves `shares` for up to `steps` rounds. Stops once the bound is under `need` and, unless `thorough`, also
    // when it is unlikely to get there. `sure` is what the subproblem is worth without the open nodes.
    void solve(const std::vector<int>& open, double sure, const Room& room, double need, int steps,
               std::vector<Share>& shares, Budget& budget, bool thorough);

    // The parts of `solve`, for a caller who changes the gains and weights between rounds.
    void begin(const std::vector<int>& open, const std::vector<Share>& shares, Budget& budget);
    void round(double sure, Room room, double need, float step, Budget& budget);
    void end(const std::vector<int>& open, std::vector<Share>& shares) const;
    double price() const { return knapsack_.price(); }  // of the capacity, in the last round
    float likelihood(int place) const { return blocks_[place / kLanes].likelihood[place % kLanes]; }

    int most = 0;  // no more open nodes fit
    double bound = 0;
    std::vector<double> worth;    // from the best round
    std::vector<double> with;     // the bound if the node is chosen
    std::vector<double> without;  // and if it is not

  private:
    static constexpr int kLanes = 16;

    // Sixteen open nodes. Money is in units of the largest revenue, and weight in units of the length limit.
    struct alignas(64) Block {
        float likelihood[kLanes], place_price[kLanes], weight_price[kLanes], weight[kLanes], surplus[kLanes];
        float agility[kLanes];  // how fast the likelihood follows the surplus
        // Over each node's pairs with a positive rest:
        float own[kLanes], rest[kLanes], active[kLanes], partners[kLanes], partner_weight[kLanes];
    };

    void add_up(int count);
    void improve(int count, const Room& room, float step);
    void fit_likelihoods(const Room& room);

    double money_unit_ = 0;
    double weight_unit_ = 1;
    Matrix<float> all_revenue_;  // positive parts, rounded well up
    Matrix<float> revenue_;      // of the open nodes
    std::vector<Block> blocks_;
    std::vector<double> trial_;
    Knapsack knapsack_;
};

}  // namespace qstsp
