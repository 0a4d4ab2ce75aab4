#include "ducts/way_finder.hpp"

#include <algorithm>

#include "model/tolerances.hpp"

namespace qstsp {

WayFinder::WayFinder(const Ducts& ducts)
    : junction_duals(ducts.core.size(), 0), ducts_(ducts), labels_(ducts.core.size()) {
    for (int junction = 0; junction < ducts.core.size() && ducts.whole.size() > ducts.ground_size; ++junction)
        open(junction);
    if (ducts.core_risks) closures.assign(ducts.core_duct_count(), 0);
    for (const int duct : ducts.unusable) closures[duct] = 1;
}

void WayFinder::close(int from, int to, int reasons) {
    if (const Graph::Arc* arc = ducts_.core.between(from, to); arc && !closures.empty()) closures[arc->duct] += reasons;
}

// Junction duals only raise prices, so the landmark bounds never overestimate. A junction may be settled again, so that
// is enough.
double WayFinder::find(int from, int to, double limit, Way& way, Budget& budget) {
    assert(length_dual >= 0);
    if (++search_ == 0) labels_.assign(labels_.size(), {}), search_ = 1;
    const double* exact = length_dual > 0 ? nullptr : ducts_.by_weight.row(to);
    frontier_.clear();
    frontier_.push(0, from);
    labels_[from] = {0, 0, -1, search_};
    int settled = 0;
    double found = kInfinity;
    while (!frontier_.empty()) {
        const auto [key, here] = frontier_.pop();
        const double paid = labels_[here].price;
        if (key >= limit) break;
        if (key > paid + labels_[here].rest) continue;
        ++settled;
        for (const Graph::Arc& arc : ducts_.core.at(here)) {
            assert(junction_duals[arc.to] >= 0);
            const double price =
                paid + arc.weight + length_dual * arc.length + (arc.to == to ? 0 : junction_duals[arc.to]);
            WayLabel& label = labels_[arc.to];
            const bool seen = label.search == search_;
            if (price >= (seen ? label.price : limit)) continue;
            const double rest = seen ? label.rest : exact ? exact[arc.to] : least_price(arc.to, to);
            if (price + rest >= limit) continue;
            if (!may_take(here, arc)) continue;
            label = {price, rest, here, search_};
            arc.to == to ? void(found = limit = price) : frontier_.push(price + rest, arc.to);
        }
    }
    budget.charge(60 + settled * (exact ? 45 : 80));
    if (found == kInfinity) return found;

    way.junctions.clear();
    way.extent = {};
    for (int at = to; at >= 0; at = labels_[at].previous) way.junctions.push_back(at);
    std::ranges::reverse(way.junctions);
    for (int k = 1; k < count_of(way.junctions); ++k) {
        const Graph::Arc* arc = ducts_.core.between(way.junctions[k - 1], way.junctions[k]);
        way.extent.length += arc->length, way.extent.weight += arc->weight;
    }
    budget.charge(12 * way.junctions.size());
    return found;
}

}  // namespace qstsp
