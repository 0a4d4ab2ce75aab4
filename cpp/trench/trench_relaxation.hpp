// The trench's LP for one subproblem after another. No bound trusts the solver: each is worked out from the duals.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "model/pruning.hpp"
#include "model/random.hpp"
#include "trench/trench_program.hpp"

namespace qstsp {

// A column, with its least and its most. A slot is opened by one for its own column, and then one for its anchor.
using ColumnBound = std::tuple<int, int, int>;

// Whether a network keeps these decisions.
bool lies_within(const TrenchColumns& columns, const Design& network, const std::vector<ColumnBound>& decisions);

class TrenchRelaxation {
  public:
    // `known` is the debug mode's network, or empty.
    TrenchRelaxation(const TrenchColumns& columns, std::uint64_t seed, int most_binding, Design known);

    // `fixed` is from `fix`, for a subproblem that holds this one, or empty. False if they contradict each other.
    bool enter(const std::vector<ColumnBound>& decisions, const std::vector<std::uint8_t>& fixed);

    // No network of the subproblem is worth more.
    double solve(double cutoff_bound, Budget& budget);
    double value() const { return refund_ - program_.objective(); }
    bool is_exact() const { return program_.is_exact(); }
    int row_count() const { return count_of(program_.rows); }

    std::vector<float> dug() const;  // by duct

    // Adds violated rows, and counts them by family.
    std::map<std::string, int> separate(int seeds, Budget& budget);

    // Fixes columns by reduced cost. With `for_good`, the subproblem is the root.
    void fix(double cutoff_bound, bool for_good, Budget& budget);
    std::vector<std::uint8_t> fixed() const;  // a `NodeState` for each column

    // The debug mode's network, if it keeps the present bounds.
    const Valuation* known() const;

    // trench_branching.cpp
    // The fractional columns of the first kind that has some, with their values.
    std::vector<std::pair<int, double>> candidates() const;
    double try_value(int column, int value, double cutoff_bound, Budget& budget);
    double weight(int column) const { return std::abs(program_.costs[column]) + trench_.unit / 10; }

    // The rings that the slots hold, if they hold all that are served.
    std::optional<Design> network() const;

    // Splits a subproblem without candidates, and lists each part's further decisions. If there are no parts, it holds
    // no network but perhaps that of its lower bounds.
    std::vector<std::vector<ColumnBound>> split() const;
    std::optional<Design> fixed_network() const;

  private:
    double price();
    double price_scaled(const std::vector<double>& prices, double sides, double size, double scale);
    bool tighten(int column, double least, double most);
    std::vector<double> prefix_costs(int duct) const;
    std::optional<Design> network_of(const std::vector<double>& values) const;
    std::vector<std::vector<ColumnBound>> place(int site) const;
    bool is_open(int column) const { return program_.lower[column] < program_.upper[column]; }

    const TrenchColumns& columns_;
    const TrenchInstance& trench_;
    TrenchProgram program_;
    Random random_;
    double refund_ = 0;
    std::vector<double> first_lower_, first_upper_;
    std::vector<int> anchors_;

    // At the last duals.
    std::vector<double> reduced_;
    std::vector<double> entering_;  // by duct: how much the bound falls if it is used
    double bound_ = kInfinity;

    Design known_;
    std::optional<Valuation> known_value_;
    std::optional<std::vector<double>> known_point_;
};

}  // namespace qstsp
