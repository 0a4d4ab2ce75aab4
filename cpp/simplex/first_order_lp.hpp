// A large LP, solved roughly by the primal-dual hybrid gradient method (Chambolle and Pock), with their diagonal steps,
// and with restarted, reflected Halpern iteration (Lu and Yang).
//
// A step costs two passes over the matrix, and any duals give a bound. So it serves where too many rows bind for
// `DenseLp`, whose calls it shares. It minimises, every column has finite bounds, and every row has only a lower side.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "simplex/inverse.hpp"

namespace qstsp {

class FirstOrderLp {
  public:
    // A column that `continues` joins the group of the one before it. Rows are stored by the groups' running sums, so
    // one that takes a group's first columns alike has a single term for them.
    void add_column(double cost, double lower, double upper, double value, bool continues);
    void add_row(double least, std::vector<Entry> columns, double dual);
    void set_column_bounds(int column, double lower, double upper);
    void remove_rows(const std::vector<char>& gone);

    // Goes on from where it stopped, up to the next restart.
    void improve(Budget& budget);

    double value(int column) const { return values_[column]; }
    double dual(int row) const { return duals_[row]; }

  private:
    struct FloatTerm {
        int index;
        float value;
    };
    struct SparseLines {
        std::vector<int> first{0};
        std::vector<FloatTerm> terms;

        void multiply(const std::vector<float>& by, std::vector<float>& product) const;
    };

    void transpose();
    void run();

    std::vector<float> costs_, lower_, upper_, values_, column_steps_;
    std::vector<float> least_, duals_, row_steps_;
    std::vector<float> continues_;  // 1 or 0
    SparseLines rows_, columns_;
    double weight_ = 1;  // of the primal side against the dual one
};

}  // namespace qstsp
