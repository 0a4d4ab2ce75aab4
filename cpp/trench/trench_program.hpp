// The rows that the trench's LP has at present, and their solver. A column enters the solver with its first row.
#pragma once

#include <memory>
#include <unordered_set>
#include <vector>

#include "simplex/dense_lp.hpp"
#include "simplex/first_order_lp.hpp"
#include "trench/trench_point.hpp"

namespace qstsp {

class TrenchProgram {
  public:
    // Past `most_binding` rows with a dual, the simplex method gives way to the first-order one.
    TrenchProgram(const TrenchColumns& columns, int most_binding);

    std::vector<double> costs, lower, upper;  // the caller sets these
    std::vector<double> values;
    std::vector<TrenchRow> rows;
    std::vector<double> duals;  // none is negative

    bool is_exact() const { return simplex_ != nullptr; }
    double objective() const { return objective_; }  // the solver's own figure, which is no bound

    // False if it has this row already, or is full.
    bool add(TrenchRow row);

    // The rare rows that have left the LP come back when they are violated.
    std::vector<TrenchRow> recall(double tolerance, Budget& budget);

    // The columns whose upper bound is 0 now will have that for good.
    void drop_fixed(int count);
    bool is_dropped(int column) const { return column < count_of(dropped_) && dropped_[column]; }

    void solve(double cutoff, Budget& budget);

    // The objective after a few pivots with a column fixed.
    double try_value(int column, double value, double cutoff, Budget& budget);

  private:
    void rebuild(bool is_exact);
    void load_column(int column);
    void load(int row);
    void drop_idle_rows();

    const TrenchColumns& columns_;
    std::size_t terms_ = 0;
    double unit_;
    int most_binding_;
    std::unique_ptr<DenseLp> simplex_;
    std::unique_ptr<FirstOrderLp> first_order_;
    std::vector<int> place_, loaded_;  // of each column in the solver, or -1; and the reverse
    std::vector<int> idle_;            // the solves for which each row has had no dual
    std::vector<char> dropped_;
    std::unordered_set<std::uint64_t> hashes_;
    std::vector<TrenchRow> resting_;
    double objective_ = 0, outside_ = 0;  // the latter is the cost of the columns that the solver lacks
};

}  // namespace qstsp
