// The cheapest way between two junctions of the core under junction duals, by the A* search of Hart, Nilsson and
// Raphael.
#pragma once

#include <algorithm>
#include <vector>

#include "model/budget.hpp"
#include "model/ducts.hpp"
#include "model/frontier.hpp"
#include "model/tolerances.hpp"

namespace qstsp {

struct Way {
    std::vector<int> junctions;  // both ends included
    Extent extent;
};

class WayFinder {
  public:
    explicit WayFinder(const Ducts& ducts);

    // A way's price is its weight, plus `length_dual` times its length, plus the junction duals between its ends.
    std::vector<double> junction_duals;  // 0 or more; infinity closes a junction
    double length_dual = 0;
    std::vector<Link> barred;   // steps, each in one direction
    std::vector<int> closures;  // for each duct, how many reasons close it; empty where there are no shared risks

    bool may_take(int from, const Graph::Arc& arc) const {
        return (barred.empty() || !std::ranges::count(barred, Link(from, arc.to))) &&
               (closures.empty() || closures[arc.duct] == 0);
    }
    bool may_take(int from, int to) const {
        return (barred.empty() && closures.empty()) || may_take(from, *ducts_.core.between(from, to));
    }

    // Takes its dual off a junction. A hub's end stays closed.
    void open(int junction) { junction_duals[junction] = ducts_.is_hub_end(junction) ? kInfinity : 0; }

    // Adds a reason, or with -1 takes it back. Two junctions that no duct joins are passed over.
    void close(int from, int to, int reasons);

    double price(const Extent& extent) const { return extent.weight + length_dual * extent.length; }

    // No way between the two is lighter, or cheaper.
    double least_weight(int a, int b) const { return ducts_.least_between(ducts_.by_weight, a, b); }
    double least_price(int a, int b) const {
        const double weight = least_weight(a, b);
        return length_dual > 0 ? weight + length_dual * ducts_.least_between(ducts_.by_length(), a, b) : weight;
    }

    // The price of the cheapest way, if it is under `limit`, and otherwise infinity.
    double find(int from, int to, double limit, Way& way, Budget& budget);

  private:
    struct WayLabel {
        double price, rest;  // so far, and at least still to come
        int previous;
        unsigned search = 0;
    };

    const Ducts& ducts_;
    std::vector<WayLabel> labels_;
    unsigned search_ = 0;
    Frontier frontier_;
};

}  // namespace qstsp
