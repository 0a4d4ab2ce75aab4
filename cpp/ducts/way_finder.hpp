// The cheapest way between two junctions of the core under tolls, by the A* search of Hart, Nilsson and Raphael.
#pragma once

#include <vector>

#include "model/budget.hpp"
#include "model/ducts.hpp"
#include "model/frontier.hpp"

namespace qstsp {

struct Way {
    std::vector<int> junctions;  // both ends included
    Extent extent;
};

class WayFinder {
  public:
    explicit WayFinder(const Ducts& ducts);

    // A way's price is its weight, plus `length_price` times its length, plus the tolls between its ends.
    std::vector<double> tolls;  // 0 or more; infinity closes a junction
    double length_price = 0;
    std::vector<Link> barred;  // steps, each in one direction

    double price(const Extent& extent) const { return extent.weight + length_price * extent.length; }

    // No way between the two is cheaper.
    double least_price(int a, int b) const {
        const double weight = ducts_.by_weight.between(a, b);
        return length_price > 0 ? weight + length_price * ducts_.by_length().between(a, b) : weight;
    }

    // The price of the cheapest way, if it is under `limit`, and otherwise infinity.
    double find(int from, int to, double limit, Way& way, Budget& budget);

  private:
    struct Label {
        double price, rest;  // so far, and at least still to come
        int previous;
        unsigned search = 0;
    };

    const Ducts& ducts_;
    std::vector<Label> labels_;
    unsigned search_ = 0;
    Frontier frontier_;
};

}  // namespace qstsp
