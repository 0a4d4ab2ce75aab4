#include "trench/corridors.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "model/frontier.hpp"
#include "model/random.hpp"
#include "trench/trench_ways.hpp"

namespace qstsp {
namespace {

// A node's searches in turn: how much of the digging counts, and how many other entries each must reach.
struct Round {
    double dig_rate;
    int neighbours;
};
constexpr std::array<Round, 4> kRounds{{{1, 2}, {1, 2}, {0.1, 5}, {0.1, 3}}};

// A junction that a node's earlier ways pass costs so many usual ducts more, so that the next ways are mostly apart.
constexpr double kDetour = 2;
constexpr double kNoise = 0.2, kLeastDug = 0.3;

class CorridorWays {
  public:
    CorridorWays(const TrenchInstance& trench, std::uint64_t seed, std::vector<char>& chosen)
        : trench_(trench), chosen_(chosen), labels_(trench.graph.size()) {
        Random random(seed);
        for (std::size_t duct = 0; duct < trench.ducts.size(); ++duct) noise_.push_back(1 + kNoise * random.uniform());
    }

    double nanoseconds = 0;

    // With `to_all`, the ways lead to every entry.
    void spread_from(int start, bool to_all) {
        const int first = search_ + 1;
        for (const auto [dig_rate, neighbours] : kRounds) {
            ++search_, frontier_.clear();
            labels_[start] = {0, -1, search_, search_}, frontier_.push(0, start);
            for (int left = to_all ? trench_.design.n : neighbours; left > 0 && !frontier_.empty();) {
                const auto [paid, here] = frontier_.pop();
                if (paid > labels_[here].distance) continue;
                if (here != start && !trench_.nodes_at[here].empty()) choose_way(here), --left;
                if (here == start || !trench_.is_off_ground(here)) go_on(here, dig_rate, first);
            }
        }
    }

  private:
    struct CorridorLabel {
        double distance;
        int duct;
        int search = 0, passed = 0;  // the last searches that reached the junction, and that chose a way through it
    };

    void go_on(int here, double dig_rate, int first) {
        for (const Graph::Arc& arc : trench_.graph.at(here)) {
            const TrenchDuct& duct = trench_.ducts[arc.duct];
            CorridorLabel& label = labels_[arc.to];
            const double price = (duct.cable + dig_rate * duct.dig) * noise_[arc.duct];
            const double distance = labels_[here].distance + price + (label.passed >= first) * kDetour * trench_.unit;
            if (!duct.usable || (label.search == search_ && distance >= label.distance)) continue;
            label = {distance, arc.duct, search_, label.passed}, frontier_.push(distance, arc.to);
        }
        nanoseconds += 150;
    }

    void choose_way(int at) {
        for (; labels_[at].passed != search_; at = trench_.ducts[labels_[at].duct].other(at))
            labels_[at].passed = search_, chosen_[labels_[at].duct] = true;
    }

    const TrenchInstance& trench_;
    std::vector<char>& chosen_;
    std::vector<CorridorLabel> labels_;
    std::vector<float> noise_;
    Frontier frontier_;
    int search_ = 0;
};

// A site that shares no block of the corridors with a root gets two ways to the hubs, as far as possible within them.
void close_cycles(const TrenchInstance& trench, std::vector<char>& chosen, Budget& budget) {
    std::vector<Duct> ducts;
    TrenchDraft draft(trench);
    TrenchWays ways(trench, draft);
    for (int duct = 0; duct < count_of(chosen); ++duct) {
        const auto [a, b] = trench.ducts[duct].ends;
        chosen[duct] |= trench.ducts[duct].usable && trench.is_off_ground(a) && trench.is_off_ground(b);
        if (chosen[duct]) ducts.push_back({a, b, 0, 0}), draft.undug[duct] = 0;
    }
    const Graph narrow(trench.graph.size(), ducts);
    const std::vector<int> blocks = narrow.blocks();
    std::set<int> rooted;
    for (const int root : trench.roots) {
        for (const Graph::Arc& arc : narrow.at(root)) rooted.insert(blocks[arc.duct]);
    }
    rooted.erase(-1);
    const auto is_hub = [&](int junction) {
        return std::ranges::any_of(trench.nodes_at[junction], [&](int node) { return trench.design.is_hub[node]; });
    };
    std::vector<RouteStep> steps;
    for (const int site : trench.sites) {
        const int start = trench.entry[site];
        const auto is_rooted = [&](const Graph::Arc& arc) { return rooted.contains(blocks[arc.duct]); };
        if (is_hub(start) || std::ranges::any_of(narrow.at(start), is_rooted) || budget.interrupted()) continue;
        int end = -1, other = -1;
        ways.explore(start, is_hub,
                     [&](int junction, double) { return is_hub(junction) ? end = junction, false : true; });
        const auto is_goal = [&](int junction) { return trench.design.chains() ? is_hub(junction) : junction == end; };
        if (end >= 0)
            ways.explore_again(end, !trench.design.chains(), is_goal, kInfinity,
                               [&](int junction, double) { return other = junction, 0.0; });
        if (other < 0) continue;
        ways.pair(end, other, true, steps);
        for (const RouteStep& step : steps) chosen[step.duct] = true;
        budget.charge(std::exchange(draft.nanoseconds, 0));
    }
}

}  // namespace

std::vector<int> corridors(const TrenchInstance& trench, const Design& incumbent, std::span<const float> dug,
                           std::uint64_t seed, Budget& budget) {
    std::vector<char> chosen(trench.ducts.size(), false);
    for (int duct = 0; duct < count_of(dug); ++duct) chosen[duct] = dug[duct] >= kLeastDug;
    for (const KeptRing& ring : trench.kept) {
        for (const int duct : ring.ducts) chosen[duct] = true;
    }
    for (const SharedColumn& ring : incumbent) {
        for (const int duct : trench.ducts_of(trench.in_core(ring->route))) chosen[duct] = true;
    }
    CorridorWays search(trench, seed, chosen);
    for (int junction = 0; junction < trench.graph.size() && !budget.interrupted(); ++junction) {
        const std::vector<int>& nodes = trench.nodes_at[junction];
        if (nodes.empty()) continue;
        search.spread_from(junction, std::ranges::any_of(nodes, [&](int node) { return trench.design.is_hub[node]; }));
        budget.charge(std::exchange(search.nanoseconds, 0));
    }
    if (!trench.hubs.empty()) close_cycles(trench, chosen, budget);
    std::vector<int> ends;
    for (int duct = 0; duct < count_of(chosen); ++duct) {
        const std::vector<int>& chain = trench.shared.ducts->core_chain(duct);
        for (int k = 1; chosen[duct] && k < count_of(chain); ++k) ends.insert(ends.end(), {chain[k - 1], chain[k]});
    }
    return ends;
}

}  // namespace qstsp
