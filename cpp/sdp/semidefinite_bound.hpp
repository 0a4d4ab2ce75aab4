// The semidefinite bound on the rings of one size through the fixed nodes.
//
// With multipliers u on the degree rows and one on the length limit, a chosen pair is worth its revenue plus a bonus
// of at least max(0, u_i + u_j - cost_ij): a link can only join a chosen pair, and collects no more than that. What is
// left is to choose a set of given size, a quadratic in signs s_i = +-1 with s_0 standing for "chosen". Triangle rows,
// which every choice obeys, and those of the rules' knapsack and of node cuts are added with multipliers >= 0. For any
// numbers d, every choice has
//     s'As = sum(d) + s'(A - diag d)s <= sum(d) + |s|^2 (largest eigenvalue of A - diag d on the plane of the size
//     row).
// That value, in double precision, is all that prunes. The rest only looks for good multipliers, in single precision:
// each sign becomes a short unit vector, improved one at a time (Burer and Monteiro; Wang, Chang and Kolter).
#pragma once

#include <optional>
#include <vector>

#include "model/budget.hpp"
#include "model/instance.hpp"
#include "sdp/degree_duals.hpp"
#include "sdp/knapsack_duals.hpp"
#include "sdp/node_cut_duals.hpp"
#include "sdp/triangles.hpp"
#include "sdp/vectors.hpp"

namespace qstsp {

class SemidefiniteBound {
  public:
    // What one subproblem passes to its children. Empty at first.
    struct SemidefiniteStart {
        std::vector<Vector> vectors;  // for each node of the problem
        Vector size_multiplier{};
        std::vector<Triangle> triangles;  // on node numbers; the reference is -1
        DegreeDuals::DegreeState duals;
        KnapsackDuals::KnapsackState knapsack;
        std::vector<NodeCutDuals::PricedCut> node_cuts;
    };

    struct Certificate {
        double bound;
        int branch_node;
    };

    // With `everywhere`, node cuts are sought even where few links are missing.
    SemidefiniteBound(const Instance& instance, bool everywhere);

    // For a start that has been stored or sent. All else in it is valid whatever its numbers.
    void vet(SemidefiniteStart& start, const std::vector<std::uint8_t>& states);

    // `remoteness`, by node, counts in the choice for branching. It may be empty.
    Certificate solve(const std::vector<int>& fixed, std::vector<int> open, int size, double cutoff_bound,
                      const std::vector<double>& remoteness, SemidefiniteStart& start, Budget& budget);

    bool has_node_cuts() const { return node_cuts_ && node_cuts_->count() > 0; }  // in the last bound

  private:
    void set_up(const std::vector<int>& fixed, const std::vector<int>& open, int size);
    void restore(const std::vector<int>& open, const SemidefiniteStart& start);
    void save(const std::vector<int>& open, SemidefiniteStart& start) const;
    void update_duals();
    void assemble();
    double estimate(Budget& budget);
    double certify(Budget& budget);
    void sweep(int times, Budget& budget, bool overshoots = true);
    void renew(Budget& budget);
    double run_round(int size, Budget& budget);
    double settle(double worthwhile, Budget& budget);

    const Instance& instance_;
    DegreeDuals duals_;
    KnapsackDuals knapsack_;
    std::optional<NodeCutDuals> node_cuts_;
    Triangles triangles_;
    Vectors vectors_;

    // Row and column 0 belong to the reference, and k + 1 to open node k. The objective is constant + scale s'As / 2.
    int order_ = 0;
    double scale_ = 1;
    double balance_ = 0;  // the open signs add up to this times s_0
    double revenue_constant_ = 0;
    Matrix<double> revenue_;
    double constant_ = 0;
    Matrix<double> objective_;  // with the bonuses
    Matrix<float> rounded_;     // the same in single precision
    Matrix<float> matrix_;      // with the triangles and the node cuts too
    double rows_constant_ = 0;
};

}  // namespace qstsp
