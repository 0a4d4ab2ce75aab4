// The multipliers of the rules' knapsack in the semidefinite bound (Helmberg, Rendl and Weismantel).
//
// The slack of a choice, capacity - sum(w_j y_j), is at least 0, and so is y_i times the slack. Adding these to the
// objective with multipliers >= 0 lowers no ring's value.
#pragma once

#include <vector>

#include "model/instance.hpp"

namespace qstsp {

class KnapsackDuals {
  public:
    struct KnapsackState {
        double of_slack = 0;
        std::vector<double> of_node;  // for each node of the problem; empty at first
    };

    explicit KnapsackDuals(const Instance& instance) : instance_(instance) {}

    // `count` of the open nodes are to be chosen.
    void set_up(const std::vector<int>& fixed, const std::vector<int>& open, int count, const KnapsackState& state);
    void save(const std::vector<int>& open, KnapsackState& state) const;

    bool matter() const { return !weights_.empty(); }

    // Raises the multipliers of the rows that the products of the vectors break, and lowers the others.
    void step(const Matrix<float>& products, double scale);

    // Adds the rows, in terms of signs and divided by `scale`. Returns the constant, undivided and rounded up.
    double add_to(Matrix<double>& matrix, double scale) const;

  private:
    const Instance& instance_;
    std::vector<double> weights_;  // of the open nodes, less their mean: the size row makes up for that
    double middle_ = 0;            // the slack where every y is a half
    double of_slack_ = 0;
    std::vector<double> of_node_;
};

}  // namespace qstsp
