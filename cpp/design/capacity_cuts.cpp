// Finds the capacity cuts that a solution of the master breaks. `cuts.hpp` says why they are valid.
//
// From each site a set grows by the site that adds the fewest visits, as in Augerat and others' greedy shrinking. At
// each size, it is also tried with any one other site, and without any one of its own. Where a ring's visits count as
// one, a site adds the shares of its rings that are new to the set.
#include <algorithm>
#include <map>
#include <utility>

#include "design/cuts.hpp"

namespace qstsp {
namespace {

constexpr double kLeastViolation = 0.02;
constexpr int kMostCuts = 40;

// A set is not grown past this many times the load of a ring. Larger sets are seldom violated, and make dense rows.
constexpr double kMostRings = 12;

struct Neighbour {
    int other;
    double share;
};

class GrowingSet {
  public:
    GrowingSet(const DesignInstance& design, const std::vector<ColumnShare>& solution)
        : design_(design), flows_(design.n), served_(design.n, 0) {
        for (const auto& [column, share] : solution) {
            const Ring& ring = column->ring;
            for (int k = 1; k < count_of(ring) - design.chains(); ++k) {
                served_[ring[k]] += share;
                if (k > 1) add_flow(ring[k - 1], ring[k], share), add_flow(ring[k], ring[k - 1], share);
            }
        }
    }

    // The most violated set on the way for each number of rings. A lean above 0 prefers heavy sites.
    void grow(int seed, const std::vector<double>& shares, double lean, std::map<std::vector<int>, double>& found) {
        inside_.assign(design_.n, false), joining_.assign(design_.n, 0);
        members_.clear(), fringe_.assign(1, seed), best_.clear();
        double visits = 0, load = 0;
        while (!fringe_.empty() && load < kMostRings) {
            const auto next = std::ranges::min_element(
                fringe_, {}, [&](int node) { return served_[node] - joining_[node] - lean * shares[node]; });
            const int node = *next;
            *next = fringe_.back(), fringe_.pop_back();
            visits += served_[node] - joining_[node], load += shares[node];
            inside_[node] = true, members_.push_back(node);
            for (const auto& [other, share] : flows_[node]) {
                if (joining_[other] == 0 && !inside_[other]) fringe_.push_back(other);
                joining_[other] += share;
            }
            note(visits, load, -1);
            for (const int other : fringe_)
                note(visits + served_[other] - joining_[other], load + shares[other], other);
            for (const int other : members_)
                note(visits - served_[other] + joining_[other], load - shares[other], other);
            nanoseconds += 40 + 8 * fringe_.size() + 5 * members_.size();
        }
        for (auto& [violation, nodes] : best_) {
            if (violation > kLeastViolation) std::ranges::sort(nodes), found[std::move(nodes)] = violation;
        }
    }

    double nanoseconds = 0;

  private:
    void add_flow(int node, int other, double share) {
        const auto known = std::ranges::find(flows_[node], other, &Neighbour::other);
        known == flows_[node].end() ? flows_[node].push_back({other, share}) : void(known->share += share);
    }

    // Of the set with that node switched in or out.
    void note(double visits, double load, int switched) {
        const int rings = static_cast<int>(load + 1 - 1e-9);
        if (rings - visits <= kLeastViolation) return;
        if (rings >= count_of(best_)) best_.resize(rings + 1);
        auto& [violation, nodes] = best_[rings];
        if (rings - visits <= violation + kSupport) return;
        violation = rings - visits, nodes = members_;
        if (switched >= 0) inside_[switched] ? void(std::erase(nodes, switched)) : nodes.push_back(switched);
    }

    const DesignInstance& design_;
    std::vector<std::vector<Neighbour>> flows_;  // between sites
    std::vector<double> served_;
    std::vector<char> inside_;
    std::vector<double> joining_;  // the flow between a node and the set
    std::vector<int> members_, fringe_;
    std::vector<std::pair<double, std::vector<int>>> best_;
};

using Violations = std::map<std::vector<int>, double>;

Violations by_visits(const DesignInstance& design, const std::vector<ColumnShare>& solution, Budget& budget) {
    GrowingSet set(design, solution);
    Violations found;
    for (const std::vector<double>& shares : design.ring_shares) {
        for (const double lean : {1e-3, 1.0}) {
            for (int seed = 0; seed < design.n; ++seed) {
                if (shares[seed] > 0) set.grow(seed, shares, lean, found);
            }
        }
    }
    budget.charge(set.nanoseconds + 400 * solution.size());
    return found;
}

// A set is noted when it first needs one more ring.
Violations by_rings(const DesignInstance& design, const std::vector<ColumnShare>& solution, Budget& budget) {
    std::vector<std::vector<int>> rings_at(design.n);
    std::vector<double> served(design.n, 0);
    for (int k = 0; k < count_of(solution); ++k) {
        for (const int node : solution[k].first->members)
            rings_at[node].push_back(k), served[node] += solution[k].second;
    }
    Violations found;
    const auto grow = [&](int node, const std::vector<double>& shares, double lean) {
        std::vector<double> added = served;
        std::vector<char> is_counted(solution.size(), false);
        std::vector<int> members, others;
        for (int other = 0; other < design.n; ++other) {
            if (shares[other] > 0 && other != node) others.push_back(other);
        }
        for (double rings = 0, load = 0; load < kMostRings;) {
            const double needed = std::ceil(load);
            rings += added[node], load += shares[node];
            members.insert(std::ranges::upper_bound(members, node), node);
            if (load > needed && std::ceil(load) - rings > kLeastViolation) found[members] = std::ceil(load) - rings;
            for (const int k : rings_at[node]) {
                if (std::exchange(is_counted[k], true)) continue;
                for (const int member : solution[k].first->members) added[member] -= solution[k].second;
            }
            if (others.empty()) break;
            const auto next =
                std::ranges::min_element(others, {}, [&](int other) { return added[other] - lean * shares[other]; });
            node = std::exchange(*next, others.back()), others.pop_back();
        }
        budget.charge(200 + members.size() * (60.0 + 2 * design.n));
    };
    for (const std::vector<double>& shares : design.ring_shares) {
        for (const double lean : {1e-3, 1.0}) {
            for (int seed = 0; seed < design.n; ++seed) {
                if (shares[seed] > 0) grow(seed, shares, lean);
            }
        }
    }
    return found;
}

}  // namespace

std::vector<DesignCut> violated_capacity_cuts(const DesignInstance& design, const std::vector<ColumnShare>& solution,
                                              Budget& budget) {
    const Violations found = (design.prices_links ? by_visits : by_rings)(design, solution, budget);

    // Small sets come first among those that are about as violated, and one that is nearly a chosen one is left out.
    std::vector<std::pair<double, const std::vector<int>*>> ranked;
    for (const auto& [nodes, violation] : found) ranked.emplace_back(violation / std::sqrt(nodes.size()), &nodes);
    std::ranges::stable_sort(ranked, std::greater{}, [](const auto& item) { return item.first; });
    std::vector<DesignCut> chosen;
    for (const auto& item : ranked) {
        DesignCut cut = capacity_cut(design, *item.second);
        const auto is_near = [&](const DesignCut& other) {
            std::vector<int> differing;
            std::ranges::set_symmetric_difference(cut.nodes, other.nodes, std::back_inserter(differing));
            return cut.least == other.least && 8 * differing.size() <= cut.nodes.size();
        };
        double visits = 0;
        if (std::ranges::any_of(chosen, is_near)) continue;
        for (const auto& [column, share] : solution) visits += share * cut.count(column->ring);
        budget.charge(100 * solution.size());
        if (visits < cut.least - kLeastViolation / 2) chosen.push_back(std::move(cut));
        if (count_of(chosen) == kMostCuts) break;
    }
    return chosen;
}

}  // namespace qstsp
