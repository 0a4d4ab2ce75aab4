// A network of rings that the local search is working on. It may break rules, at a penalty, and can undo a step.
//
// A fault costs more than any move can gain. But a ring may be overloaded or too long for a price that the search keeps
// adjusting, since the good networks of a tight problem lie far apart with only such ones between them (Gendreau, Hertz
// and Laporte). On ducts those are faults too, as such a ring gets no route.
#pragma once

#include "design/design_instance.hpp"
#include "design/tour_cache.hpp"
#include "model/rule_sums.hpp"

namespace qstsp {

class DesignDraft {
  public:
    struct Loop {
        int pricing_problem = 0;
        Ring nodes;  // from its hub; empty for a free slot
        double length = 0;
        double value = 0;  // without penalties
        int faults = 0;    // missing links, and nodes too many or too few
        double cost = 0;
        RuleSums rules = {};
        double excess = 0;              // over the rules' rows and the length limit
        std::vector<Extent> gaps = {};  // the link after each node
    };

    struct Place {
        double gain = -kInfinity;
        int loop = -1, after = 0;
    };

    explicit DesignDraft(const DesignInstance& design);

    const std::vector<Loop>& loops() const { return loops_; }
    int loop_of(int node) const { return loop_of_[node]; }  // -1 if it is on none, and for a hub
    int ring_count() const { return ring_count_; }
    const std::vector<int>& touched() const { return touched_; }
    double fault_penalty() const { return fault_penalty_; }

    double score(const Loop& loop) const {
        return loop.value - fault_penalty_ * loop.faults - excess_price * loop.excess;
    }

    // These hold after `settle`.
    int faults() const;
    bool has_excess() const { return rings_with_excess_ > 0; }
    double score() const { return value_ - fault_penalty_ * faults() - (has_excess() ? excess_price * excess_ : 0); }

    void load(const Design& design);

    // A step is changes, then `settle`, then `keep` or `undo`.
    void remove(int node);
    void insert(int node, const Place& place);
    int open(int pricing_problem, int node);  // a new ring
    void dissolve(int loop);
    void reshape(int loop, int pricing_problem, Ring nodes);
    void settle();
    void keep();
    void undo();

    // On ducts, replaces the relaxation's figures for the touched rings by those of their routes. A ring without a
    // route is dissolved.
    void route(TourCache& tours, Budget& budget);

    // Empty unless it breaks no rule.
    std::optional<Design> columns(TourCache& tours, Budget& budget) const;

    // The best gap in this ring, with the penalty for the faults that it makes and mends. `skip` may pass over a gap.
    template <typename Skip>
    void find_place(int node, int loop, Place& best, Skip skip) const;

    Loop appraise(int pricing_problem, Ring nodes) const;

    double excess_price;
    mutable double nanoseconds = 0;  // of work, not yet charged

  private:
    // A breach by a hair must cost something too.
    static double excess_of(double breach) { return breach > 0 ? breach + 0.1 : 0; }
    double length_excess(double length) const {
        return length > accepted_length_ ? excess_of((length - accepted_length_) / length_unit_) : 0;
    }

    // A missing one costs a fault.
    Extent link(int a, int b) const {
        if (a == b) return {0, 0};
        const double length = design_.shared.length(a, b);
        return length == kInfinity ? Extent{0, fault_penalty_} : Extent{length, design_.shared.cost(a, b, length)};
    }

    bool is_missing(const Extent& link) const { return link.weight == fault_penalty_; }  // no real one costs so much

    void appraise(Loop& loop) const;
    Loop& touch(int loop);
    void count(const Loop& loop, int sign);
    void assign(int node, int loop);

    const DesignInstance& design_;
    double fault_penalty_;
    double accepted_length_, length_unit_;
    double tie_break_;  // a tiny cost for each unit of length
    std::vector<Loop> loops_;
    std::vector<int> loop_of_;
    std::vector<int> rings_at_hub_;
    int ring_count_ = 0;
    double value_ = 0;
    double excess_ = 0;
    int rings_with_excess_ = 0;
    int faults_ = 0;   // of the rings
    int missing_ = 0;  // required nodes and hubs on no ring

    std::vector<int> touched_;
    std::vector<Loop> saved_;  // as they were, in the same order
    std::vector<char> is_touched_, is_counted_;
};

template <typename Skip>
void DesignDraft::find_place(int node, int index, Place& best, Skip skip) const {
    const Loop& loop = loops_[index];
    const Instance& instance = design_.shared;
    const int count = count_of(loop.nodes);
    nanoseconds += 3;
    if (count == 0 || loop.rules.is_full() || !design_.serves(loop.pricing_problem, node)) return;
    double earns = instance.profit[node] + (loop.rules.is_short() ? fault_penalty_ : 0);
    if (const double rise = loop.rules.if_added(node); rise != 0 && instance.ducts) {
        earns -= std::copysign(std::ceil(std::abs(rise)), rise) * fault_penalty_;
    } else if (rise != 0) {
        const double breach = loop.rules.row_breach();
        earns -= excess_price * (excess_of(breach + rise > 1e-12 ? breach + rise : 0) - excess_of(breach));
    }
    for (int k = 0; k < count && instance.revenue_table; ++k) earns += instance.revenues(node)[loop.nodes[k]];
    nanoseconds += 8 + loop.rules.nanoseconds() + (instance.revenue_table ? 10 + 3 * count : 0);
    if (earns <= best.gain && loop.faults == 0 && instance.shorter_is_cheaper()) return;  // a detour seldom saves
    const double spare = std::max(0.0, accepted_length_ - loop.length);
    Extent from = link(node, loop.nodes[0]);
    for (int gap = 0; gap < count - design_.chains(); ++gap) {
        const int next = loop.nodes[gap + 1 == count ? 0 : gap + 1];
        const Extent to = link(node, next), direct = loop.gaps[gap];
        const double longer = from.length + to.length - direct.length;
        // Where length is free, the shorter of two ways still leaves more room.
        double gain = earns - from.weight - to.weight + direct.weight - tie_break_ * longer;
        if (gain > best.gain && longer > spare)
            gain -= instance.ducts ? kInfinity
                                   : excess_price * (length_excess(loop.length + longer) - length_excess(loop.length));
        if (gain > best.gain && !skip()) best = {gain, index, gap};
        from = to;
    }
    nanoseconds += 10 + 6 * count;
}

}  // namespace qstsp
