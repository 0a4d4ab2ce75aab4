// A toll from the duals of the tour's LP, improved by small steps instead of by the simplex method.
//
// Give each node a price u_i, and each of some sets S, that leave out a fixed node, a moat mu_S >= 0. A link's margin
// is u_i + u_j + the moats that it crosses - its length. Summing over a ring's links,
//     length = 2 (sum of u over its nodes) + sum of mu_S x(delta(S)) - sum of its links' margins.
// A ring that enters S crosses its moat at least twice, so 2 mu_S may be shared out among the nodes of S. A positive
// margin counts only if both ends are chosen, so it may be split between them. That gives each node a weight, valid for
// any prices, moats and shares. The steps aim to make it tight for the nodes that are likely to be chosen.
#pragma once

#include <cstdint>
#include <vector>

#include "model/budget.hpp"
#include "model/instance.hpp"

namespace qstsp {

class Moats {
  public:
    // What one subproblem passes to its children. Empty at first.
    struct Start {
        std::vector<float> prices;  // for each node of the problem
        std::vector<float> widths;  // for each moat
        std::vector<int> members;   // of each moat in turn, each list closed by -1
    };

    explicit Moats(const Instance& instance);

    // There must be a fixed node.
    void begin(const std::vector<int>& fixed, const std::vector<int>& open, const Start& start, Budget& budget);
    void end(Start& start) const;

    // Set the open nodes' likelihoods, then `weigh`: any ring is at least `base` plus its open nodes' weights, all >=
    // 0.
    std::vector<float> likelihood;
    void weigh(Budget& budget);
    double base = 0;
    std::vector<double> weight;

    // Moves the prices and moats by what `weigh` saw.
    void step();

    // moat_separation.cpp: forgets empty moats, and adds some round the sets that the likely links fail to leave.
    void separate(Budget& budget);

  private:
    struct Moat {
        std::vector<int> members;
        std::uint64_t hash;
        float width = 0, speed = 0;
        float shortfall = 0;  // of crossings, as of the last `weigh`
    };

    void add_moat(std::vector<int> members, float width);
    void find_margins();
    void use_links();
    void share_moats();

    const Instance& instance_;
    double unit_ = 1;  // a usual link's length; everything in single precision is in this unit
    Matrix<float> all_lengths_;

    // The open nodes, then the fixed ones.
    std::vector<int> nodes_;
    int open_count_ = 0;
    int width_ = 0;  // of a padded row
    Matrix<float> lengths_, margins_, flows_;
    Matrix<float> masks_;  // 1 where a moat has the node
    std::vector<Moat> moats_;
    std::vector<float> price_, speed_, potential_, mass_, rank_, degree_, rebate_, share_;
};

}  // namespace qstsp
