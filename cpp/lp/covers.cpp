// Cycle cover rows: x(T) <= y(nodes of T) - y_k, for a cycle T that is over the length limit and a node k on it.
// A ring cannot use all of T, so its links in T form paths, each with one node more than it has links.
#include <algorithm>

#include "lp/separators.hpp"
#include "model/groups.hpp"

namespace qstsp {

// Tries the cycles that the other links close in a heaviest spanning forest (Fischetti, Salazar and Toth).
std::vector<Cut> cycle_covers(const Point& point, double least) {
    const Instance& instance = point.relaxation->instance();
    std::vector<LinkTerm> links = point.links;
    std::ranges::stable_sort(links, std::greater{}, &LinkTerm::value);
    Groups trees(instance.n);
    std::vector<std::vector<int>> forest(instance.n);
    std::vector<Cut> cuts;
    for (const auto& [i, j, x] : links) {
        if (trees.of(i) != trees.of(j)) {
            trees.join(trees.of(i), trees.of(j));
            forest[i].push_back(j), forest[j].push_back(i);
            continue;
        }
        std::vector<int> towards_i(instance.n, -1), queue{i};
        towards_i[i] = j;
        for (std::size_t next = 0; towards_i[j] < 0; ++next) {
            for (const int other : forest[queue[next]]) {
                if (towards_i[other] < 0) towards_i[other] = queue[next], queue.push_back(other);
            }
        }
        Cut cut;
        double length = 0;
        for (int node = j; cut.links.empty() || node != j; node = towards_i[node]) {
            length += instance.length(node, towards_i[node]);
            cut.links.push_back({node, towards_i[node], 1});
            cut.columns.push_back({node, -1});
        }
        cut.columns.erase(
            std::ranges::max_element(cut.columns, {}, [&](const Term& term) { return point.y[term.column]; }));
        if (length > instance.pruning_length() && point.violation(cut) > least) cuts.push_back(std::move(cut));
    }
    return cuts;
}

}  // namespace qstsp
