#include "trench/trench_instance.hpp"

#include <algorithm>
#include <numeric>

namespace qstsp {

TrenchInstance::TrenchInstance(const DesignInstance& design, std::span<const double> digs,
                               std::vector<double> spur_digs, const std::vector<std::pair<Ring, Route>>& built)
    : design(design),
      shared(design.shared),
      graph(shared.ducts->core),
      entry(shared.ducts->entry),
      ducts(shared.ducts->core_duct_count()),
      spur_digs(std::move(spur_digs)),
      kept_ring_of(design.n, -1),
      nodes_at(graph.size()) {
    const Ducts& network = *shared.ducts;
    for (int duct = 0; duct < count_of(ducts); ++duct) {
        TrenchDuct& own = ducts[duct] = {network.core_ends(duct), 0, 0, 0};
        const std::vector<int>& chain = network.core_chain(duct);
        for (int k = 1; k < count_of(chain); ++k) {
            const Graph::Arc& arc = *network.whole.between(chain[k - 1], chain[k]);
            own.length += arc.length, own.cable += network.rate * arc.weight, own.dig += digs[arc.duct];
        }
    }
    for (const int duct : network.unusable) ducts[duct].usable = false;

    for (int node = 0; node < design.n; ++node) {
        if (!is_available(node)) continue;
        (design.is_hub[node] ? hubs : sites).push_back(node);
        nodes_at[entry[node]].push_back(node);
    }
    // With only two hubs for the chains, the junction between their ends has been merged away.
    if (const int last = network.reduced.back(); design.chains() && !hubs.empty()) {
        roots = {last >= 0 ? last : entry[hubs[0]]};
    } else {
        for (const int hub : hubs) roots.push_back(entry[hub]);
    }
    for (const int site : sites) {
        if (roots.empty() && design.max_rings == 1 && is_required(site)) roots = {entry[site]};
    }

    for (const auto& [nodes, whole] : built) {
        KeptRing ring{nodes, in_core(whole), {}, -1, design.ring_cost};
        ring.ducts = ducts_of(ring.route);
        std::ranges::sort(ring.ducts);
        for (const int node : nodes) {
            ring.refund += spur_cable(node);
            if (!design.is_hub[node]) ring.site = node, kept_ring_of[node] = count_of(kept);
        }
        assert(ring.site >= 0);
        kept.push_back(std::move(ring));
    }
    share_out();
    measure();
}

// A hub's weight is left out, which only leaves more room.
void TrenchInstance::share_out() {
    const auto keep = [&](std::vector<double> own) {
        for (double& share : own) share = std::min(share, 1.0) * (1 - kPruningLengthSlack);
        if (shares.empty() || std::accumulate(own.begin(), own.end(), 0.0) > 1) shares.push_back(std::move(own));
    };
    std::vector<double> own(design.n, 0);
    for (const int site : sites) own[site] = 1.0 / std::max(design.sizes().most - design.hubs_a_ring, 1);
    keep(own);
    for (int r = 0; r < shared.rules.row_count(); ++r) {
        const RuleRow& row = shared.rules.row(r);
        if (row.negative < 0 || row.upper <= 0) continue;
        std::ranges::fill(own, 0);
        for (const auto& [node, weight] : shared.rules.terms(row)) {
            if (std::ranges::binary_search(sites, node)) own[node] = weight / (row.upper + row.safety);
        }
        keep(own);
    }
    std::ranges::stable_sort(shares, std::greater{},
                             [](const auto& row) { return std::accumulate(row.begin(), row.end(), 0.0); });
}

void TrenchInstance::measure() {
    // The step of `shared` divides every profit, revenue and cable.
    auto divisor = static_cast<std::int64_t>(shared.step);
    const auto divide = [&](double cost) {
        const bool integral = std::abs(cost) < 0x1p53 && std::floor(cost) == cost;
        divisor = divisor && integral ? std::gcd(divisor, static_cast<std::int64_t>(cost)) : 0;
    };
    divide(design.ring_cost);
    double digging = 0;
    std::vector<double> costs;
    for (const TrenchDuct& duct : ducts) {
        divide(duct.dig), digging += duct.dig;
        if (duct.dig + duct.cable > 0) costs.push_back(duct.dig + duct.cable);
    }
    for (const double dig : spur_digs) divide(dig), digging += dig;
    step = static_cast<double>(divisor);
    const auto middle = costs.begin() + costs.size() / 2;
    std::ranges::nth_element(costs, middle);
    unit = costs.empty() ? shared.typical : *middle;
    floor = design.floor - 1.01 * (digging + std::abs(design.ring_cost) * kept.size());
    ceiling = first_bound(*this);
}

Route TrenchInstance::in_core(const Route& whole) const {
    Route route;
    for (const int junction : whole) {
        if (const int own = shared.ducts->reduced[junction]; own >= 0) route.push_back(own);
    }
    return route;
}

std::vector<int> TrenchInstance::ducts_of(const Route& route) const {
    std::vector<int> own;
    for (int k = 0; k < count_of(route); ++k) {
        const Graph::Arc* arc = graph.between(route[k], route[(k + 1) % route.size()]);
        assert(arc);
        own.push_back(arc->duct);
    }
    return own;
}

SharedColumn TrenchInstance::column(Ring nodes, Route route) const {
    const int pricing_problem = design.pricing_problem_of(nodes);
    if (pricing_problem < 0 || nodes.empty()) return nullptr;
    const auto place = [&](int node) { return std::ranges::find(route, entry[node]); };
    std::rotate(route.begin(), place(nodes[0]), route.end());
    std::ranges::stable_sort(nodes, {}, place);
    return design.column(pricing_problem, std::move(nodes), shared.ducts->expand(route));
}

std::optional<Valuation> TrenchInstance::value(const Design& network) const {
    Valuation total{0, 0};
    const auto add = [&](double term) { total.value += term, total.size += std::abs(term); };
    std::vector<char> dug(ducts.size(), false), joined(design.n, false);
    int going_on = 0;
    for (const SharedColumn& ring : network) {
        total.value += ring->value, total.size += ring->size;
        const std::vector<int> taken = ducts_of(in_core(ring->route));
        for (const int duct : taken) add(std::exchange(dug[duct], true) ? 0 : -ducts[duct].dig);
        const KeptRing* own = nullptr;
        for (const int node : ring->members) {
            add(std::exchange(joined[node], true) ? 0 : -spur_digs[node]);
            if (kept_ring_of[node] >= 0) own = &kept[kept_ring_of[node]];
        }
        if (!own) continue;
        for (const int node : own->nodes) {
            if (!std::ranges::binary_search(ring->members, node)) return std::nullopt;
        }
        ++going_on, add(own->refund);
        for (const int duct : taken) add(std::ranges::binary_search(own->ducts, duct) ? ducts[duct].cable : 0);
    }
    return going_on == count_of(kept) ? std::optional(total) : std::nullopt;
}

}  // namespace qstsp
