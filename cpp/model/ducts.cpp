#include "model/ducts.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "model/shared_risks.hpp"
#include "model/tolerances.hpp"

namespace qstsp {

bool renumber(std::vector<RouteRule>& rules, const std::vector<int>& numbers) {
    for (RouteRule& rule : rules) {
        for (int* junction : {&rule.from, &rule.to, &rule.junction, &rule.onward}) {
            if (*junction >= 0 && (*junction = numbers[*junction]) < 0) return false;
        }
    }
    return true;
}

Ducts::Ducts(int junction_count, std::vector<Duct> ducts, bool priced, double cost_per_length, std::vector<int> entries,
             const std::vector<double>& spurs, std::vector<double> spur_costs, const Subproblem& root,
             const std::vector<int>& chain_hubs, Limits limits, const Budget& budget)
    : priced(priced),
      rate(priced ? 1 : cost_per_length),
      limits(limits),
      ground_size(junction_count),
      ground_entry(entries),
      whole_entry(std::move(entries)),
      spur_cost(std::move(spur_costs)) {
    add_hub_ends(chain_hubs, ducts);
    for (const double spur : spurs) spur_length.push_back(2 * spur);

    const std::vector<int> block = whole.blocks();
    const std::vector<std::vector<int>> blocks = find_useful_blocks(block, root);
    std::vector<char> useful_block(ducts.size(), false), useful_duct(ducts.size()), kept(whole.size(), false);
    for (int node = 0; node < count_of(blocks); ++node) {
        for (const int own : blocks[node]) useful_block[own] = kept[whole_entry[node]] = true;
    }
    for (int duct = 0; duct < count_of(ducts); ++duct)
        useful_duct[duct] = block[duct] >= 0 && useful_block[block[duct]];
    std::vector<Duct> on_ground = reduce(useful_duct, std::move(kept));
    std::erase_if(on_ground, [&](const Duct& duct) { return is_off_ground(duct.from) && is_off_ground(duct.to); });
    const std::optional<Graph> cut = chain_hubs.empty() ? std::nullopt : std::optional(Graph(core.size(), on_ground));
    const Graph& ground = cut ? *cut : core;

    std::vector<int> reached;
    for (int node = 0; node < count_of(blocks); ++node) {
        entry.push_back(blocks[node].empty() ? -1 : reduced[whole_entry[node]]);
        if (entry.back() >= 0) reached.push_back(entry.back());
    }
    const double cells = limits.landmark_cells / (1 + priced);
    by_weight = LandmarkBounds(ground, &Graph::Arc::weight, reached, cells, budget);
    if (priced) by_length_ = LandmarkBounds(ground, &Graph::Arc::length, reached, cells, budget);
    lengths = relax(by_length().table(ground, entry, budget), spur_length, blocks);
    if (priced) costs = relax(by_weight.table(ground, entry, budget), spur_cost, blocks);
}

// Also builds the whole network.
void Ducts::add_hub_ends(const std::vector<int>& hubs, std::vector<Duct>& ducts) {
    const int last = ground_size + count_of(hubs);
    for (int end = ground_size; const int hub : hubs) {
        if (ground_entry[hub] >= 0) ducts.push_back({ground_entry[hub], end, 0, 0});
        ducts.push_back({end, last, 0, 0});
        whole_entry[hub] = end++;
    }
    whole = Graph(last + !hubs.empty(), ducts), duct_count = count_of(ducts);
}

// For each node, the blocks in which a ring could serve it. A cycle lies in one block, so that must touch the entries
// of enough nodes, and of all that are required. A chain's must also hold the last junction.
std::vector<std::vector<int>> Ducts::find_useful_blocks(const std::vector<int>& block, const Subproblem& root) const {
    const std::vector<std::uint8_t>& states = root.nodes;
    const int fewest = std::min(root.sizes.least, 3);
    std::vector<std::vector<int>> blocks(states.size());
    std::unordered_map<int, int> nodes, required;
    for (int node = 0; node < count_of(states); ++node) {
        if (states[node] == kOut || whole_entry[node] < 0) continue;
        for (const Graph::Arc& arc : whole.at(whole_entry[node])) {
            const int own = block[arc.duct];
            if (own < 0 || std::ranges::count(blocks[node], own)) continue;
            blocks[node].push_back(own);
            ++nodes[own];
            required[own] += states[node] == kIn;
        }
    }
    const auto all_required = std::ranges::count(states, kIn);
    const auto lacks_last = [&](int k) {
        return whole.size() > ground_size &&
               std::ranges::none_of(whole.at(whole.size() - 1),
                                    [&](const Graph::Arc& arc) { return block[arc.duct] == k; });
    };
    for (auto& own : blocks)
        std::erase_if(own, [&](int k) { return nodes[k] < fewest || required[k] < all_required || lacks_last(k); });
    return blocks;
}

// A route that enters a chain of junctions with two ducts and no entry must follow it to its end. Returns the
// ducts of the core.
std::vector<Duct> Ducts::reduce(const std::vector<char>& useful_duct, std::vector<char> kept) {
    const auto useful = [&](const Graph::Arc& arc) { return useful_duct[arc.duct]; };
    for (int junction = 0; junction < whole.size(); ++junction) {
        kept[junction] |= std::ranges::count_if(whole.at(junction), useful) > 2;
    }
    reduced.assign(whole.size(), -1);
    const auto number = [&](int junction) {
        if (reduced[junction] < 0) reduced[junction] = count_of(original), original.push_back(junction);
        return reduced[junction];
    };
    std::vector<Duct> ducts;
    const auto add = [&](std::vector<int> chain) {
        Duct duct{number(chain.front()), number(chain.back()), 0, 0};
        for (int k = 1; k < count_of(chain); ++k) {
            const Graph::Arc* arc = whole.between(chain[k - 1], chain[k]);
            duct.length += arc->length, duct.weight += arc->weight;
        }
        total_weight += duct.weight;
        ducts.push_back(duct);
        chains_.push_back(std::move(chain));
    };

    std::vector<char> walked(useful_duct.size(), false);
    std::vector<int> joined_to(whole.size(), -1);  // the last junction from which a chain led here
    for (int start = 0; start < whole.size(); ++start) {
        if (!kept[start]) continue;
        for (const Graph::Arc& arc : whole.at(start)) joined_to[arc.to] = start;
        for (const Graph::Arc& first : whole.at(start)) {
            if (!useful(first) || walked[first.duct]) continue;
            std::vector<int> chain{start};
            for (const Graph::Arc* arc = &first;;) {
                walked[arc->duct] = true;
                chain.push_back(arc->to);
                if (kept[arc->to]) break;
                arc = &*std::ranges::find_if(
                    whole.at(arc->to), [&](const Graph::Arc& next) { return useful(next) && !walked[next.duct]; });
            }
            // A loop keeps two of its junctions, and a second way between the same ends keeps one.
            const int end = chain.back();
            const int spared = end == start ? 2 : chain.size() > 2 && joined_to[end] == start;
            joined_to[end] = start;
            for (int k = 0; k < spared; ++k) add({chain[k], chain[k + 1]});
            add({chain.begin() + spared, chain.end()});
        }
    }
    core = Graph(count_of(original), ducts);
    total_weight *= 1 + kPruningLengthSlack;
    return ducts;
}

// Nodes with no block in common get no link. Those that no ring can serve are fixed out, and get any finite figure, so
// that they do not make the table look sparse.
std::vector<double> Ducts::relax(std::vector<double> table, const std::vector<double>& spur,
                                 const std::vector<std::vector<int>>& blocks) const {
    const std::size_t n = entry.size();
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) {
            double& cell = table[i * n + j];
            if (i == j || entry[i] < 0 || entry[j] < 0) continue;
            const bool together = std::ranges::find_first_of(blocks[i], blocks[j]) != blocks[i].end();
            if (is_off_ground(entry[i]) && is_off_ground(entry[j])) cell = 0;
            cell = together ? cell + (spur[i] + spur[j]) / 2 : kInfinity;
            if (together) largest = std::max(largest, cell);
        }
    }
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n && entry[i] < 0; ++j) table[i * n + j] = table[j * n + i] = i == j ? 0 : largest;
    }
    return table;
}

// Each spot moves onto the duct of the core that holds its own. Pairs that no route can break are left out: those with
// a spot outside the core, and those that are near enough along one duct of it, or along two that meet.
void Ducts::share_risks(std::shared_ptr<const SharedRisks> risks) {
    whole_risks = std::move(risks);
    struct Piece {
        int duct, step, start;
        double before, through;  // from the start of the core's duct to this one's start, and to its end
    };
    std::unordered_map<int, Piece> pieces;
    std::vector<double> spans(chains_.size(), 0);
    for (int duct = 0; duct < core_duct_count(); ++duct) {
        const std::vector<int>& chain = chains_[duct];
        for (int step = 0; step + 1 < count_of(chain); ++step) {
            const int own = whole.between(chain[step], chain[step + 1])->duct;
            const double before = std::exchange(spans[duct], spans[duct] + whole_risks->span(own));
            if (!whole_risks->on(own).empty()) pieces[own] = {duct, step, chain[step], before, spans[duct]};
        }
    }

    std::vector<SharedRisk> kept;
    for (int risk = 0; risk < whole_risks->size(); ++risk) {
        const SharedRisk& given = (*whole_risks)[risk];
        if (!pieces.contains(given[0].duct) || !pieces.contains(given[1].duct)) continue;
        const Piece own[] = {pieces.at(given[0].duct), pieces.at(given[1].duct)};
        double back[2], ahead[2];
        SharedRisk moved;
        for (const int side : {0, 1}) {
            const Spot& spot = given[side];
            const auto& [duct, step, start, before, through] = own[side];
            back[side] = spot.to(start), ahead[side] = spot.to_ends[spot.ends[0] == start];
            const double after = spans[duct] - through;
            moved[side] = {
                duct, core_ends(duct), {std::min(before + back[side], kFar), std::min(ahead[side] + after, kFar)}};
        }
        double apart = kInfinity;
        if (own[0].duct != own[1].duct) {
            for (const int end : moved[0].ends) {
                if (std::ranges::count(moved[1].ends, end)) apart = moved[0].to(end) + moved[1].to(end);
            }
        } else if (own[0].step != own[1].step) {
            const int first = own[1].step < own[0].step;
            apart = ahead[first] + (own[!first].before - own[first].through) + back[!first];
        }
        if (apart > kPruningParting) kept.push_back(moved);
    }
    if (kept.empty()) return;
    for (double& span : spans) span = std::min(span, kFar);
    core_risks = std::make_shared<SharedRisks>(std::move(spans), std::move(kept), kPruningParting);
    for (int risk = 0; risk < core_risks->size(); ++risk) {
        const auto& [one, two] = (*core_risks)[risk];
        if (one.duct == two.duct && core_risks->passage(core, risk).empty()) unusable.push_back(one.duct);
    }
}

Route Ducts::expand(const Route& in_core) const {
    Route route;
    for (int k = 0; k < count_of(in_core); ++k) {
        const std::vector<int>& chain = chains_[core.between(in_core[k], in_core[(k + 1) % in_core.size()])->duct];
        if (chain.front() == original[in_core[k]]) {
            route.insert(route.end(), chain.begin(), chain.end() - 1);
        } else {
            route.insert(route.end(), chain.rbegin(), chain.rend() - 1);
        }
    }
    return route;
}

std::optional<Extent> Ducts::measure(const Route& route, const Ring& ring) const {
    Route sorted = route;
    std::ranges::sort(sorted);
    if (sorted.size() < 3 || sorted.front() < 0 || sorted.back() >= whole.size()) return std::nullopt;
    if (std::ranges::adjacent_find(sorted) != sorted.end()) return std::nullopt;
    Extent extent;
    std::size_t met = 0;
    for (std::size_t k = 0; k < route.size(); ++k) {
        const Graph::Arc* arc = whole.between(route[k], route[(k + 1) % route.size()]);
        if (!arc) return std::nullopt;
        extent.length += arc->length, extent.weight += arc->weight;
        while (met < ring.size() && whole_entry[ring[met]] == route[k]) ++met;
    }
    if (whole_risks && whole_risks->find_breach(whole, route, true)) return std::nullopt;
    return met == ring.size() ? std::optional(extent) : std::nullopt;
}

}  // namespace qstsp
