// The ring's LP on a few links a node, solved roughly by the primal-dual hybrid gradient method (Chambolle and Pock).
// A step costs one pass over the rows, so it still moves where the simplex method would not finish its first LP.
//
//     degree   x(delta(i)) = 2 y_i                      price u_i
//     link     x_ij <= y_i, and x_ij <= y_j             a lean at each end
//     island   x(E(S)) <= y(S) - y_k, for one k in S    price mu_S; it holds for a ring that is not wholly inside S
//     limits   on the length and on the number of nodes
//
// Nothing here is trusted: `DegreeBound` makes a valid bound of any prices.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "model/instance.hpp"

namespace qstsp {

class SparseLp {
  public:
    struct Column {
        int i, j;
        float length;
        float x = 0, lean_i = 0, lean_j = 0;
    };

    struct Island {
        std::vector<int> members;  // sorted
        int free;                  // k
        float price = 0;
        std::vector<int> columns = {};  // inside it
    };

    explicit SparseLp(const Instance& instance);

    // Keeps the columns that are in use, and adds these. `price` is a first guess at what a unit of length is worth.
    void renew_columns(const std::vector<Link>& wanted, double price, Budget& budget);

    // Forgets the islands that have no price, and adds violated ones. No ring inside any of them can meet the need.
    void renew_islands(double need, Budget& budget);

    // Ends at the mean of its last steps.
    void iterate(const std::vector<double>& worth, int steps, Budget& budget);

    // All prices are in money. Times this, they are lengths.
    double length_a_price() const;

    std::vector<Column> columns;
    std::vector<Island> islands;
    std::vector<float> y, u;

  private:
    void find_columns(Island& island);
    bool holds_no_ring(const std::vector<int>& members, double need, Budget& budget) const;

    const Instance& instance_;
    std::vector<std::vector<int>> columns_at_;
    std::vector<char> marks_;
    std::vector<float> reach_;  // how long each node's links are, roughly
    double rate_;               // money for a unit of length, apart from the limit
    double first_price_ = 0;
    double length_price_ = 0, place_price_ = 0;
};

// Sets whose island row this point breaks.
std::vector<std::vector<int>> violated_islands(const std::vector<SparseLp::Column>& columns,
                                               const std::vector<float>& y);

}  // namespace qstsp
