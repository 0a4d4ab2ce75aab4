// What pricing is given, and where it puts what it finds.
#pragma once

#include <span>
#include <unordered_map>

#include "design/design_instance.hpp"
#include "design/link_set.hpp"

namespace qstsp {

// The master's duals, and the rules of the subproblem in hand.
struct Duals {
    std::vector<double> node;
    double ring = 0;
    std::vector<Triple> triples;                 // the cuts that have a dual
    std::shared_ptr<const Matrix<double>> link;  // from the rows that count visits; null if none has a dual
    double link_size = 0;                        // the summed sizes of those rows' duals
    double visit_sides = 0;                      // each of those duals times the side of its row, summed
    // From the capacity cuts that count each ring once: every ring earns all their duals, and pays back those of the
    // sets that it misses.
    std::vector<WantedSet> wanted_sets;
    double reward = 0;
    RingRules rules;                   // those of branching alone
    std::vector<std::uint8_t> states;  // only kOut matters: no ring must hold any one node
    LinkSet closed;
    std::int64_t reading = 0;  // counts the master's solves

    void forget_cuts() { triples.clear(), wanted_sets.clear(), reward = link_size = visit_sides = 0; }

    // Of a capacity cut that counts each ring once. The dual must be positive.
    void want(const std::vector<int>& nodes, int least, double dual) {
        wanted_sets.push_back({nodes, dual}), reward += dual, link_size += dual, visit_sides -= dual * least;
    }
    double per_ring() const { return ring - reward; }

    // Call this after changing the triples or the sets. Each triple has its memory there, or null if it forgets
    // nothing.
    void index(const std::vector<const std::vector<Link>*>& memories = {});

    // Each word has a bit for each of 64 triples.
    std::uint64_t triples_with(int word, int site) const { return masks_[word * node.size() + site]; }
    std::uint64_t remembered(int word, int i, int j) const {
        return memories_ ? (*memories_)[(i * node.size() + j) * words_ + word] : ~std::uint64_t{0};
    }

    bool are(const Duals& other) const { return reading == other.reading && node == other.node && ring == other.ring; }

    bool allow(const Column& column) const;

    // The nodes of the next three are in the order of `Column::ring`.
    double penalty(std::span<const int> nodes) const;
    double link_charge(std::span<const int> nodes) const {
        double sum = 0;
        for (int k = 0, last = nodes.back(); link && k < count_of(nodes); last = nodes[k++])
            sum += (*link)[last][nodes[k]];
        return sum;
    }

    // All that a ring pays.
    double charge(const std::vector<int>& nodes) const {
        double sum = per_ring() + penalty(nodes) + link_charge(nodes);
        for (const int member : nodes) sum += node[member];
        return sum;
    }
    double reduced_cost(const Column& column) const { return column.value - charge(column.key()); }

  private:
    int words_ = 0;
    std::vector<std::uint64_t> masks_, set_masks_;
    std::shared_ptr<const std::vector<std::uint64_t>> memories_;
};

// In the debug mode: the known rings of this pricing problem that the duals allow, valued at their reduced cost, the
// best first.
std::vector<KnownRing> known_at(const DesignInstance& design, int pricing_problem, const Duals& duals);

// The columns whose reduced cost is at least some floor, each once.
class PricedColumns {
  public:
    // When more than `capacity` are found, it either keeps the best and raises its floor, or overflows.
    enum WhenFull { kKeepBest, kOverflow };

    PricedColumns(double floor, int capacity, WhenFull when_full)
        : floor_(floor), capacity_(capacity), when_full_(when_full) {}

    void offer(SharedColumn column, double reduced_cost);
    void raise_floor(double floor);
    void raise_best(double reduced_cost) { best_ = std::max(best_, reduced_cost); }  // for rings that are not offered

    double floor() const { return floor_; }
    bool overflowed() const { return when_full_ == kOverflow && count_of(found_) > capacity_; }
    double best() const { return best_; }  // of all that were offered
    Design columns() const;                // the best first

  private:
    struct Found {
        SharedColumn column;
        double reduced_cost;
    };

    double floor_;
    int capacity_;
    WhenFull when_full_;
    double best_ = -kInfinity;
    std::unordered_map<std::vector<int>, Found, MembersHash> found_;
};

}  // namespace qstsp
