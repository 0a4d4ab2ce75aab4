#include "design/design_draft.hpp"

#include <algorithm>
#include <utility>

namespace qstsp {
namespace {

// Leaving a node out must be worse than the two missing links by which it can always come in.
constexpr int kFaultsOfAMissingNode = 3;

}  // namespace

// A fault costs more than any one node can bring, or any ring's links.
DesignDraft::DesignDraft(const DesignInstance& design)
    : design_(design),
      accepted_length_(design.shared.accepted_length()),
      length_unit_(accepted_length_ / 10 + 1e-300),
      tie_break_(1e-9 * design.typical / (design.shared.longest + 1e-300)),
      loop_of_(design.n, -1),
      rings_at_hub_(design.n, 0) {
    double richest = 0;
    for (int node = 0; node < design.n; ++node) {
        const double profit = design.shared.profit[node];
        double earns =
            design.states[node] == kIn ? std::abs(profit) : std::max(profit, std::min(-profit, 1e6 * design.typical));
        for (int other = 0; other < design.n && design.shared.revenue_table; ++other) {
            earns += std::min(std::abs(design.shared.revenue(node, other)), 1e6 * design.typical);
        }
        richest = std::max(richest, earns);
        missing_ += design.states[node] == kIn;
    }
    fault_penalty_ = 2 * (richest + 4 * design.shared.costliest + std::abs(design.ring_cost) + design.typical);
    excess_price = fault_penalty_;
}

int DesignDraft::faults() const {
    return faults_ + kFaultsOfAMissingNode * (missing_ + std::max(design_.asked_rings - ring_count_, 0));
}

void DesignDraft::count(const Loop& loop, int sign) {
    if (loop.nodes.empty()) return;
    value_ += sign * loop.value, faults_ += sign * loop.faults;
    if (loop.excess > 0) rings_with_excess_ += sign, excess_ = has_excess() ? excess_ + sign * loop.excess : 0;
    for (const int hub : design_.hubs_of(loop.pricing_problem)) {
        const bool was_used = rings_at_hub_[hub] > 0;
        rings_at_hub_[hub] += sign;
        if (design_.states[hub] == kIn) missing_ += was_used - (rings_at_hub_[hub] > 0);
    }
}

void DesignDraft::assign(int node, int loop) {
    if (design_.is_hub[node]) return;
    if (design_.states[node] == kIn) missing_ += (loop < 0) - (loop_of_[node] < 0);
    loop_of_[node] = loop;
}

// A ring that is being changed is left out of the totals until `settle`.
DesignDraft::Loop& DesignDraft::touch(int index) {
    if (!is_touched_[index]) {
        is_touched_[index] = true;
        if (saved_.size() == touched_.size()) saved_.emplace_back();
        saved_[touched_.size()] = loops_[index];
        touched_.push_back(index);
    }
    if (is_counted_[index]) count(loops_[index], -1);
    is_counted_[index] = false;
    return loops_[index];
}

DesignDraft::Loop DesignDraft::appraise(int pricing_problem, Ring nodes) const {
    Loop loop{pricing_problem, std::move(nodes), 0, 0, 0, 0, RuleSums(design_.shared.rules)};
    appraise(loop);
    return loop;
}

void DesignDraft::appraise(Loop& loop) const {
    const Instance& instance = design_.shared;
    const Ring& nodes = loop.nodes;
    const int count = count_of(nodes), pricing_problem = loop.pricing_problem;
    loop.length = loop.cost = 0, loop.value = -design_.ring_cost;
    loop.gaps.resize(count);
    loop.rules.assign(nodes);
    loop.faults = instance.rules.sizes.excess(count);
    for (int k = 0; k < count; ++k) {
        const int node = nodes[k], next = nodes[k + 1 == count ? 0 : k + 1];
        const Extent gap = loop.gaps[k] = link(node, next);
        loop.value += instance.profit[node];
        for (int other = 0; other < k && instance.revenue_table; ++other)
            loop.value += instance.revenues(node)[nodes[other]];
        loop.faults += !design_.is_hub[node] && !design_.serves(pricing_problem, node);
        is_missing(gap) ? void(++loop.faults) : void((loop.length += gap.length, loop.cost += gap.weight));
    }
    loop.value -= loop.cost;
    loop.excess = std::min(excess_of(loop.rules.row_breach()) + length_excess(loop.length), 1e6);
    if (instance.ducts) loop.faults += static_cast<int>(std::ceil(std::exchange(loop.excess, 0)));
    nanoseconds += 20 + (8 + loop.rules.nanoseconds() / 2) * count + (instance.revenue_table ? 0.6 * count * count : 0);
}

void DesignDraft::remove(int node) {
    const int index = loop_of_[node];
    Loop& loop = touch(index);
    Ring& nodes = loop.nodes;
    const int place = std::ranges::find(nodes, node) - nodes.begin(), left = count_of(nodes) - 1;
    nodes.erase(nodes.begin() + place), loop.gaps.erase(loop.gaps.begin() + place), loop.rules.remove(node);
    assign(node, -1);
    if (left == design_.hubs_a_ring) {
        nodes.clear(), --ring_count_;
    } else if (design_.shared.has_length_limit()) {
        appraise(loop);
    } else {
        const int before = place > 0 ? place - 1 : left - 1;
        loop.gaps[before] = link(nodes[before], nodes[place < left ? place : 0]);
    }
    nanoseconds += 40;
}

void DesignDraft::insert(int node, const Place& place) {
    assert(loop_of_[node] < 0 && !design_.is_hub[node]);
    Loop& loop = touch(place.loop);
    Ring& nodes = loop.nodes;
    const int next = place.after + 1;
    loop.gaps[place.after] = link(node, nodes[place.after]);
    loop.gaps.insert(loop.gaps.begin() + next, link(node, nodes[next < count_of(nodes) ? next : 0]));
    nodes.insert(nodes.begin() + next, node), loop.rules.add(node);
    assign(node, place.loop);
    if (design_.shared.has_length_limit()) appraise(loop);
    nanoseconds += 40;
}

int DesignDraft::open(int pricing_problem, int node) {
    const int index =
        std::ranges::find_if(loops_, [](const Loop& loop) { return loop.nodes.empty(); }) - loops_.begin();
    if (index == count_of(loops_)) loops_.emplace_back(), is_touched_.push_back(false), is_counted_.push_back(true);
    touch(index) = appraise(pricing_problem, design_.hubs_with(pricing_problem, node));
    assign(node, index);
    ++ring_count_;
    return index;
}

void DesignDraft::dissolve(int index) {
    Loop& loop = touch(index);
    for (const int node : loop.nodes) assign(node, -1);
    ring_count_ -= !loop.nodes.empty();
    loop.nodes.clear();
}

void DesignDraft::reshape(int index, int pricing_problem, Ring nodes) {
    Loop& loop = touch(index);
    loop.pricing_problem = pricing_problem, loop.nodes = std::move(nodes);
    appraise(loop);
    for (const int node : loop.nodes) assign(node, index);
}

void DesignDraft::settle() {
    for (const int index : touched_) {
        Loop& loop = loops_[index];
        if (is_counted_[index]) continue;
        if (!loop.nodes.empty()) appraise(loop);
        count(loop, 1);
        is_counted_[index] = true;
    }
}

void DesignDraft::route(TourCache& tours, Budget& budget) {
    for (const int index : touched_) {
        if (loops_[index].nodes.empty()) continue;
        Loop& loop = touch(index);
        const SharedColumn column =
            loop.faults ? nullptr
                        : tours.best(loop.pricing_problem, loop.nodes, -kInfinity, kRoutePatience, budget).column;
        column ? void(loop.value = column->value) : dissolve(index);
        count(loop, 1);
        is_counted_[index] = true;
    }
}

void DesignDraft::keep() {
    assert(ring_count_ == std::ranges::count_if(loops_, [](const Loop& loop) { return !loop.nodes.empty(); }));
    assert(faults_ >= 0 && missing_ >= 0 && std::ranges::count(is_counted_, false) == 0);
    for (const int index : touched_) is_touched_[index] = false;
    touched_.clear();
}

void DesignDraft::undo() {
    for (const int index : touched_) dissolve(index);
    for (int k = 0; k < count_of(touched_); ++k) {
        const int index = touched_[k];
        std::swap(loops_[index], saved_[k]);
        for (const int node : loops_[index].nodes) assign(node, index);
        ring_count_ += !loops_[index].nodes.empty();
        count(loops_[index], 1);
        is_counted_[index] = true;
        nanoseconds += 40 + 8 * loops_[index].nodes.size();
    }
    keep();
}

void DesignDraft::load(const Design& design) {
    for (int index = 0; index < count_of(loops_); ++index) dissolve(index);
    value_ = 0;
    for (const SharedColumn& column : design) {
        const Ring nodes = design_.from_hub(*column);
        const int index = open(column->pricing_problem, nodes[1]);
        reshape(index, column->pricing_problem, nodes);
        Loop& loop = loops_[index];
        loop.value = column->value, loop.faults = 0, loop.excess = 0;
        count(loop, 1);
        is_counted_[index] = true;
    }
    settle();
    keep();
}

std::optional<Design> DesignDraft::columns(TourCache& tours, Budget& budget) const {
    Design design;
    for (const Loop& loop : loops_) {
        if (loop.nodes.empty()) continue;
        design.push_back(design_.shared.ducts
                             ? tours.best(loop.pricing_problem, loop.nodes, -kInfinity, kRoutePatience, budget).column
                             : design_.column(loop.pricing_problem, loop.nodes));
        nanoseconds += 500 + design_.n;
        if (!design.back()) return std::nullopt;
    }
    return faults() == 0 ? std::optional(design) : std::nullopt;
}

}  // namespace qstsp
