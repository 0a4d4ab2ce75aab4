// Blossom rows: x(T) - x(delta(H) \ T) <= |T| - 1, for an odd set T of links that leave the handle H.
// A ring crosses any boundary an even number of times, so if it uses all of T, it uses one more link there.
#include <algorithm>
#include <set>

#include "lp/flow.hpp"
#include "lp/separators.hpp"
#include "model/groups.hpp"

namespace qstsp {
namespace {

// The teeth are the links over a half. If their number is even, the link nearest a half changes sides.
std::optional<Cut> best_blossom(const Point& point, const std::vector<int>& handle, double least) {
    std::vector<char> inside(point.y.size(), false);
    for (const int node : handle) inside[node] = true;
    std::vector<const LinkTerm*> teeth;
    const LinkTerm* doubtful = nullptr;
    double slack = 0;
    for (const LinkTerm& link : point.links) {
        if (inside[link.i] == inside[link.j]) continue;
        slack += std::min(link.value, 1 - link.value);
        if (link.value > 0.5) teeth.push_back(&link);
        if (!doubtful || std::abs(link.value - 0.5) < std::abs(doubtful->value - 0.5)) doubtful = &link;
    }
    if (!doubtful) return std::nullopt;
    if (teeth.size() % 2 == 0) {
        slack += std::abs(1 - 2 * doubtful->value);
        if (std::erase(teeth, doubtful) == 0) teeth.push_back(doubtful);
    }
    if (1 - slack <= least || teeth.size() < 3) return std::nullopt;
    Cut cut{{}, {}, {{handle, -1}}, teeth.size() - 1.0};
    for (const LinkTerm* tooth : teeth) cut.links.push_back({tooth->i, tooth->j, 2});
    return cut;
}

}  // namespace

// The best handle is a cut of the Gomory-Hu tree under min(x, 1 - x) (Letchford, Reinelt and Theis). We try the cuts
// that Gusfield's method meets on its way to that tree, within each component of the fractional links.
std::vector<Cut> blossoms(const Point& point, double least) {
    const int n = count_of(point.y);
    std::vector<LinkTerm> fractional;
    Groups components(n);
    for (const LinkTerm& link : point.links) {
        if (link.value > 1 - kSupport) continue;
        fractional.push_back({link.i, link.j, std::min(link.value, 1 - link.value)});
        components.join(components.of(link.i), components.of(link.j));
    }
    FlowGraph flows(n, fractional);
    std::vector<Cut> cuts;
    std::set<std::vector<int>> seen;
    const auto test = [&](std::vector<int> handle) {
        std::ranges::sort(handle);
        if (handle.size() < 3 || !seen.insert(handle).second) return false;
        auto cut = best_blossom(point, handle, least);
        if (cut) cuts.push_back(std::move(*cut));
        return cut.has_value();
    };
    std::vector<int> parent(n);
    for (int component = 0; component < n; ++component) {
        const std::vector<int>& nodes = components.members(component);
        if (nodes.size() < 3 || test(nodes)) continue;
        for (const int node : nodes) parent[node] = nodes[0];
        for (std::size_t k = 1; k < nodes.size(); ++k) {
            const int node = nodes[k], other = parent[node];
            const double crossing = flows.flow(node, other, kInfinity);
            for (const int near : flows.source_side()) {
                if (near != node && parent[near] == other) parent[near] = node;
            }
            if (crossing < 1 - least) test(flows.source_side());
        }
    }
    return cuts;
}

}  // namespace qstsp
