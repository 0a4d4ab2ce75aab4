// The multipliers of node cuts in the semidefinite bound.
//
// A cut's slack is at least 0, and stays so when it is multiplied by any y_k or 1 - y_k (Sherali and Adams). Adding
// these products with multipliers >= 0 lowers no ring's value. They tell the bound that a far node takes up the ring's
// places on the way there, which the cuts alone do not: spread thinly, the y keep them all.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "model/random.hpp"
#include "sdp/node_cuts.hpp"

namespace qstsp {

class NodeCutDuals {
  public:
    struct PricedCut {
        NodeCut cut;
        std::vector<float> multipliers;  // by node k: above 0 for the product with y_k, and under 0 for 1 - y_k
    };

    explicit NodeCutDuals(const Instance& instance);

    // The open signs add up to `balance` times s_0.
    void set_up(const std::vector<int>& fixed, const std::vector<int>& open, double balance,
                const std::vector<PricedCut>& cuts);
    std::vector<PricedCut> saved() const;

    // For cuts from outside, which must have sorted nodes that exist: leaves only those that hold in this subproblem.
    void vet(const std::vector<std::uint8_t>& states, std::vector<PricedCut>& cuts);

    int count() const { return count_of(rows_); }

    // As for the triangles.
    void separate(const Matrix<float>& products, Budget& budget);
    void step(const Matrix<float>& products, Budget& budget);
    void average(int steps);

    // Both add the products in terms of signs, and return the constant. Only the second is exact enough to prune.
    double add_to(Matrix<float>& matrix) const;
    double add_to(Matrix<double>& matrix) const;

  private:
    struct SignTerm {
        int row;  // of the matrix
        float weight;
    };

    struct CutRow {
        NodeCut cut;
        std::vector<SignTerm> terms;  // twice the slack is s_0 times their sum. The first is the reference's
        float size;                   // of its steps
        std::vector<float> multipliers, applied, sum;  // by row of the matrix, and as in a `Triangle`
    };

    CutRow* add(NodeCut cut);
    void size_steps();
    bool condition(const Matrix<float>& products, int k, float sign);
    void find_cut(int site);
    template <typename T>
    double gather(Matrix<T>& sum) const;
    float renew();

    NodeCutFinder finder_;
    Random random_{1};
    std::vector<int> fixed_, open_;
    std::vector<int> row_of_;  // by node: 0 if it is fixed, and -1 if it is out
    int order_ = 0, width_ = 0;
    double balance_ = 0;
    std::vector<CutRow> rows_;
    float pace_ = 0;
    Matrix<float> sum_, earlier_sum_;  // of all the products, with the applied multipliers
    double constant_ = 0;
};

}  // namespace qstsp
