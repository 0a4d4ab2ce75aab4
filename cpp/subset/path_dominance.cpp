#include "subset/path_dominance.hpp"

#include <algorithm>
#include <utility>

namespace qstsp {
namespace {

constexpr int kMostExchanged = 4;  // links

}  // namespace

PathDominance::PathDominance(const Instance& instance, const std::vector<std::vector<PathArc>>& arcs)
    : instance_(instance), arcs_(arcs), beside_(instance.n), on_path_(instance.n, false) {}

// Every node has as many links as before, so the others could only lie on cycles.
bool PathDominance::is_one_path() const {
    int count = 0;
    for (int node = end_, before = -1; node >= 0; ++count)
        before = std::exchange(node, beside_[node][beside_[node][0] == before]);
    return count == count_;
}

// `loose` has just lost its link to `parted`, and the end lacks one too. `saved.weight` is the cost.
bool PathDominance::exchange(int loose, int parted, Extent saved, int depth) {
    nanoseconds += 10 + 3 * arcs_[loose].size();
    for (const auto& [to, length, cost] : arcs_[loose]) {
        if (!on_path_[to] || to == parted || to == beside_[loose][0] || to == beside_[loose][1]) continue;
        const Extent left{saved.length - length, saved.weight - cost};
        bool found = false;
        relink(loose, -1, to);
        if (to == end_) {
            relink(end_, -1, loose);
            found = left.weight > kRounding * kMostExchanged * instance_.costliest &&
                    (!instance_.has_length_limit() || left.length >= 0) && is_one_path();
            relink(end_, loose, -1);
        }
        for (const int other : std::array(beside_[to])) {
            if (other < 0 || depth <= 1 || found) continue;
            const double freed = instance_.length(to, other);
            relink(other, to, -1), relink(to, other, loose);
            found =
                exchange(other, to, {left.length + freed, left.weight + instance_.cost(to, other, freed)}, depth - 1);
            relink(other, -1, to), relink(to, loose, other);
        }
        relink(loose, to, -1);
        if (found) return true;
    }
    return false;
}

bool PathDominance::is_improvable(const std::vector<int>& path, bool at_front) {
    count_ = count_of(path);
    if (count_ < 4 || !instance_.root.links_in.empty()) return false;
    end_ = at_front ? path.front() : path.back();
    const int loose = at_front ? path[1] : path[count_ - 2];
    for (int k = 0; k < count_; ++k)
        on_path_[path[k]] = true, beside_[path[k]] = {k > 0 ? path[k - 1] : -1, k + 1 < count_ ? path[k + 1] : -1};
    relink(end_, loose, -1), relink(loose, end_, -1);
    const double length = instance_.length(end_, loose);
    const bool found =
        std::ranges::any_of(arcs_[end_], [&](const PathArc& arc) { return arc.to != loose && on_path_[arc.to]; }) &&
        exchange(loose, end_, {length, instance_.cost(end_, loose, length)}, kMostExchanged);
    for (const int node : path) on_path_[node] = false;
    nanoseconds += 20 + 3 * count_;
    return found;
}

}  // namespace qstsp
