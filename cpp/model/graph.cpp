#include "model/graph.hpp"

#include <algorithm>
#include <numeric>

namespace qstsp {

Graph::Graph(int junction_count, const std::vector<Duct>& ducts)
    : first_(junction_count + 1, 0), arcs_(2 * ducts.size()) {
    for (const Duct& duct : ducts) ++first_[duct.from + 1], ++first_[duct.to + 1];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    std::vector<int> next = first_;
    for (int k = 0; k < count_of(ducts); ++k) {
        const Duct& duct = ducts[k];
        arcs_[next[duct.from]++] = {duct.to, k, duct.length, duct.weight};
        arcs_[next[duct.to]++] = {duct.from, k, duct.length, duct.weight};
    }
}

const Graph::Arc* Graph::between(int from, int to) const {
    for (const Arc& arc : at(from)) {
        if (arc.to == to) return &arc;
    }
    return nullptr;
}

// Hopcroft and Tarjan's search, with a stack of its own: a city is too deep for recursion.
std::vector<int> Graph::blocks() const {
    struct Visit {
        int junction, by_duct, next_arc, ducts_before;
    };
    std::vector<int> block(arcs_.size() / 2, -1), number(size(), 0), lowest(size(), 0), ducts;
    std::vector<Visit> path;
    int visited = 0, found = 0;
    for (int root = 0; root < size(); ++root) {
        if (number[root]) continue;
        number[root] = lowest[root] = ++visited;
        path.push_back({root, -1, first_[root], 0});
        while (true) {
            const Visit visit = path.back();
            const int here = visit.junction;
            if (visit.next_arc < first_[here + 1]) {
                const Arc& arc = arcs_[path.back().next_arc++];
                if (arc.duct == visit.by_duct || number[arc.to] > number[here]) continue;
                if (number[arc.to]) {
                    lowest[here] = std::min(lowest[here], number[arc.to]);
                } else {
                    number[arc.to] = lowest[arc.to] = ++visited;
                    path.push_back({arc.to, arc.duct, first_[arc.to], count_of(ducts)});
                }
                ducts.push_back(arc.duct);
                continue;
            }
            path.pop_back();
            if (path.empty()) break;
            const int parent = path.back().junction;
            lowest[parent] = std::min(lowest[parent], lowest[here]);
            if (lowest[here] < number[parent]) continue;
            if (count_of(ducts) - visit.ducts_before > 1) {
                for (int k = visit.ducts_before; k < count_of(ducts); ++k) block[ducts[k]] = found;
                ++found;
            }
            ducts.resize(visit.ducts_before);
        }
    }
    return block;
}

}  // namespace qstsp
