#include "trench/trench_cuts.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "trench/trench_support.hpp"

namespace qstsp {
namespace {

// How many cuts are sought, one behind the other, for a site and for the shares.
constexpr int kNestedCuts = 3, kNestedShares = 4;

// The nanoseconds for each vertex that the flows may take: of the junctions' cables, and for each grown set.
constexpr double kCableFlows = 3000, kSetFlows = 150;

// A grown set that is this much violated needs no flow, and one with this much slack is not worth one.
constexpr double kPlainViolation = 0.1, kMostSlack = 1;
constexpr double kMostGreed = 8, kGrowthNoise = 0.2, kFromRoot = 0.4;

// The cuts for one sum of rings.
class SumCuts {
  public:
    SumCuts(TrenchPoint& point, TrenchSupport& support, const SumValues& own)
        : point_(point), trench_(point.trench), support_(support), own_(own), all_(point.columns.level_count() - 1) {
        for (const SumValues& level : point.levels) {
            std::vector<double>& capacities = capacities_.emplace_back();
            for (const int duct : point.used) capacities.push_back(std::min(own.ducts[duct], level.ducts[duct]));
        }
    }

    void reach_roots();
    void lead_cables(int level);
    void reach_anchor();
    void reach_others();
    void carry_shares();
    void carry_rounded(int seeds, Random& random);

  private:
    int vertex(int node) const { return support_.vertex_of[trench_.entry[node]]; }
    void begin(int level, std::span<const int> sinks);
    double add_leaving(const CutSide& side, int level);
    void connect(std::vector<int> nodes, auto demand, auto add_demand);
    bool round_up(const CutSide& side);
    void grow(int seed, int level, double greed, const std::vector<double>& shares, Random& random);
    std::vector<CutSide> parts_of(const CutSide& side) const;

    TrenchPoint& point_;
    const TrenchInstance& trench_;
    TrenchSupport& support_;
    const SumValues& own_;
    int all_;                                      // the level that counts every cable
    std::vector<std::vector<double>> capacities_;  // by level and edge
    std::set<std::vector<int>> tried_;
    double flows_until_ = 0;  // in the point's work
};

void SumCuts::begin(int level, std::span<const int> sinks) {
    support_.set_capacities(capacities_[level]), support_.clear_sinks();
    for (const int junction : sinks) support_.add_sink(support_.vertex_of[junction], false);
}

// Both the sum's cables and the level bound min(n, k), so each duct takes the smaller. Returns how often a ring
// crosses.
double SumCuts::add_leaving(const CutSide& side, int level) {
    const SumValues& capped = point_.levels[level];
    for (const int duct : support_.ducts_leaving(side)) {
        const bool is_own =
            own_.sum.kind == RingSum::kSlot || level == all_ || own_.ducts[duct] < capped.ducts[duct] - 1e-9;
        point_.add_duct(is_own ? own_.sum : capped.sum, duct, 1);
    }
    return side.gate < 0 ? 2 : 1;
}

// A node that has been dealt with becomes a sink, which keeps the flows short. A violated cut that holds both it and a
// later one, whose demand is no larger, would have been found for it. Behind each cut, the next is sought at once.
void SumCuts::connect(std::vector<int> nodes, auto demand, auto add_demand) {
    std::ranges::stable_sort(nodes, std::greater{}, demand);
    for (const int node : nodes) {
        if (demand(node) <= point_.tolerance) break;
        std::vector<NodeWeight> sources{{vertex(node), kInfinity}};
        for (int depth = 0; depth < kNestedCuts; ++depth) {
            const std::optional<CutSide> side = support_.cut(sources, demand(node), 2 * demand(node));
            if (!side) break;
            add_demand(node, -add_leaving(*side, 0));
            point_.finish("connectivity");
            sources.clear();
            for (const int inner : side->vertices) {
                sources.push_back({inner, kInfinity});
                for (const auto& step : support_.steps[inner]) sources.push_back({step.to, kInfinity});
            }
        }
        support_.add_sink(vertex(node), true);
    }
}

// Every ring passes a root, and a root is never a gate.
void SumCuts::reach_roots() {
    begin(0, trench_.roots);
    connect(
        trench_.sites, [&](int site) { return own_.nodes[site]; },
        [&](int site, double factor) { point_.add_node(own_.sum, site, factor); });
    for (const int hub : trench_.hubs) {
        begin(all_, trench_.roots);
        const double rings = own_.nodes[hub];
        if (const auto side = support_.cut(std::array{NodeWeight{vertex(hub), kInfinity}}, rings, 2 * rings))
            point_.add_node(own_.sum, hub, -add_leaving(*side, all_)), point_.finish("connectivity");
    }
}

// The rings that pass a junction also pass a root. They are half of its ducts' cables, and no fewer than any one has.
// Without these rows, one ring could visit two parallel trenches by running a second cable back along one of them.
void SumCuts::lead_cables(int level) {
    const SumValues& counted = level == all_ ? own_ : point_.levels[level];
    std::vector<double> rings(support_.size(), 0);
    std::vector<int> busiest(support_.size()), order;
    for (int vertex = 0; vertex < support_.size(); ++vertex) {
        int degree = 0;
        for (const auto& step : support_.steps[vertex]) {
            const double cables = counted.ducts[point_.used[step.edge]];
            if (level < all_ && cables > rings[vertex]) busiest[vertex] = point_.used[step.edge];
            rings[vertex] = level == all_ ? rings[vertex] + cables / 2 : std::max(rings[vertex], cables);
            degree += cables > point_.tolerance;
        }
        if (degree > 2 && rings[vertex] > 0.3) order.push_back(vertex);
    }
    begin(level, trench_.roots);
    std::ranges::stable_sort(order, std::greater{}, [&](int vertex) { return rings[vertex]; });
    const double until = point_.nanoseconds + kCableFlows * (support_.size() + 200);
    for (const int vertex : order) {
        if (point_.nanoseconds > until) break;
        const double least = 2 * rings[vertex] - 0.05;
        if (const auto side = support_.cut(std::array{NodeWeight{vertex, kInfinity}}, rings[vertex], least)) {
            const double times = add_leaving(*side, level);
            if (level < all_) point_.add_duct(counted.sum, busiest[vertex], -times);
            for (const Graph::Arc& arc : trench_.graph.at(support_.junctions[vertex])) {
                if (level == all_) point_.add_duct(counted.sum, arc.duct, -times / 2);
            }
            point_.finish("cables");
        }
        support_.add_sink(vertex, true);
    }
}

// A slot that holds a node and its anchor joins them.
void SumCuts::reach_anchor() {
    const int anchor = point_.anchors[own_.sum.index];
    std::vector<int> nodes = trench_.hubs;
    nodes.insert(nodes.end(), trench_.sites.begin(), trench_.sites.end());
    begin(0, std::array{trench_.entry[anchor]});
    connect(
        nodes, [&](int node) { return own_.nodes[node] + own_.nodes[anchor] - own_.rings; },
        [&](int node, double factor) {
            point_.add_node(own_.sum, node, factor), point_.add_node(own_.sum, anchor, factor);
            point_.add_rings(own_.sum, -factor);
        });
}

// Without roots, a ring still passes another site's entry, if those of a site and its nearest have too few sites.
void SumCuts::reach_others() {
    std::vector<int> near = trench_.sites;
    for (const int site : trench_.sites) {
        const int few = std::min(count_of(near), 4);
        std::ranges::partial_sort(near, near.begin() + few, {}, [&](int other) {
            return std::pair(other == site ? -1 : trench_.shared.length(site, other), other);
        });
        std::set<int> entries;
        for (int k = 0, count = 0; k < few; ++k) {
            if (!entries.insert(trench_.entry[near[k]]).second) continue;
            if ((count += count_of(trench_.nodes_at[trench_.entry[near[k]]])) >= trench_.design.sizes().least) break;
            std::vector<int> sinks;
            for (const int other : trench_.sites) {
                if (!entries.contains(trench_.entry[other])) sinks.push_back(trench_.entry[other]);
            }
            begin(0, sinks);
            connect(
                {site}, [&](int) { return own_.nodes[site]; },
                [&](int, double factor) { point_.add_node(own_.sum, site, factor); });
        }
        point_.nanoseconds += 30 * near.size();
    }
}

std::vector<CutSide> SumCuts::parts_of(const CutSide& side) const {
    std::vector<char> waits(support_.size(), false);
    for (const int inner : side.vertices) waits[inner] = true;
    std::vector<CutSide> parts;
    for (const int first : side.vertices) {
        if (!std::exchange(waits[first], false)) continue;
        CutSide& part = parts.emplace_back(CutSide{{first}});
        for (int k = 0; k < count_of(part.vertices); ++k) {
            for (const auto& step : support_.steps[part.vertices[k]]) {
                if (std::exchange(waits[step.to], false)) part.vertices.push_back(step.to);
                if (step.to == side.gate) part.gate = side.gate;
            }
        }
    }
    return parts;
}

// No ring's shares add up to more than 1, so the rings of a set are at least its sites' shares.
void SumCuts::carry_shares() {
    for (const std::vector<double>& shares : trench_.shares) {
        if (std::accumulate(shares.begin(), shares.end(), 0.0) <= 1) break;  // connectivity says as much
        begin(all_, trench_.roots);
        std::vector<NodeWeight> sources;
        for (const int site : trench_.sites) {
            if (!support_.is_sink(vertex(site))) sources.push_back({vertex(site), 2 * shares[site] * own_.nodes[site]});
        }
        for (int depth = 0; depth < kNestedShares; ++depth) {
            const std::optional<CutSide> side = support_.cut(sources, kInfinity, 1e9);
            if (!side) break;
            for (const CutSide& part : parts_of(*side)) {
                if (round_up(part)) continue;
                const double times = add_leaving(part, all_);
                for (const int inner : part.vertices) {
                    for (const int node : trench_.nodes_at[support_.junctions[inner]])
                        point_.add_node(own_.sum, node, -times * shares[node]);
                }
                point_.finish("shares");
            }
            support_.widen(*side);
        }
    }
}

// Some sites whose shares add up to more than k - 1 need k rings. Each of them that is missing saves at most one. The
// end of a hub that every chain holds has all the chains.
bool SumCuts::round_up(const CutSide& side) {
    std::vector<int> sites, best;
    int rings = 0;
    for (const int inner : side.vertices) {
        for (const int node : trench_.nodes_at[support_.junctions[inner]]) {
            if (!trench_.design.is_hub[node]) sites.push_back(node);
            if (trench_.is_on_every_ring(node)) rings = trench_.design.min_rings - own_.sum.index;
        }
    }
    std::ranges::stable_sort(sites, std::greater{}, [&](int site) { return own_.nodes[site]; });
    double most = rings;
    for (const std::vector<double>& shares : trench_.shares) {
        double share = 0, missing = 0;
        for (int k = 0; k < count_of(sites); ++k) {
            share += shares[sites[k]], missing += 1 - own_.nodes[sites[k]];
            if (std::ceil(share) - missing <= most + 1e-9) continue;
            rings = static_cast<int>(std::ceil(share)), most = rings - missing;
            best.assign(sites.begin(), sites.begin() + k + 1);
        }
    }
    point_.nanoseconds += 200 + 10 * side.vertices.size() + 30 * sites.size();
    if (rings < 2) return false;
    const double times = add_leaving(side, point_.columns.level_for(rings));
    int counted = 0;
    for (const int site : best) {
        if (own_.sum.index > 0 || !trench_.is_required(site)) point_.add_node(own_.sum, site, -times), ++counted;
    }
    return point_.finish("capacity", times * (rings - counted), true);
}

// A set grows by the neighbour that adds least to its cut, less `greed` times its share. From a root, it is the rest
// that counts. For each number of rings, the tightest set is tried, and then the best cut round its sites.
void SumCuts::grow(int seed, int level, double greed, const std::vector<double>& shares, Random& random) {
    const int count = support_.size(), levels = all_ + 1;
    std::vector<double> load(count, 0), change(count, 0), cut(levels, 0);
    std::vector<char> state(count, 0), is_root(count, false);  // 1 beside the set, and 2 in it
    for (const int root : trench_.roots) is_root[support_.vertex_of[root]] = true;
    for (const int site : trench_.sites)
        load[vertex(site)] += (own_.nodes[site] > 0.7 && !is_root[vertex(site)]) * shares[site];
    const bool outward = is_root[seed];
    const int far_end =
        trench_.design.chains() && trench_.is_on_every_ring(trench_.hubs.back()) ? vertex(trench_.hubs.back()) : -1;
    double held = outward ? std::accumulate(load.begin(), load.end(), 0.0) : 0;

    struct Tightest {
        double slack = kMostSlack;
        int size = -1, gate = -1;
    };
    std::vector<Tightest> tightest;
    std::vector<int> order, beside;
    const auto note = [&](double share, int gate) {
        const bool has_end = far_end >= 0 && far_end != gate && (state[far_end] == 2) != outward;
        const int rings =
            std::max(static_cast<int>(std::ceil(share - 1e-9)), has_end * (trench_.design.min_rings - own_.sum.index));
        if (rings < 2) return;
        const int own = point_.columns.level_for(rings);
        double slack = cut[own] - (gate < 0 ? 2 : 1) * rings;
        for (const auto& [to, edge] :
             gate < 0 ? std::span<TrenchSupport::SupportStep>() : std::span(support_.steps[gate]))
            slack -= (state[to] == 2) * capacities_[own][edge];
        tightest.resize(std::max(count_of(tightest), rings + 1));
        if (slack < tightest[rings].slack) tightest[rings] = {slack, count_of(order), gate};
    };
    const auto take = [&](int taken) {
        state[taken] = 2, order.push_back(taken), held += outward ? -load[taken] : load[taken];
        for (const auto& [to, edge] : support_.steps[taken]) {
            for (int own = 0; own < levels; ++own) cut[own] += (state[to] == 2 ? -1 : 1) * capacities_[own][edge];
            if (state[to] == 0 && !is_root[to]) {
                state[to] = 1, beside.push_back(to);
                change[to] = (outward ? greed : -greed) * load[to] + kGrowthNoise * random.uniform();
                for (const auto& step : support_.steps[to]) change[to] += capacities_[level][step.edge];
            }
            change[to] -= 2 * capacities_[level][edge];
        }
        point_.nanoseconds += 60 + 6 * levels + 1.5 * beside.size();
    };
    for (int first = 0; first < count; ++first) {
        if (outward ? is_root[first] : first == seed) take(first);
    }
    for (note(held, -1); !beside.empty(); note(held, -1)) {
        std::swap(*std::ranges::min_element(beside, {}, [&](int own) { return change[own]; }), beside.back());
        const int next = beside.back();
        beside.pop_back();
        note(outward ? held - load[next] : held, next), take(next);
    }

    for (int rings = 2; rings < count_of(tightest); ++rings) {
        const auto [slack, size, gate] = tightest[rings];
        if (size < 0) continue;
        std::ranges::fill(state, outward);
        for (int k = 0; k < size; ++k) state[order[k]] = !outward;
        std::vector<NodeWeight> sources;
        std::vector<int> key;
        CutSide grown{{}, gate};
        for (int inner = 0; inner < count; ++inner) {
            if (!state[inner] || inner == gate) continue;
            grown.vertices.push_back(inner);
            if (load[inner] > 0 || inner == far_end) sources.push_back({inner, kInfinity}), key.push_back(inner);
        }
        point_.nanoseconds += 300 + 3 * count;
        if (!tried_.insert(std::move(key)).second) continue;
        if (slack < -kPlainViolation && round_up(grown)) continue;
        if (point_.nanoseconds > flows_until_) continue;
        begin(point_.columns.level_for(rings), trench_.roots);
        if (const auto side = support_.cut(sources, rings, 2 * rings)) round_up(*side);
    }
    point_.nanoseconds += 500 + 5 * count;
}

void SumCuts::carry_rounded(int seeds, Random& random) {
    if (trench_.sites.empty() || trench_.design.max_rings - own_.sum.index < 2) return;
    flows_until_ = point_.nanoseconds + kSetFlows * seeds * support_.size();
    for (int k = 0; k < seeds; ++k) {
        const int site = trench_.sites[random.below(count_of(trench_.sites))];
        const int seed = random.chance(kFromRoot) ? support_.vertex_of[trench_.roots[0]] : vertex(site);
        const int row = random.chance(0.7) ? 0 : random.below(count_of(trench_.shares));
        const int level = random.below(all_ + 1);
        grow(seed, level, kMostGreed * random.uniform(), trench_.shares[row], random);
    }
}

}  // namespace

void separate_trench_cuts(TrenchPoint& point, std::span<const double> distances, int seeds, Random& random) {
    // While many plain rows are violated, the solution is spread thin, and further flows would be slow and soon
    // outdated.
    const bool is_settled = count_of(point.violated) < 50 + 0.2 * count_of(point.used);
    TrenchSupport support(point, distances);
    separate_parity(point, support);
    for (const SumValues& own : point.sums) {
        SumCuts cuts(point, support, own);
        if (own.sum.kind == RingSum::kSlot) cuts.reach_anchor();
        if (point.trench.roots.empty()) {
            if (own.sum.kind == RingSum::kRest) cuts.reach_others();
            continue;
        }
        cuts.reach_roots();
        const int all = point.columns.level_count() - 1;
        if (is_settled) cuts.lead_cables(all);
        if (is_settled && &own == &point.sums[0] && all > 0) cuts.lead_cables(random.below(all));
        if (own.sum.kind == RingSum::kRest) cuts.carry_shares(), cuts.carry_rounded(seeds, random);
    }
}

}  // namespace qstsp
