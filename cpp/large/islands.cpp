// Joins the two groups of nodes that are most firmly linked, again and again, and keeps each peak of the violation.
#include <algorithm>
#include <map>
#include <queue>
#include <tuple>
#include <utility>

#include "large/sparse_lp.hpp"
#include "model/groups.hpp"

namespace qstsp {
namespace {

constexpr float kUnused = 0.01;
constexpr float kLeastViolation = 0.1;
constexpr float kLevel = 0.02;  // a smaller change in the violation is noise

struct Part {
    float top = 0;        // its largest y
    float violation = 0;  // x(E(S)) - y(S) + top
    bool rising = false;
    std::map<int, float> between = {};
};

}  // namespace

std::vector<std::vector<int>> violated_islands(const std::vector<SparseLp::Column>& columns,
                                               const std::vector<float>& y) {
    const int n = count_of(y);
    Groups groups(n);
    std::vector<Part> parts(n);
    for (int node = 0; node < n; ++node) parts[node].top = y[node];
    const auto firmness = [&](int a, int b) { return parts[a].between[b] / std::min(parts[a].top, parts[b].top); };
    std::priority_queue<std::tuple<float, int, int>> pairs;

    // An unused node goes with the nearest used one. Otherwise the next point would leave the set by way of it.
    std::vector<std::pair<float, int>> host(n, {kInfinity, -1});
    for (const SparseLp::Column& column : columns) {
        const auto [i, j] = std::pair(column.i, column.j);
        if (y[i] < kUnused && y[j] >= kUnused) host[i] = std::min(host[i], {column.length, j});
        if (y[j] < kUnused && y[i] >= kUnused) host[j] = std::min(host[j], {column.length, i});
        if (std::min({y[i], y[j], column.x}) < kUnused) continue;
        parts[i].between[j] = parts[j].between[i] = column.x;
        pairs.emplace(firmness(i, j), i, j);
    }
    for (int node = 0; node < n; ++node) {
        if (host[node].second >= 0) groups.join(host[node].second, node);
    }

    std::vector<std::vector<int>> found;
    const auto keep_if_peak = [&](int group, float next) {
        const Part& part = parts[group];
        if (part.rising && part.violation > kLeastViolation && next < part.violation - kLevel)
            found.push_back(groups.members(group));
    };
    while (!pairs.empty()) {
        const auto [firm, a, b] = pairs.top();
        pairs.pop();
        if (groups.of(a) != a || groups.of(b) != b) continue;
        if (firmness(a, b) < firm) {
            pairs.emplace(firmness(a, b), a, b);
            continue;
        }
        const Part& worse = parts[a].violation > parts[b].violation ? parts[a] : parts[b];
        const float violation =
            parts[a].violation + parts[b].violation + parts[a].between[b] - std::min(parts[a].top, parts[b].top);
        const bool rising = violation > worse.violation + (worse.rising ? -kLevel : kLevel);
        keep_if_peak(a, violation), keep_if_peak(b, violation);
        const int kept = groups.join(a, b), gone = a + b - kept;
        parts[kept].top = std::max(parts[a].top, parts[b].top);
        parts[kept].violation = violation, parts[kept].rising = rising;
        for (const auto& [other, x] : std::exchange(parts[gone].between, {})) {
            parts[other].between.erase(gone);
            if (other == kept) continue;
            parts[other].between[kept] = parts[kept].between[other] += x;
            pairs.emplace(firmness(kept, other), kept, other);
        }
    }
    for (int group = 0; group < n; ++group) {
        if (groups.of(group) == group) keep_if_peak(group, 0);
    }
    return found;
}

}  // namespace qstsp
