// One pricing problem without revenue, as a best path under limits on its resources.
//
// A node's reduced profit and its weights go half to each of its two links, so a path is the same from either end. The
// resources are the length, the number of links, and rules' rows that have no negative weight. Their amounts are
// rounded down to whole numbers, and other rules are left out. Both only admit more walks.
#pragma once

#include "design/duals.hpp"
#include "design/ng_sets.hpp"
#include "model/bits.hpp"

namespace qstsp {

// The first is the one that runs out soonest.
inline constexpr int kResources = 3;

// Only so many times 64 triples are priced. Leaving out a penalty only raises a walk's value.
inline constexpr int kTripleWords = 4;

// A walk from one end.
struct alignas(64) Label {
    double value = 0;
    std::array<int, kResources> used{};
    int links = 0;
    std::uint32_t memory = 0;                           // the bits of its last node's ng-set
    int trail = -1;                                     // where the labelling keeps its nodes
    std::array<std::uint64_t, kTripleWords> triples{};  // those of which it remembers one site
};

struct LabelArc {
    double value;
    std::array<int, kResources> use;
    int head;
    std::uint32_t barred;  // the head's bit in the tail's ng-set
    std::uint32_t leaves;  // the tail's bit in the head's
};

// The usable links of a design. Both are infinite for any other.
struct LinkTables {
    explicit LinkTables(const DesignInstance& design);

    Matrix<double> cost, length;
};

class LabelGraph {
  public:
    LabelGraph(const DesignInstance& design, const LinkTables& links, const NgSets& ng_sets)
        : design_(design), links_(links), ng_sets_(ng_sets) {}

    // For the rings from `start` to `end` through the nodes that are not out. With `most_arcs`, each site keeps only so
    // many of its best.
    void build(int start, int end, const std::vector<std::uint8_t>& states, const RingRules& rules, const Duals& duals,
               int most_arcs, Budget& budget);

    // For when walks go round and round on links that use nothing up.
    void limit_links() { counts_links = true, most_links = ring_links_; }

    std::span<const LabelArc> arcs(int node) const {
        return std::span(arcs_).subspan(first_arc_[node], first_arc_[node + 1] - first_arc_[node]);
    }
    bool is_end(int node) const { return node == ends[0] || node == ends[1]; }

    // Whether a walk from that end can take the arc, and still get to the other.
    bool fits(const Label& label, const LabelArc& arc, int side) const {
        const std::array<int, kResources>& room = room_[side][arc.head];
        bool fit = !(label.memory & arc.barred) & (label.links < most_links);
        for (int r = 0; r < kResources; ++r) fit &= label.used[r] + arc.use[r] <= room[r];
        return fit;
    }

    // The label at the arc's head, before that counts in any triple.
    Label cross(const Label& label, int tail, const LabelArc& arc) const {
        Label next{label.value + arc.value, label.used, label.links + 1, arc.leaves, label.trail};
        for (int r = 0; r < kResources; ++r) next.used[r] += arc.use[r];
        const int* remembered = ng_sets_.of(tail).data();
        for_bits(label.memory, [&](int bit) { next.memory |= ng_sets_.bit(arc.head, remembered[bit]); });
        for (int word = 0; word < words; ++word)
            next.triples[word] = label.triples[word] & duals_->remembered(word, tail, arc.head);
        return next;
    }

    void count_triples(Label& label, int node) const {
        for (int word = 0; word < words; ++word) {
            const std::uint64_t own = duals_->triples_with(word, node);
            label.value -= penalty(word, label.triples[word] & own);
            label.triples[word] ^= own;
        }
    }

    double penalty(int word, std::uint64_t triples) const {
        double sum = 0;
        for_bits(triples, [&](int bit) { sum += penalties[64 * word + bit]; });
        return sum;
    }

    int n() const { return design_.n; }

    std::array<int, 2> ends{};
    std::vector<int> sites;
    std::array<int, kResources> limit{};
    int least_links = 0, most_links = 0;
    bool counts_links = false;  // or else `most_links` is only there to catch walks that never end
    double usual_links = 0;     // about so many use up the first resource
    bool has_all_rules = false;
    double fixed_value = 0;  // of every ring, beside its links
    double rounding = 0;     // of a walk's value
    int words = 0;
    std::array<double, 64 * kTripleWords> penalties{};

  private:
    // With no weights, it is the length.
    struct Resource {
        double usual_links;
        int limit;
        std::vector<int> weights = {};
        double scale = 0;
    };

    std::vector<Resource> choose_resources(const RingRules& rules);
    std::optional<Resource> row_resource(const RingRules& rules, const RuleRow& row, bool& limits_links);
    Resource length_resource() const;
    std::vector<int> ways_to(int end, const Resource& length) const;
    void add_arcs(int tail, const std::vector<Resource>& resources, const std::vector<double>& halves, int most_arcs);

    const DesignInstance& design_;
    const LinkTables& links_;
    const NgSets& ng_sets_;
    const Duals* duals_ = nullptr;
    int ring_links_ = 0;
    std::vector<char> is_site_;
    std::vector<LabelArc> arcs_;
    std::vector<int> first_arc_;
    std::array<std::vector<std::array<int, kResources>>, 2> room_;  // the most that a walk from each end may have used
};

}  // namespace qstsp
