// The best ring through exactly one set of nodes, by branch and bound on 1-trees (Held and Karp).
#pragma once

#include <vector>

#include "model/ring_pool.hpp"
#include "subset/held_karp.hpp"

namespace qstsp {

class TourSolver {
  public:
    // `patience` is the effort for one set.
    explicit TourSolver(const Instance& instance, double patience = 0.03) : instance_(instance), patience_(patience) {}

    // Offers the best ring through `nodes` on the links that `subproblem` allows, if it can meet the pool's need.
    // Returns false if it gave up: the LP engine is better at hard tours.
    bool solve(const Ring& nodes, const Subproblem& subproblem, RingPool& pool, Budget& budget);

  private:
    // One measure of a tour, with the links' states folded into `key`.
    struct Measure {
        Matrix<double> value, key;
        HeldKarp held_karp;
        double aim = 0;
    };

    bool search(std::vector<double> pi, std::vector<double> length_pi, double price, int steps);
    bool fix(int a, int b, bool in);
    void undo(std::size_t trail_size);
    void try_ring(const Ring& ring);
    Ring walk(const OneTree& tree) const;
    double most_allowed() const;

    const Instance& instance_;
    double patience_;
    RingPool* pool_ = nullptr;
    Budget* budget_ = nullptr;
    double give_up_at_ = 0;
    Ring nodes_;
    double earnings_ = 0;
    double need_ = 0;  // to beat this set's best ring so far
    Measure goal_;     // length where shorter is cheaper, otherwise cost
    Measure length_;   // used only when the goal is cost and there is a length limit
    bool two_measures_ = false;
    std::vector<int> forced_degree_;
    std::vector<Link> trail_;
};

}  // namespace qstsp
