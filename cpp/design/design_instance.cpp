#include "design/design_instance.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/two_least.hpp"

namespace qstsp {
namespace {

// Without hubs, each node starts a labelling of its own. For larger rings the set search is then faster.
constexpr int kLargestRingWithoutHub = 14;

}  // namespace

DesignInstance::DesignInstance(const Instance& shared, std::vector<std::uint8_t> states, std::vector<int> hubs,
                               int hubs_a_ring, double ring_cost, int min_rings, int max_rings, bool may_use_paths,
                               const Budget& budget)
    : shared(shared),
      n(shared.n),
      states(std::move(states)),
      hubs(std::move(hubs)),
      is_hub(n, false),
      hubs_a_ring(hubs_a_ring),
      ring_cost(ring_cost),
      min_rings(min_rings),
      max_rings(max_rings),
      asked_rings(min_rings),
      typical(shared.typical),
      by_paths(may_use_paths && !shared.revenue_table && !shared.ducts &&
               (hubs_a_ring > 0 || sizes().most <= kLargestRingWithoutHub)),
      prices_links(by_paths && hubs_a_ring > 0) {
    assert(std::ranges::is_sorted(this->hubs) && count_of(this->states) == n);
    for (const int hub : this->hubs) is_hub[hub] = true;
    if (!shared.root.sizes.is_empty()) list_pricing_problems();
    measure(budget);
}

// A chain on ducts runs between two different junctions.
void DesignInstance::list_pricing_problems() {
    pricing_problem_count_ = hubs_a_ring == 0;
    for (const int first : hubs) {
        if (shared.root.nodes[first] == kOut) continue;
        if (!chains()) hubs_by_pricing_problem_.push_back(first), ++pricing_problem_count_;
        for (const int second : chains() ? std::span(hubs) : std::span<int>()) {
            if (second <= first || shared.root.nodes[second] == kOut || shared.length(first, second) == kInfinity)
                continue;
            if (shared.ducts && shared.ducts->ground_entry[first] == shared.ducts->ground_entry[second]) continue;
            hubs_by_pricing_problem_.insert(hubs_by_pricing_problem_.end(), {first, second}), ++pricing_problem_count_;
        }
    }
}

int DesignInstance::pricing_problem_of(const std::vector<int>& nodes) const {
    std::array<int, 2> own{};
    int count = 0;
    for (const int node : nodes) {
        if (is_hub[node] && count++ < 2) own[count - 1] = node;
    }
    if (count != hubs_a_ring) return -1;
    if (count == 2 && own[0] > own[1]) std::swap(own[0], own[1]);
    const std::span<const int> wanted(own.data(), count);
    int low = 0;
    for (int high = pricing_problem_count_; low < high;) {
        const int middle = (low + high) / 2;
        std::ranges::lexicographical_compare(hubs_of(middle), wanted) ? low = middle + 1 : high = middle;
    }
    return low < pricing_problem_count_ && std::ranges::equal(hubs_of(low), wanted) ? low : -1;
}

void DesignInstance::specialise(Instance& copy, int pricing_problem) const {
    std::vector<std::uint8_t>& own = copy.root.nodes = shared.root.nodes;
    const std::span<const int> homes = hubs_of(pricing_problem);
    bool possible = true;
    for (int node = 0; node < n; ++node) {
        const bool home = std::ranges::count(homes, node);
        if (!home && !is_hub[node] && serves(pricing_problem, node)) continue;
        possible &= own[node] != (home ? kOut : kIn);
        own[node] = home ? kIn : kOut;
    }
    copy.root.sizes = possible ? shared.root.sizes : SizeRange{shared.root.sizes.least, 0};
    if (chains() && !shared.ducts) copy.require_links({{homes[0], homes[1]}});
}

Instance DesignInstance::problem_of(int pricing_problem) const {
    Instance copy = shared;
    specialise(copy, pricing_problem);
    return copy;
}

// A ring's terms are shared out among its sites: a pair's revenue and a link's cost go half to each end, or whole to
// the end that is no hub. No site can get more than its best few revenues, less its two cheapest links. Of each, only
// so many can be with hubs as a ring has hubs.
double DesignInstance::most_brought(int site, std::vector<double>& lengths) const {
    shared.lengths_from(site, lengths.data());
    std::vector<double> revenues;
    TwoLeast costs, to_hubs, lost_with_hubs;
    for (int other = 0; other < n; ++other) {
        if (other == site || shared.root.nodes[other] == kOut) continue;
        const double revenue = shared.revenue(site, other);
        const double cost = lengths[other] < kInfinity ? shared.cost(site, other, lengths[other]) : kInfinity;
        if (is_hub[other]) {
            to_hubs.note(cost), lost_with_hubs.note(-revenue);
        } else {
            if (cost / 2 < costs.second) costs.note(cost / 2);
            if (revenue > 0) revenues.push_back(revenue / 2);
        }
    }
    if (sizes().least == 2) costs.note(to_hubs.first);  // there and back
    for (int k = 0; k < hubs_a_ring; ++k) {
        costs.note(k == 0 ? to_hubs.first : to_hubs.second);
        if (const double revenue = -(k == 0 ? lost_with_hubs.first : lost_with_hubs.second); revenue > 0)
            revenues.push_back(revenue);
    }
    if (shared.ducts && hubs_a_ring > 0 && to_hubs.first == kInfinity) return -kInfinity;
    const auto last = revenues.begin() + std::min(count_of(revenues), sizes().most - 1);
    std::ranges::nth_element(revenues, last, std::greater{});
    return std::accumulate(revenues.begin(), last, shared.profit[site]) - costs.first - costs.second;
}

// A row that the required sites cannot fill adds nothing to the count, and one that is the count's like is left out.
void DesignInstance::share_out_rings() {
    std::vector<double> shares(n);
    const auto is_required = [&](int node) { return states[node] == kIn && !is_hub[node]; };
    for (int node = 0; node < n; ++node)
        shares[node] = is_required(node) * (1 - kPruningLengthSlack) / (sizes().most - hubs_a_ring);
    ring_shares = {shares};
    for (int r = 0; r < shared.rules.row_count(); ++r) {
        const RuleRow& row = shared.rules.row(r);
        if (row.negative < 0 || row.upper <= 0) continue;
        std::ranges::fill(shares, 0);
        for (const auto& [node, weight] : shared.rules.terms(row))
            shares[node] =
                std::min(is_required(node) * weight / (row.upper + row.safety), 1.0) * (1 - kPruningLengthSlack);
        const bool is_like_count =
            std::ranges::equal(shares, ring_shares[0], [](double a, double b) { return a <= b; });
        if (std::accumulate(shares.begin(), shares.end(), 0.0) > 1 && !is_like_count) ring_shares.push_back(shares);
    }
}

int DesignInstance::rings_for(std::span<const int> nodes) const {
    double most = 0;
    for (const std::vector<double>& shares : ring_shares) {
        double sum = 0;
        for (const int node : nodes) sum += shares[node];
        most = std::max(most, sum);
    }
    return static_cast<int>(std::ceil(most));
}

// A ring costs at least the cheapest way from a hub to any one of its sites and back. The shares of its sites add up to
// at most 1, so it costs at least their sum with those ways as weights (Haimovich and Rinnooy Kan). No link may earn.
double DesignInstance::radial_cost() const {
    std::vector<double> ways(n, kInfinity), lengths(n);
    std::vector<int> waiting;
    for (int node = 0; node < n; ++node) {
        if (shared.root.nodes[node] != kOut) waiting.push_back(node), ways[node] = is_hub[node] ? 0 : kInfinity;
    }
    while (!waiting.empty()) {
        const auto nearest = std::ranges::min_element(waiting, {}, [&](int node) { return ways[node]; });
        const int node = std::exchange(*nearest, waiting.back());
        waiting.pop_back();
        shared.lengths_from(node, lengths.data());
        for (const int other : waiting) {
            if (lengths[other] < kInfinity)
                ways[other] = std::min(ways[other], ways[node] + shared.cost(node, other, lengths[other]));
        }
    }
    double most = 0;
    for (const std::vector<double>& shares : ring_shares) {
        double sum = 0;
        for (int node = 0; node < n; ++node) sum += ways[node] < kInfinity ? 2 * shares[node] * ways[node] : 0;
        most = std::max(most, sum);
    }
    return most;
}

void DesignInstance::measure(const Budget& budget) {
    int available = 0;
    double size = 0, profits = 0;
    bool hurries = false;
    std::vector<double> lengths(n);
    for (int node = 0; node < n; ++node) {
        double most = shared.profit[node], least = std::min(most, 0.0);
        for (int other = 0; other < n && shared.revenue_table; ++other) {
            const double revenue = shared.revenue(node, other);
            (revenue > 0 ? most : least) += revenue;
        }
        hurries = hurries || (node % 256 == 255 && budget.interrupted());
        if (pricing_problem_count_ == 0 || shared.root.nodes[node] == kOut) {
            most = -kInfinity;
        } else if (is_hub[node]) {
            most = std::ranges::count(hubs_by_pricing_problem_, node) ? 0 : -kInfinity;
        } else {
            most = !hurries                      ? most_brought(node, lengths)
                   : shared.shorter_is_cheaper() ? most
                                                 : most + 2 * shared.costliest;
        }
        if (most == -kInfinity) {
            if (states[node] == kIn) min_rings = n + 1;
            states[node] = kOut;
        }
        if (states[node] == kOut || is_hub[node]) continue;
        ++available;
        if (states[node] == kIn || most > 0) ceiling += most, size += std::abs(most);
        profits += std::max(shared.profit[node], 0.0), floor += least;
    }
    if (pricing_problem_count_ == 0) return void(max_rings = 0);

    const int least = sizes().least - hubs_a_ring;
    max_rings = std::min(max_rings, available / least);
    share_out_rings();
    std::vector<int> all(n);
    std::iota(all.begin(), all.end(), 0);
    min_rings = std::max({min_rings, rings_for(all), int{std::ranges::count(states, kIn) > 0}});
    if (hubs_a_ring > 0 && !shared.revenue_table && shared.shorter_is_cheaper() && !hurries) {
        const double cost = radial_cost();
        if (profits - cost < ceiling) ceiling = profits - cost, size = profits + cost;
    }
    ceiling -= ring_cost * (ring_cost > 0 ? min_rings : max_rings);
    ceiling += kOptimality * (size + std::abs(ring_cost) * max_rings);

    // A ring has a link for each node, and on ducts its route has each duct at most once.
    double costliest = shared.costliest * sizes().most;
    if (const Ducts* ducts = shared.ducts) {
        const auto& spurs = ducts->spur_cost;
        costliest = std::max(costliest, std::accumulate(spurs.begin(), spurs.end(), ducts->rate * ducts->total_weight));
    }
    floor = 1.01 * (floor - max_rings * (costliest + std::max(ring_cost, 0.0))) - typical;
}

SharedColumn DesignInstance::column(int pricing_problem, Ring ring, Route route) const {
    const auto valuation = shared.evaluate(ring, route);
    if (!valuation || ring.empty() || pricing_problem_of(ring) != pricing_problem) return nullptr;
    if (chains() && !shared.ducts) {
        const auto apart = std::abs(std::ranges::find(ring, hubs_of(pricing_problem)[0]) -
                                    std::ranges::find(ring, hubs_of(pricing_problem)[1]));
        if (apart != 1 && apart != count_of(ring) - 1) return nullptr;
    }
    std::vector<int> members = ring;
    std::ranges::sort(members);
    auto made = std::make_shared<Column>(Column{pricing_problem, std::move(ring), std::move(route), std::move(members),
                                                valuation->value - ring_cost, valuation->size + std::abs(ring_cost)});
    if (prices_links) put_in_order(*made);
    return made;
}

SharedColumn DesignInstance::walk(int pricing_problem, const Ring& nodes) const {
    std::vector<int> members = nodes;
    std::ranges::sort(members);
    if (std::ranges::adjacent_find(members) == members.end()) return nullptr;
    auto made = std::make_shared<Column>(
        Column{pricing_problem, nodes, {}, std::move(members), -ring_cost, std::abs(ring_cost), false, true});
    for (int k = 0; k < count_of(nodes); ++k) {
        const int node = nodes[k], next = nodes[(k + 1) % nodes.size()];
        const double cost = shared.cost(node, next, shared.length(node, next));
        made->value += shared.profit[node] - cost, made->size += std::abs(shared.profit[node]) + std::abs(cost);
    }
    if (prices_links) put_in_order(*made);
    return made;
}

// A ring and its reverse become the same.
void DesignInstance::put_in_order(Column& column) const {
    Ring& ring = column.ring;
    if (ring[0] != hubs_of(column.pricing_problem)[0] || chains()) ring = from_hub(column);
    if (!chains() && std::lexicographical_compare(ring.rbegin(), ring.rend() - 1, ring.begin() + 1, ring.end()))
        std::reverse(ring.begin() + 1, ring.end());
    column.is_ordered = true;
}

Ring DesignInstance::from_hub(const Column& column) const {
    Ring ring = column.ring;
    const std::span<const int> hubs = hubs_of(column.pricing_problem);
    if (hubs.empty()) return ring;
    std::rotate(ring.begin(), std::ranges::find(ring, hubs[0]), ring.end());
    if (chains()) {
        if (2 * (std::ranges::find(ring, hubs[1]) - ring.begin()) < count_of(ring))
            std::reverse(ring.begin() + 1, ring.end());
        std::erase(ring, hubs[1]);
        ring.push_back(hubs[1]);
    }
    return ring;
}

}  // namespace qstsp
