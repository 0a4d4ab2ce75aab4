#include "trench/trench_support.hpp"

#include <algorithm>
#include <numeric>

#include "model/frontier.hpp"

namespace qstsp {
namespace {

// From so many sources on, a flow of several rings is ranked from its sinks.
constexpr int kManySources = 6;

}  // namespace

TrenchSupport::TrenchSupport(TrenchPoint& point, std::span<const double> distances)
    : vertex_of(point.trench.graph.size(), -1), point_(point), noise_(point.tolerance / 10) {
    const TrenchInstance& trench = point.trench;
    const auto vertex = [&](int junction) {
        if (vertex_of[junction] < 0) vertex_of[junction] = size(), junctions.push_back(junction), steps.emplace_back();
        return vertex_of[junction];
    };
    for (const int root : trench.roots) vertex(root);
    for (const std::vector<int>* nodes : {&trench.sites, &trench.hubs}) {
        for (const int node : *nodes) vertex(trench.entry[node]);
    }
    for (int edge = 0; const int duct : point.used) {
        const int a = vertex(trench.ducts[duct].ends[0]), b = vertex(trench.ducts[duct].ends[1]);
        steps[a].push_back({b, edge}), steps[b].push_back({a, edge++});
    }
    share_out(distances);

    for (int own = 0; own < size(); ++own) head_.insert(head_.end(), {2 * own + 1, 2 * own});
    for (const int duct : point.used) {
        const int a = vertex_of[trench.ducts[duct].ends[0]], b = vertex_of[trench.ducts[duct].ends[1]];
        head_.insert(head_.end(), {2 * b, 2 * a + 1, 2 * a, 2 * b + 1});
    }
    first_.assign(2 * size() + 1, 0), arcs_.resize(head_.size());
    for (const int node : head_) ++first_[node + 1];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    next_ = first_;
    for (int arc = 0; arc < count_of(head_); ++arc) arcs_[next_[head_[arc ^ 1]]++] = arc;
    capacity_.assign(head_.size(), 0), flow_.assign(head_.size(), 0);
    rank_.assign(2 * size(), -1), is_sink_.assign(2 * size(), false), inside_.assign(size(), false);
    point.nanoseconds += 200 * size();
}

// A junction that no vertex reaches is on no side, and no duct leads there.
void TrenchSupport::share_out(std::span<const double> distances) {
    const TrenchInstance& trench = point_.trench;
    std::vector<int> owner = vertex_of;
    std::vector<double> distance(owner.size(), kInfinity);
    Frontier frontier;
    for (const int junction : junctions) frontier.push(distance[junction] = 0, junction);
    while (!frontier.empty()) {
        const auto [paid, here] = frontier.pop();
        if (paid > distance[here]) continue;
        for (const Graph::Arc& arc : trench.graph.at(here)) {
            if (paid + distances[arc.duct] >= distance[arc.to]) continue;
            owner[arc.to] = owner[here], frontier.push(distance[arc.to] = paid + distances[arc.duct], arc.to);
        }
    }
    borders_.resize(size());
    for (int duct = 0; duct < count_of(trench.ducts); ++duct) {
        const auto [a, b] = trench.ducts[duct].ends;
        if (owner[a] == owner[b]) continue;
        borders_[owner[a]].push_back({duct, b, owner[b]}), borders_[owner[b]].push_back({duct, a, owner[a]});
    }
    point_.nanoseconds += 90 * owner.size() + 25 * trench.ducts.size();
}

std::vector<int> TrenchSupport::ducts_leaving(const CutSide& side) {
    const int gate = side.gate < 0 ? -1 : junctions[side.gate];
    std::vector<int> ducts;
    for (const int vertex : side.vertices) inside_[vertex] = true;
    for (const int vertex : side.vertices) {
        for (const auto& [duct, beyond, owner] : borders_[vertex]) {
            if (!inside_[owner] && beyond != gate) ducts.push_back(duct);
        }
    }
    for (const int vertex : side.vertices) inside_[vertex] = false;
    point_.nanoseconds += 100 + 15 * side.vertices.size();
    return ducts;
}

void TrenchSupport::set_capacities(std::span<const double> by_edge) {
    for (int arc = 2 * size(); const double capacity : by_edge)
        capacity_[arc] = capacity_[arc + 2] = capacity, arc += 4;
    point_.nanoseconds += 2 * by_edge.size();
}

// A search by breadth, up to the nearest sinks. Returns their rank, or -1.
int TrenchSupport::rank_from(std::span<const NodeWeight> sources) {
    for (const int node : reached_) rank_[node] = -1;
    reached_.clear();
    const auto reach = [&](int node, int rank) {
        rank_[node] = rank, next_[node] = first_[node], reached_.push_back(node);
    };
    for (int k = 0; k < count_of(sources); ++k) {
        if (supply_[k] > noise_ && rank_[2 * sources[k].node + 1] < 0) reach(2 * sources[k].node + 1, 0);
    }
    int found = -1;
    for (std::size_t k = 0; k < reached_.size() && found < 0; ++k) {
        const int node = reached_[k];
        if (is_sink_[node]) found = rank_[node];
        for (int at = first_[node]; at < first_[node + 1] && found < 0; ++at) {
            if (rank_[head_[arcs_[at]]] < 0 && spare(arcs_[at]) > noise_) reach(head_[arcs_[at]], rank_[node] + 1);
        }
    }
    point_.nanoseconds += 30 + 45 * reached_.size();
    return found;
}

// The search from the other side, so that sources at every distance push in one phase. Whether it comes to any.
bool TrenchSupport::rank_to_sinks(std::span<const NodeWeight> sources) {
    for (const int node : reached_) rank_[node] = -1;
    reached_.clear();
    const auto reach = [&](int node, int rank) {
        rank_[node] = rank, next_[node] = first_[node], reached_.push_back(node);
    };
    for (int node = 0; node < 2 * size(); ++node) {
        if (is_sink_[node]) reach(node, 2 * size());
    }
    for (std::size_t k = 0; k < reached_.size(); ++k) {
        const int node = reached_[k];
        for (int at = first_[node]; at < first_[node + 1]; ++at) {
            if (rank_[head_[arcs_[at]]] < 0 && spare(arcs_[at] ^ 1) > noise_) reach(head_[arcs_[at]], rank_[node] - 1);
        }
    }
    point_.nanoseconds += size() + 45 * reached_.size();
    for (int k = 0; k < count_of(sources); ++k) {
        if (supply_[k] > noise_ && rank_[2 * sources[k].node + 1] >= 0) return true;
    }
    return false;
}

void TrenchSupport::widen(const CutSide& side) {
    for (const int vertex : side.vertices) inside_[vertex] = true;
    for (const int vertex : side.vertices) {
        for (const auto& [to, edge] : steps[vertex]) {
            if (!inside_[to]) capacity_[2 * size() + 4 * edge] = capacity_[2 * size() + 4 * edge + 2] = kInfinity;
        }
    }
    for (const int vertex : side.vertices) inside_[vertex] = false;
}

// One path of a blocking flow, found without recursion, since it may be very long.
double TrenchSupport::push(int source, double amount) {
    const std::size_t start = changed_.size();
    for (int node = source; !is_sink_[node];) {
        int& at = next_[node];
        while (at < first_[node + 1] && (rank_[head_[arcs_[at]]] != rank_[node] + 1 || spare(arcs_[at]) <= noise_))
            ++at;
        if (at < first_[node + 1]) {
            changed_.push_back(arcs_[at]), node = head_[arcs_[at]];
        } else if (changed_.size() == start) {
            return 0;
        } else {
            node = head_[changed_.back() ^ 1], changed_.pop_back(), ++next_[node];
        }
    }
    const auto path = std::span(changed_).subspan(start);
    for (const int arc : path) amount = std::min(amount, spare(arc));
    for (const int arc : path) flow_[arc] += amount, flow_[arc ^ 1] -= amount;
    point_.nanoseconds += 25 * path.size();
    return amount;
}

std::optional<CutSide> TrenchSupport::cut(std::span<const NodeWeight> sources, double through, double enough) {
    for (const int arc : changed_) flow_[arc] = flow_[arc ^ 1] = 0;
    changed_.clear(), supply_.clear(), through_ = through;
    for (const auto& [vertex, supply] : sources) {
        if (is_sink(vertex)) return std::nullopt;
        supply_.push_back(std::min(supply, enough));
    }
    const bool are_many = count_of(sources) >= kManySources && through > 1;
    while (are_many ? rank_to_sinks(sources) : rank_from(sources) >= 0) {
        for (int k = 0; k < count_of(sources); ++k) {
            if (rank_[2 * sources[k].node + 1] < 0) continue;
            for (double sent = 1; sent > 0 && supply_[k] > noise_; supply_[k] -= sent) {
                if ((enough -= sent = push(2 * sources[k].node + 1, supply_[k])) <= point_.tolerance)
                    return std::nullopt;
            }
        }
    }
    if (are_many) rank_from(sources);
    CutSide side;
    for (const int node : reached_) {
        if (node % 2) side.vertices.push_back(node / 2);
        if (node % 2 == 0 && rank_[node + 1] < 0) side.gate = node / 2;
    }
    return side.vertices.empty() ? std::nullopt : std::optional(side);
}

}  // namespace qstsp
