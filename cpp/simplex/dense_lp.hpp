// A small LP that changes all the time, solved by the dual simplex method with an explicit inverse.
//
// It is for LPs of a few hundred rows that are solved again after every few pivots, where a call of HiGHS costs more
// than the pivots do. It minimises. Every column lies between 0 and a finite bound, so any basis is made dual feasible
// by moving columns to their other bound, and no primal method is needed. Callers must work their own bounds out from
// the duals: nothing here is exact.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "model/matrix.hpp"

namespace qstsp {

class DenseLp {
  public:
    struct Entry {
        int index;
        double value;
    };

    enum class Status { kOptimal, kAboveCutoff, kFailed };

    // Differences in cost under this do not matter.
    double cost_tolerance = 1e-10;

    int row_count() const { return count_of(rows_); }
    int column_count() const { return count_of(columns_); }

    void add_column(double cost, double upper, std::vector<Entry> rows);
    void add_row(double lower, double upper, const std::vector<Entry>& columns);
    void set_cost(int column, double cost) { columns_[column].cost = cost; }
    double upper(int column) const { return columns_[column].upper; }
    void set_upper(int column, double upper) { columns_[column].upper = upper; }

    // A side that is finite must stay so.
    void set_bounds(int row, double lower, double upper) { rows_[row].lower = lower, rows_[row].upper = upper; }

    // Only rows that do not bind, and columns that are not basic, can go. The others keep their order.
    bool binds(int row) const { return rows_[row].position < 0; }
    bool is_basic(int column) const { return columns_[column].position >= 0; }
    void remove(const std::vector<char>& rows, const std::vector<char>& columns);

    // Stops once the duals show a value above the cutoff, which must be finite. An infeasible LP ends that way too.
    // It fails after `most_pivots`, or by default after so many that it must be cycling.
    Status solve(double cutoff, Budget& budget, int most_pivots = 0);

    double objective() const { return objective_; }
    double value(int column) const { return columns_[column].value; }
    double reduced_cost(int column) const { return columns_[column].reduced; }
    double dual(int row) const { return rows_[row].reduced; }

  private:
    // A column, or a row's sum, which has the coefficient -1 in its row. As an id, row r is ~r.
    struct Variable {
        double cost, lower, upper;
        double value = 0, reduced = 0;
        int position = -1;  // in the basis
    };

    struct Breakpoint {
        double ratio, size;
        int id;
    };

    Variable& variable(int id) { return id >= 0 ? columns_[id] : rows_[~id]; }
    void reserve(int rows);
    void reset();
    void invert();
    bool refresh();
    void times_inverse(int id, std::vector<double>& result) const;
    void exchange(int position, int id, const std::vector<double>& column);
    int most_infeasible();
    bool iterate(int position, double cutoff);

    std::vector<Variable> columns_, rows_;
    std::vector<std::vector<Entry>> entries_;  // of each column
    std::vector<int> basis_;
    Matrix<double> inverse_;       // by position and row; 0 beyond the rows
    std::vector<double> weights_;  // the squared length of each of its rows, for steepest edges
    double objective_ = 0;
    int pivots_ = 0;   // since the inverse was worked out afresh
    double work_ = 0;  // nanoseconds not yet charged

    std::vector<double> slopes_, column_, shift_;
    std::vector<Breakpoint> breakpoints_;
};

}  // namespace qstsp
