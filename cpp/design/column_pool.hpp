// Every ring that the master has seen, or every one that can still matter, laid out to be priced quickly.
#pragma once

#include <unordered_set>

#include "design/duals.hpp"
#include "model/budget.hpp"

namespace qstsp {

class ColumnPool {
  public:
    int size() const { return count_of(columns_); }
    const Design& columns() const { return columns_; }

    // Only the rings that these rules allow are priced from now on.
    void restrict(const Duals& rules, Budget& budget);

    // Does nothing once the column pool has been replaced.
    void add(const SharedColumn& column, bool allowed);

    void replace(Design columns, const Duals& rules, Budget& budget);

    // The rings with at least this reduced cost, allowed or not.
    Design reaching(const Duals& duals, double least, Budget& budget) const;

    // Offers the allowed rings that reach the floor.
    void price(const Duals& duals, PricedColumns& priced_columns, Budget& budget) const;

  private:
    struct AllowedRing {
        double value;
        int column, count;
    };

    void allow(int column);

    Design columns_;
    std::unordered_set<const Column*> known_;
    bool grows_ = true;
    std::vector<AllowedRing> allowed_;
    std::vector<int> members_;  // of the allowed rings, one after the other
};

}  // namespace qstsp
