// A bound from three searches for shortest paths. It stands until the LP has a better one.
#include <algorithm>
#include <numeric>
#include <tuple>

#include "model/frontier.hpp"
#include "model/groups.hpp"
#include "trench/trench_instance.hpp"

namespace qstsp {
namespace {

// For each junction, its nearest group of sources and its distance from that.
struct Regions {
    std::vector<int> group;
    std::vector<double> distance;
};

Regions regions_of(const Graph& graph, const std::vector<double>& costs, const std::vector<std::vector<int>>& groups) {
    Regions regions{std::vector<int>(graph.size(), -1), std::vector<double>(graph.size(), kInfinity)};
    Frontier frontier;
    const auto reach = [&](int junction, int group, double distance) {
        if (distance >= regions.distance[junction]) return;
        regions.group[junction] = group, regions.distance[junction] = distance;
        frontier.push(distance, junction);
    };
    for (int group = 0; group < count_of(groups); ++group) {
        for (const int junction : groups[group]) reach(junction, group, 0);
    }
    while (!frontier.empty()) {
        const auto [distance, here] = frontier.pop();
        if (distance > regions.distance[here]) continue;
        for (const Graph::Arc& arc : graph.at(here)) reach(arc.to, regions.group[here], distance + costs[arc.duct]);
    }
    return regions;
}

// The ways between neighbouring regions, shortest first (Mehlhorn).
std::vector<std::tuple<double, int, int>> borders_of(const TrenchInstance& trench, const std::vector<double>& costs,
                                                     const Regions& regions) {
    std::vector<std::tuple<double, int, int>> borders;
    for (int duct = 0; duct < count_of(costs); ++duct) {
        const auto [a, b] = trench.ducts[duct].ends;
        if (regions.group[a] == regions.group[b]) continue;
        borders.emplace_back(regions.distance[a] + costs[duct] + regions.distance[b], regions.group[a],
                             regions.group[b]);
    }
    std::ranges::sort(borders);
    return borders;
}

std::vector<int> hub_entries(const TrenchInstance& trench) {
    std::vector<int> entries;
    for (const int hub : trench.hubs) entries.push_back(trench.entry[hub]);
    return entries;
}

// No trench costs less. Grow moats at one rate round the hubs, taken as one, and round each required site, and join
// those that meet. While there are two or more, the trench crosses each twice, since a ring leaves a site for a hub
// and comes back. The widths add up to half of a shortest spanning tree and its longest link.
double moats_to_hubs(const TrenchInstance& trench, const std::vector<double>& costs) {
    std::vector<std::vector<int>> groups{hub_entries(trench)};
    for (const int site : trench.sites) {
        if (trench.is_required(site)) groups.push_back({trench.entry[site]});
    }
    Groups joined(count_of(groups));
    double total = 0, longest = 0;
    for (const auto& [cost, a, b] : borders_of(trench, costs, regions_of(trench.graph, costs, groups))) {
        if (joined.of(a) != joined.of(b)) joined.join(joined.of(a), joined.of(b)), total += longest = cost;
    }
    return total + longest;
}

// Without hubs, a ring still leaves each site for another. So it twice crosses a moat that reaches halfway to the next.
double moats_to_neighbours(const TrenchInstance& trench, const std::vector<double>& costs) {
    std::vector<std::vector<int>> groups;
    std::vector<char> owed;
    for (const int site : trench.sites) {
        groups.push_back({trench.entry[site]});
        owed.push_back(trench.is_required(site) && trench.nodes_at[trench.entry[site]].size() == 1);
    }
    double total = 0;
    for (const auto& [cost, a, b] : borders_of(trench, costs, regions_of(trench.graph, costs, groups)))
        total += cost * (std::exchange(owed[a], false) + std::exchange(owed[b], false));
    return total;
}

// No cables cost less. At each distance from the hubs, all the rings that the sites beyond it need go out and back.
double radial_cables(const TrenchInstance& trench, const std::vector<double>& costs) {
    const std::vector<double> distance = regions_of(trench.graph, costs, {hub_entries(trench)}).distance;
    const auto far = [&](int site) { return distance[trench.entry[site]]; };
    std::vector<int> sites = trench.sites;
    std::erase_if(sites, [&](int site) { return !trench.is_required(site) || far(site) == kInfinity; });
    std::ranges::sort(sites, std::greater{}, far);
    double total = 0, share = 0, rings = 0;
    for (const int site : sites) {
        share += trench.shares[0][site];
        const double needed = std::max(1.0, std::ceil(share));
        total += 2 * (needed - std::exchange(rings, needed)) * far(site);
    }
    return total;
}

// A pair's revenue goes half to each site, or whole to the site beside a hub.
double most_brought(const TrenchInstance& trench, int site) {
    const Instance& shared = trench.shared;
    std::vector<double> revenues;
    for (int other = 0; other < shared.n && shared.revenue_table; ++other) {
        if (const double revenue = shared.revenue(site, other); revenue > 0 && other != site)
            revenues.push_back(trench.design.is_hub[other] ? revenue : revenue / 2);
    }
    const auto last = revenues.begin() + std::clamp(trench.design.sizes().most - 1, 0, count_of(revenues));
    std::ranges::nth_element(revenues, last, std::greater{});
    return std::accumulate(revenues.begin(), last, shared.profit[site]) - trench.spur_cable(site) -
           trench.spur_digs[site];
}

}  // namespace

double first_bound(const TrenchInstance& trench) {
    std::vector<double> digs, cables, both;
    for (const TrenchDuct& duct : trench.ducts) digs.push_back(duct.dig), cables.push_back(duct.cable);
    for (const KeptRing& ring : trench.kept) {
        for (const int duct : ring.ducts) cables[duct] = 0;
    }
    std::ranges::transform(digs, cables, std::back_inserter(both), std::plus{});

    double bound = 0, size = 0;
    const auto add = [&](double term) { bound += term, size += std::abs(term); };
    if (trench.hubs.empty()) {
        add(-moats_to_neighbours(trench, both));
    } else {
        add(-std::max(moats_to_hubs(trench, both), moats_to_hubs(trench, digs) + radial_cables(trench, cables)));
    }
    for (const int site : trench.sites) {
        const double most = most_brought(trench, site);
        add(trench.is_required(site) ? most : std::max(most, 0.0));
    }
    const DesignInstance& design = trench.design;
    add(-design.ring_cost * (design.ring_cost > 0 ? design.min_rings : design.max_rings));
    for (const KeptRing& ring : trench.kept) add(ring.refund);
    return bound + kOptimality * size;
}

}  // namespace qstsp
