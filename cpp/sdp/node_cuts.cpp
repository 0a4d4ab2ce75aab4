#include "sdp/node_cuts.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr float kAmple = 10;   // for a link, which no least cut must hold
constexpr float kFull = 1e-3;  // an arc with less to spare
constexpr int kUnreached = -1;

}  // namespace

NodeCutFinder::NodeCutFinder(const Instance& instance) : capacity(instance.n), queue_(2 * instance.n + 1) {
    const std::vector<std::vector<int>> neighbours = adjacency(instance);
    first_.push_back(0);
    for (int half = 0; half < 2 * instance.n; ++half)
        first_.push_back(first_.back() + 1 + count_of(neighbours[half / 2]));
    arcs_.resize(first_.back()), unlimited_.resize(first_.back(), 0);
    std::vector<int> next = first_;
    const auto join = [&](int from, int to) {
        arcs_[next[from]] = {to, next[to]}, arcs_[next[to]] = {from, next[from]};
        return ++next[to], next[from]++;
    };
    for (int node = 0; node < instance.n; ++node) join(entrance(node), exit(node));
    for (int node = 0; node < instance.n; ++node) {
        for (const int other : neighbours[node]) unlimited_[join(exit(node), entrance(other))] = kAmple;
    }
}

void NodeCutFinder::empty_flow() {
    spare_ = unlimited_;
    for (int node = 0; node < count_of(capacity); ++node) spare_[first_[entrance(node)]] = capacity[node];
}

bool NodeCutFinder::reaches(int site, int anchor) {
    by_arc_.assign(2 * capacity.size(), kUnreached);
    int *by_arc = by_arc_.data(), *queue = queue_.data(), size = 0;
    by_arc[queue[size++] = exit(site)] = by_arc[entrance(site)] = 0;
    for (int next = 0; next < size && by_arc[entrance(anchor)] == kUnreached; ++next) {
        for (int arc = first_[queue[next]], end = first_[queue[next] + 1]; arc < end; ++arc) {
            const int to = queue[size] = arcs_[arc].to, before = by_arc[to];
            const bool is_new = (before == kUnreached) & (spare_[arc] > kFull);
            by_arc[to] = is_new ? arc : before, size += is_new;
        }
    }
    reached_ = size, nanoseconds += 50 + 2.0 * size * arcs_.size() / by_arc_.size();
    return by_arc[entrance(anchor)] != kUnreached;
}

std::optional<NodeCut> NodeCutFinder::find(int site, int anchor) {
    empty_flow();
    const auto each_arc = [&](auto&& act) {
        for (int at = entrance(anchor); at != exit(site); at = arcs_[arcs_[by_arc_[at]].reverse].to) act(by_arc_[at]);
    };
    for (float flow = 0; reaches(site, anchor);) {
        float more = kAmple;
        each_arc([&](int arc) { more = std::min(more, spare_[arc]); });
        if ((flow += more) >= 2) return std::nullopt;
        each_arc([&](int arc) { spare_[arc] -= more, spare_[arcs_[arc].reverse] += more; });
    }
    // Under 2 has gone through any link, so none is full, and each way onward passes one of these.
    NodeCut cut{site, anchor, {}};
    for (int k = 0; k < reached_; ++k) {
        const int node = queue_[k] / 2;
        if (capacity[node] >= 0 && by_arc_[exit(node)] == kUnreached) cut.nodes.push_back(node);
    }
    std::ranges::sort(cut.nodes);
    return cut;
}

bool NodeCutFinder::parts(const NodeCut& cut) {
    empty_flow();
    for (int node = 0; node < count_of(capacity); ++node) spare_[first_[entrance(node)]] = capacity[node] >= 0;
    for (const int node : cut.nodes) spare_[first_[entrance(node)]] = 0;
    return cut.site != cut.anchor && !reaches(cut.site, cut.anchor);
}

}  // namespace qstsp
