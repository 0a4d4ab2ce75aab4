#include "trench/trench_draft.hpp"

#include <algorithm>

namespace qstsp {

TrenchDraft::TrenchDraft(const TrenchInstance& trench)
    : ring_of(trench.design.n, -1),
      cables(trench.ducts.size(), 0),
      trench_(trench),
      words_(trench.design.max_rings / 64 + 1),
      passing_(static_cast<std::size_t>(trench.graph.size()) * words_, 0),
      uses_(trench.design.n, 0),
      missing_(static_cast<int>(std::ranges::count(trench.design.states, kIn))) {
    for (const TrenchDuct& duct : trench.ducts) undug.push_back(duct.dig);
}

bool TrenchDraft::is_stop(int ring, int junction) const {
    const Ring& nodes = rings[ring].nodes;
    for (const int node : trench_.nodes_at[junction]) {
        if (trench_.design.is_hub[node] ? std::ranges::count(nodes, node) : ring_of[node] == ring) return true;
    }
    return false;
}

double TrenchDraft::cable(int ring, int duct) const {
    return is_kept(ring) && std::ranges::binary_search(trench_.kept[ring].ducts, duct) ? 0 : trench_.ducts[duct].cable;
}

double TrenchDraft::gain(int ring, int node) const {
    const Instance& shared = trench_.shared;
    double total = shared.profit[node] - trench_.spur_cable(node) - (uses_[node] == 0) * trench_.spur_digs[node];
    for (const int other : ring >= 0 && shared.revenue_table ? std::span(rings[ring].nodes) : std::span<const int>())
        total += shared.revenue(node, other);
    return total;
}

double TrenchDraft::value() const {
    double total = -digging_ - ring_count * trench_.design.ring_cost;
    for (const LaidRing& ring : rings) total += ring.nodes.empty() ? 0 : ring.earnings - ring.cable;
    for (const KeptRing& ring : trench_.kept) total += ring.refund;
    return total;
}

double TrenchDraft::overlength(double length) const {
    const Instance& shared = trench_.shared;
    return length <= shared.accepted_length() ? 0 : shared.max_length > 0 ? 10 * (length / shared.max_length - 1) : 1;
}

double TrenchDraft::breach() const {
    double total = std::max(trench_.design.asked_rings - ring_count, 0);
    for (const LaidRing& ring : rings) total += ring.nodes.empty() ? 0 : ring.sums.breach() + overlength(ring.length);
    return total;
}

void TrenchDraft::touch(int ring) {
    if (std::ranges::count(touched_, ring)) return;
    if (saved_.size() == touched_.size()) saved_.emplace_back();
    saved_[touched_.size()] = rings[ring];
    touched_.push_back(ring);
    nanoseconds += 100 + rings[ring].steps.size();
}

// The marks on the junctions, and the trench.
void TrenchDraft::count(int ring, std::span<const RouteStep> steps, int sign) {
    for (const auto& [junction, duct] : steps) {
        passing_[junction * words_ + ring / 64] ^= std::uint64_t{1} << (ring % 64);
        if (duct == kGap || (cables[duct] += sign) != (sign > 0)) continue;
        digging_ += sign * trench_.ducts[duct].dig;
        undug[duct] = sign > 0 ? 0 : trench_.ducts[duct].dig;
    }
    nanoseconds += 12 * steps.size();
}

void TrenchDraft::count(int ring, int node, int sign) {
    if (!trench_.design.is_hub[node]) ring_of[node] = sign > 0 ? ring : -1;
    if ((uses_[node] += sign) != (sign > 0)) return;
    digging_ += sign * trench_.spur_digs[node];
    missing_ -= sign * trench_.is_required(node);
}

void TrenchDraft::count(int ring, int sign) {
    count(ring, rings[ring].steps, sign);
    for (const int node : rings[ring].nodes) count(ring, node, sign);
    ring_count += sign * !rings[ring].nodes.empty();
}

int TrenchDraft::open(const Ring& nodes, std::span<const RouteStep> steps) {
    const auto unused = std::ranges::find_if(rings, [](const LaidRing& ring) { return ring.nodes.empty(); });
    const int ring = static_cast<int>(unused - rings.begin());
    assert(ring < 64 * words_ && steps[0].junction == trench_.entry[nodes[0]]);
    if (ring == count_of(rings)) rings.emplace_back();
    touch(ring);
    rings[ring] = {{}, {}, RuleSums(trench_.shared.rules)};
    ++ring_count;
    for (const int node : nodes) add(ring, node);
    replace(ring, 0, 0, steps);
    return ring;
}

void TrenchDraft::close(int ring) {
    touch(ring);
    count(ring, -1);
    rings[ring].nodes.clear(), rings[ring].steps.clear();
}

void TrenchDraft::add(int ring, int node) {
    touch(ring);
    LaidRing& own = rings[ring];
    count(ring, node, 1);
    own.earnings += gain(ring, node), own.length += trench_.shared.ducts->spur_length[node];
    own.nodes.push_back(node), own.sums.add(node);
}

void TrenchDraft::remove(int site) {
    const int ring = ring_of[site];
    touch(ring);
    LaidRing& own = rings[ring];
    if (own.nodes.size() == 1) return close(ring);
    std::erase(own.nodes, site), own.sums.remove(site);
    own.earnings -= gain(ring, site), own.length -= trench_.shared.ducts->spur_length[site];
    count(ring, site, -1);
    std::rotate(own.steps.begin(), std::ranges::find(own.steps, trench_.entry[own.nodes[0]], &RouteStep::junction),
                own.steps.end());
}

void TrenchDraft::replace(int ring, int first, int last, std::span<const RouteStep> steps) {
    touch(ring);
    LaidRing& own = rings[ring];
    const auto shift = [&](std::span<const RouteStep> some, int sign) {
        count(ring, some, sign);
        for (const auto& [junction, duct] : some) {
            if (duct != kGap) own.cable += sign * cable(ring, duct), own.length += sign * trench_.ducts[duct].length;
        }
    };
    shift(std::span(own.steps).subspan(first, last - first), -1);
    shift(steps, 1);
    const auto place = own.steps.erase(own.steps.begin() + first, own.steps.begin() + last);
    own.steps.insert(place, steps.begin(), steps.end());
}

// Everything is added up afresh, so that rounding does not build up.
void TrenchDraft::assign(const std::vector<LaidRing>& others) {
    for (int ring = 0; ring < count_of(rings); ++ring) count(ring, -1);
    rings.clear(), keep();
    digging_ = 0;
    for (const LaidRing& ring : others) {
        if (!ring.nodes.empty()) open(ring.nodes, ring.steps);
    }
    keep();
}

void TrenchDraft::undo() {
    for (const int ring : touched_) count(ring, -1);
    for (int k = 0; k < count_of(touched_); ++k) std::swap(rings[touched_[k]], saved_[k]), count(touched_[k], 1);
    keep();
}

}  // namespace qstsp
