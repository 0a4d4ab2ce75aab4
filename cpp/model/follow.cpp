#include "model/follow.hpp"

#include <algorithm>
#include <utility>

#include "model/groups.hpp"

namespace qstsp {

// Takes links by falling x while they form paths, then strings the paths together, the nearest end first.
Ring follow(const Instance& instance, const std::vector<double>& y, std::vector<LinkTerm> links, double least_y) {
    const int n = count_of(y);
    std::ranges::stable_sort(links, std::greater{}, &LinkTerm::value);
    std::vector<std::vector<int>> next(n);
    Groups paths(n);
    for (const auto& [i, j, x] : links) {
        if (y[i] < least_y || y[j] < least_y) continue;
        if (next[i].size() == 2 || next[j].size() == 2 || paths.of(i) == paths.of(j)) continue;
        paths.join(paths.of(i), paths.of(j));
        next[i].push_back(j), next[j].push_back(i);
    }
    std::vector<int> ends;
    for (int node = 0; node < n; ++node) {
        if (y[node] >= least_y && next[node].size() < 2) ends.push_back(node);
    }
    Ring ring;
    while (!ends.empty()) {
        const auto way = [&](int end) { return ring.empty() ? 0 : instance.length(ring.back(), end); };
        const int first = std::ranges::min(ends, {}, way);
        for (int last = -1, at = first; at >= 0;) {
            ring.push_back(at);
            const auto onward = std::ranges::find_if(next[at], [&](int other) { return other != last; });
            last = std::exchange(at, onward == next[at].end() ? -1 : *onward);
        }
        std::erase_if(ends, [&](int end) { return paths.of(end) == paths.of(first); });
    }
    return ring;
}

}  // namespace qstsp
