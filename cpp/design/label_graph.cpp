#include "design/label_graph.hpp"

#include <algorithm>
#include <numeric>

#include "model/two_least.hpp"

namespace qstsp {
namespace {

// Limits are scaled to under this, so that two walks' amounts still add up in an int.
constexpr double kWholeLimit = 1 << 28;

// A power of two leaves whole numbers exact.
double scale_for(double limit) { return limit > 1e-290 ? std::exp2(std::floor(std::log2(kWholeLimit / limit))) : 1; }

int rounded_down(double amount, double scale) { return static_cast<int>(std::min(amount * scale, kWholeLimit + 1)); }

}  // namespace

LinkTables::LinkTables(const DesignInstance& design)
    : cost(design.n, design.n, kInfinity), length(design.n, design.n, kInfinity) {
    for (int i = 0; i < design.n; ++i) {
        design.shared.lengths_from(i, length[i]);
        for (int j = 0; j < design.n; ++j) {
            if (length[i][j] < kInfinity) cost[i][j] = design.shared.cost(i, j, length[i][j]);
        }
    }
}

// Nothing if the row's upper side cannot be passed, or a weight is negative.
std::optional<LabelGraph::Resource> LabelGraph::row_resource(const RingRules& rules, const RuleRow& row,
                                                             bool& limits_links) {
    double fixed = 0, positive = 0, negative = 0;
    for (const auto& [node, weight] : rules.terms(row)) {
        if (is_end(node) || is_site_[node]) (is_end(node) ? fixed : weight > 0 ? positive : negative) += weight;
    }
    const bool can_pass = fixed + positive > row.upper;
    has_all_rules &= fixed + negative >= row.lower && !(can_pass && negative < 0);
    if (!can_pass || negative < 0) return std::nullopt;

    const double room = std::max(row.upper + row.safety - fixed, 0.0), scale = scale_for(2 * room);
    Resource resource{kInfinity, 2 * rounded_down(room, scale), std::vector<int>(n(), 0)};
    std::vector<double> weights;
    for (const auto& [node, weight] : rules.terms(row)) {
        if (is_site_[node]) resource.weights[node] = rounded_down(weight, scale), weights.push_back(weight);
    }
    const int weightless = count_of(sites) - count_of(weights);
    if (weightless < count_of(weights)) resource.usual_links = 1 + room / positive * sites.size();
    const int count = std::clamp(ring_links_ - weightless, 0, count_of(weights));  // one site too many
    std::ranges::nth_element(weights, weights.begin() + count);
    limits_links |= std::accumulate(weights.begin(), weights.begin() + count, 0.0) > room;
    return resource;
}

LabelGraph::Resource LabelGraph::length_resource() const {
    const double most = design_.shared.pruning_length(), scale = scale_for(most);
    double steps = 0, spare = 0;
    for (const int site : sites) {
        TwoLeast near;
        for (const int other : sites) near.note(links_.length[site][other]);
        steps += std::min(near.second, most);
        spare += most - std::min(links_.length[site][ends[0]] + links_.length[site][ends[1]], most) / 2;
    }
    return {steps > 0 ? 2 + spare / steps : kInfinity, rounded_down(most, scale), {}, scale};
}

// The number of links is a resource of its own, in `Label::links`. It is also the first where no other comes near it.
std::vector<LabelGraph::Resource> LabelGraph::choose_resources(const RingRules& rules) {
    has_all_rules = rules.pair_rows().empty();
    bool limits_links = ring_links_ > count_of(sites);
    std::vector<Resource> found;
    if (design_.shared.has_length_limit()) found.push_back(length_resource());
    for (int r = 0; r < rules.row_count(); ++r) {
        if (auto resource = row_resource(rules, rules.row(r), limits_links)) found.push_back(std::move(*resource));
    }
    std::ranges::stable_sort(found, {}, &Resource::usual_links);
    counts_links = !limits_links, most_links = counts_links ? ring_links_ : 3 * ring_links_;
    if (found.empty() || found[0].usual_links > ring_links_ + 1) {
        found.insert(found.begin(), {1.0 * ring_links_, 2 * ring_links_, std::vector<int>(n(), 1)});
        limit_links();
    }
    has_all_rules &= count_of(found) <= kResources;
    if (count_of(found) > kResources) found.resize(kResources);
    return found;
}

// The shortest ways through the sites, by Dijkstra's method.
std::vector<int> LabelGraph::ways_to(int end, const Resource& length) const {
    std::vector<int> ways(n(), length.limit + 1), waiting = sites;
    ways[end] = 0;
    for (int node = end; !waiting.empty();) {
        for (const int site : waiting)
            ways[site] = std::min(ways[site], ways[node] + rounded_down(links_.length[node][site], length.scale));
        const auto nearest = std::ranges::min_element(waiting, {}, [&](int site) { return ways[site]; });
        node = *nearest, *nearest = waiting.back(), waiting.pop_back();
    }
    return ways;
}

// An arc that no walk from either end can take is left out.
void LabelGraph::add_arcs(int tail, const std::vector<Resource>& resources, const std::vector<double>& halves,
                          int most_arcs) {
    const auto add = [&](int head) {
        const double cost = links_.cost[tail][head];
        if (cost == kInfinity || duals_->closed.has(tail, head)) return;
        LabelArc arc{halves[tail] + halves[head] - cost - (duals_->link ? (*duals_->link)[tail][head] : 0),
                     {},
                     head,
                     ng_sets_.bit(tail, head),
                     is_end(tail) ? 0 : ng_sets_.bit(head, tail)};
        for (int r = 0; r < count_of(resources); ++r) {
            const std::vector<int>& weights = resources[r].weights;
            arc.use[r] = weights.empty() ? rounded_down(links_.length[tail][head], resources[r].scale)
                                         : weights[tail] + weights[head];
            const int room = std::max(room_[0][head][r] + room_[1][tail][r], room_[1][head][r] + room_[0][tail][r]);
            if (arc.use[r] > room - limit[r]) return;
        }
        arcs_.push_back(arc);
    };
    for (const int head : sites) add(head);
    if (is_end(tail)) return;
    if (const auto first = arcs_.begin() + first_arc_[tail]; most_arcs > 0 && arcs_.end() - first > most_arcs) {
        std::ranges::nth_element(first, first + most_arcs, arcs_.end(), std::greater{}, &LabelArc::value);
        arcs_.erase(first + most_arcs, arcs_.end());
    }
    add(ends[0]);
    if (ends[1] != ends[0]) add(ends[1]);
}

void LabelGraph::build(int start, int end, const std::vector<std::uint8_t>& states, const RingRules& rules,
                       const Duals& duals, int most_arcs, Budget& budget) {
    const Instance& instance = design_.shared;
    duals_ = &duals, ends = {start, end};
    sites.clear(), is_site_.assign(n(), false);
    for (int node = 0; node < n(); ++node) {
        if (states[node] != kOut && !is_end(node)) sites.push_back(node), is_site_[node] = true;
    }
    least_links = design_.sizes().least - design_.chains();
    ring_links_ = std::min(design_.sizes().most - design_.chains(), count_of(sites) + 1);
    const std::vector<Resource> resources = choose_resources(rules);
    usual_links = resources[0].usual_links;
    limit = {};
    for (auto& room : room_) room.assign(n(), {});
    for (int r = 0; r < count_of(resources); ++r) {
        limit[r] = resources[r].limit;
        for (int side = 0; side < 2; ++side) {
            const bool is_length = resources[r].weights.empty();
            const std::vector<int> rest = is_length ? ways_to(ends[1 - side], resources[r]) : resources[r].weights;
            for (int node = 0; node < n(); ++node) room_[side][node][r] = limit[r] - (is_end(node) ? 0 : rest[node]);
        }
    }

    words = std::min((count_of(duals.triples) + 63) / 64, kTripleWords);
    for (int k = 0; k < std::min(count_of(duals.triples), 64 * kTripleWords); ++k)
        penalties[k] = duals.triples[k].penalty;
    const auto reduced_profit = [&](int node) { return instance.profit[node] - duals.node[node]; };
    fixed_value = reduced_profit(start) + (end == start ? 0 : reduced_profit(end)) - duals.ring - design_.ring_cost;

    // The losses of a ring that matters are no larger than its gains. Larger ones need no allowance.
    double size = std::abs(fixed_value) + std::abs(duals.ring) + ring_links_ * (instance.costliest + duals.link_size);
    std::vector<double> halves(n(), 0);
    for (const int site : sites) halves[site] = reduced_profit(site) / 2, size += 4 * std::max(halves[site], 0.0);
    rounding = kRounding * size;

    arcs_.clear(), first_arc_.assign(n() + 1, 0);
    for (int tail = 0; tail < n(); ++tail) {
        if (is_site_[tail] || is_end(tail)) add_arcs(tail, resources, halves, most_arcs);
        first_arc_[tail + 1] = count_of(arcs_);
    }
    budget.charge(2000 + 60 * n() +
                  ((most_arcs > 0 ? 16 : 8) + 8 * instance.has_length_limit()) * std::pow(sites.size(), 2));
}

}  // namespace qstsp
