// The best ring through each set of nodes that has been asked for. Duals do not change it, so it is solved once.
#pragma once

#include <optional>
#include <unordered_map>

#include "design/design_instance.hpp"
#include "ducts/router.hpp"
#include "subset/tour_solver.hpp"

namespace qstsp {

constexpr double kRoutePatience = 0.002;  // what a local search spends on the route of one ring

class TourCache {
  public:
    explicit TourCache(const DesignInstance& design) : design_(design), problem_(design.shared) {}
    TourCache(const TourCache&) = delete;

    struct BestRing {
        SharedColumn column;  // the best that is known, or null
        bool sure;            // no other ring through the set is worth both more than that, and `least` or more
    };

    // `nodes` is in the order of a decent tour. Gives up after this much work.
    BestRing best(int pricing_problem, const Ring& nodes, double least, double patience, Budget& budget);

  private:
    struct CachedTour {
        SharedColumn column;
        double ceiling = kInfinity;  // on the rings that are better than the column
    };

    const DesignInstance& design_;
    Instance problem_;  // of the pricing problem that was last asked for
    int pricing_problem_ = -1;
    std::optional<Router> router_;
    std::unordered_map<std::vector<int>, CachedTour, MembersHash> cache_;
    std::vector<int> members_;
};

}  // namespace qstsp
