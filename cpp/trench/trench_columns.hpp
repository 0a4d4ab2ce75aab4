// The columns of the trench's LP. Each has an exact meaning in every network, so every row holds in every subproblem.
//
//     level    for a duct with n cables, min(n, b) - min(n, a), where a and b are two breakpoints that follow each
//              other. The first level says whether the duct is dug, and pays for that.
//     served   whether a node is on some ring
//     rings    how many there are, and how many hold each hub
//     pair     whether two nodes with a revenue share a ring
//     slot     one ring by itself: whether it exists, its nodes and its ducts. Different slots hold different rings.
//
// Branching opens slots until each ring has one. The kept rings have the first.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "trench/trench_instance.hpp"

namespace qstsp {

// Some rings, added up. A linear row with no constant that holds for each ring holds for a slot and for a rest.
struct RingSum {
    enum SumKind {
        kSlot,   // the ring in this slot
        kRest,   // all but those in so many first slots
        kLevel,  // all, but a duct counts only up to this level, and a hub only once
    };
    SumKind kind;
    int index;
};

// What a checkpoint calls a column: its kind, a breakpoint or a slot, and a node or two junctions of the whole network.
using ColumnKey = std::array<int, 4>;

class TrenchColumns {
  public:
    struct EarningPair {
        int site, other;
    };

    explicit TrenchColumns(const TrenchInstance& trench);

    const TrenchInstance& trench;
    std::vector<int> breakpoints;  // the last is the most rings
    std::vector<EarningPair> pairs;

    int duct_count() const { return count_of(trench.ducts); }
    int level_count() const { return count_of(breakpoints); }
    int width(int level) const { return breakpoints[level] - (level > 0 ? breakpoints[level - 1] : 0); }
    int level_for(int rings) const;  // the first that counts so many cables in full

    int level(int duct, int level) const { return duct * level_count() + level; }
    int served(int node) const { return first_served_ + node; }
    int rings() const { return served(trench.design.n); }
    int rings_at(int hub) const { return trench.is_on_every_ring(hub) ? rings() : rings() + 1 + hub; }
    int pair(int number) const { return rings() + 1 + trench.design.n + number; }
    int slot(int slot) const { return pair(count_of(pairs)) + slot * slot_size(); }  // also the end of those before
    int slot_node(int slot, int node) const { return this->slot(slot) + 1 + node; }
    int slot_duct(int slot, int duct) const { return slot_node(slot, trench.design.n) + duct; }
    int slot_of(int column) const { return column < slot(0) ? -1 : (column - slot(0)) / slot_size(); }

    // A network's value is the kept rings' refunds, less the columns' costs.
    double cost(int column) const;

    // With every slot open, and before any branching.
    std::array<double, 2> bounds(int column) const;

    // Each calls `add` with the columns, and their signs, that add up to the sum's cables, visits or rings.
    void duct_terms(RingSum sum, int duct, auto add) const {
        if (sum.kind == RingSum::kSlot) return add(slot_duct(sum.index, duct), 1);
        for (int own = 0; own < (sum.kind == RingSum::kLevel ? sum.index + 1 : level_count()); ++own)
            add(level(duct, own), 1);
        for (int own = 0; sum.kind == RingSum::kRest && own < sum.index; ++own) add(slot_duct(own, duct), -1);
    }
    void node_terms(RingSum sum, int node, auto add) const {
        if (sum.kind == RingSum::kSlot) return add(slot_node(sum.index, node), 1);
        add(sum.kind == RingSum::kRest && trench.design.is_hub[node] ? rings_at(node) : served(node), 1);
        for (int own = 0; sum.kind == RingSum::kRest && own < sum.index; ++own) add(slot_node(own, node), -1);
    }
    void ring_terms(RingSum sum, auto add) const {
        if (sum.kind == RingSum::kSlot) return add(slot(sum.index), 1);
        add(rings(), 1);
        for (int own = 0; sum.kind == RingSum::kRest && own < sum.index; ++own) add(slot(own), -1);
    }

    // Only for those that are branched on. `column_of` gives -1 for any other key.
    ColumnKey key_of(int column) const;
    int column_of(const ColumnKey& key) const;

    // The columns' values for a network whose slots hold the rings through these sites, if those are different rings.
    std::optional<std::vector<double>> point_of(const Design& network, const std::vector<int>& anchors) const;

  private:
    int slot_size() const { return 1 + trench.design.n + duct_count(); }

    int first_served_;
};

}  // namespace qstsp
