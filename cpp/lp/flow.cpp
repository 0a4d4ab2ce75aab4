#include "lp/flow.hpp"

#include <algorithm>

namespace qstsp {

FlowGraph::FlowGraph(int node_count, const std::vector<LinkTerm>& links)
    : leaving_(node_count), by_arc_(node_count, -1) {
    for (const LinkTerm& link : links) {
        leaving_[link.i].push_back(count_of(arcs_));
        arcs_.push_back({link.j, link.value, 0});
        leaving_[link.j].push_back(count_of(arcs_));
        arcs_.push_back({link.i, link.value, 0});
    }
}

double FlowGraph::flow(int source, int sink, double enough) {
    for (Arc& arc : arcs_) arc.spare = arc.capacity;
    double total = 0;
    while (total < enough) {
        for (const int node : reached_) by_arc_[node] = -1;
        reached_.assign(1, source);
        for (std::size_t next = 0; next < reached_.size() && by_arc_[sink] < 0; ++next) {
            for (const int k : leaving_[reached_[next]]) {
                const Arc& arc = arcs_[k];
                if (arc.spare <= kSupport / 10 || by_arc_[arc.to] >= 0 || arc.to == source) continue;
                by_arc_[arc.to] = k;
                reached_.push_back(arc.to);
            }
        }
        if (by_arc_[sink] < 0) return total;
        double amount = kInfinity;
        for (int at = sink; at != source; at = arcs_[by_arc_[at] ^ 1].to)
            amount = std::min(amount, arcs_[by_arc_[at]].spare);
        for (int at = sink; at != source; at = arcs_[by_arc_[at] ^ 1].to) {
            arcs_[by_arc_[at]].spare -= amount;
            arcs_[by_arc_[at] ^ 1].spare += amount;
        }
        total += amount;
    }
    return enough;
}

}  // namespace qstsp
