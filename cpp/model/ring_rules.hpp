// The rules on which nodes a ring holds. Every engine, heuristic and pricer asks this object, and knows no kind of
// rule.
//
// A rule is a row, lower <= sum of weight * y <= upper, where y is 1 for a node on the ring. The row that counts the
// nodes is kept apart, as `sizes`, because every problem has it and the bounds lean on it. A `PairRow` also has a term
// for each pair of nodes, as traffic does.
//
//     question                                      member         asked by
//     does this set keep the rules?                 `allow`        the pools
//     which open nodes are decided?                 `propagate`    the tree searches
//     how many open nodes fit?                      `sizes`        their bounds
//     what do they weigh?                           `weigh`        their bounds
//     by how much would this move break the rules?  `RuleSums`     the local searches
//     what are the rows?                            `row`          the LP
//
// A bound may use the rows that it understands and ignore the rest. That only admits more rings, so it stays valid.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "model/matrix.hpp"
#include "model/subproblem.hpp"
#include "model/tolerances.hpp"

namespace qstsp {

struct NodeWeight {
    int node;
    double weight;
};

struct RuleRow {
    double lower, upper;        // widened by what rounding may add to a sum
    double unit;                // the size of its largest weight
    double safety;              // a bound prunes only this far past a side, so that its own rounding loses no ring
    double positive, negative;  // the sums of its weights of each sign
    int first, count;           // of its terms

    // How far a sum is outside the sides, in units.
    double breach(double sum) const { return std::max({0.0, lower - sum, sum - upper}) / unit; }
};

// An upper limit on a sum over a ring's nodes and its pairs of nodes. No further node may lower the sum, and the sum
// is at least half of its positive terms, so that its rounding is a share of itself.
struct PairRow {
    std::vector<double> weights;
    Matrix<double> pairs;  // symmetric, with 0 on the diagonal
    double limit;
    std::vector<std::vector<int>> savers = {};  // for each node, those with which its pair is under 0, the lowest first

    // What the node brings beside these, of which it may be one.
    double rise(int node, std::span<const int> members) const {
        double total = weights[node];
        for (const int member : members) total += pairs[node][member];
        return total;
    }
    double sum(std::span<const int> members) const {
        double total = 0;
        for (int k = 0; k < count_of(members); ++k) total += rise(members[k], members.first(k));
        return total;
    }

    double accepted() const { return limit * (1 + kLengthSlack); }
    double pruning() const { return limit * (1 + kPruningLengthSlack); }  // a bound prunes only past this

    // How far a sum is over the limit, in tenths of it.
    double breach(double sum) const { return sum <= accepted() ? 0 : limit > 0 ? 10 * (sum / limit - 1) : 1; }
};

class RingRules {
  public:
    struct RowWeight {
        int row;
        double weight;
    };

    SizeRange sizes{0, 1 << 30};

    // No node may be named twice. A side may be infinite. Call `index` after the last.
    void add(std::span<const NodeWeight> terms, double lower, double upper);
    void add(PairRow row);
    void index(int node_count);

    // Lowers the most nodes to what the rows allow, and chooses the `knapsack`.
    void derive_limits(int node_count);

    // These rules and those together.
    RingRules with(const RingRules& others, int node_count) const;

    bool has_rows() const { return !rows_.empty() || !pair_rows_.empty(); }
    int row_count() const { return count_of(rows_); }
    int term_count() const { return count_of(terms_); }
    const RuleRow& row(int number) const { return rows_[number]; }
    std::span<const NodeWeight> terms(const RuleRow& row) const {
        return std::span(terms_).subspan(row.first, row.count);
    }

    std::span<const std::shared_ptr<const PairRow>> pair_rows() const { return pair_rows_; }

    // Each node's weight in the row that keeps most nodes out, among those with no negative weight and an upper side.
    // The weights of a ring add up to at most 1, with room for rounding. Empty if no such row keeps a few out.
    std::span<const double> knapsack() const { return knapsack_ ? *knapsack_ : std::span<const double>(); }

    // The tightest knapsack on the open nodes, of which at most `most` join the fixed ones: that of the row above, or
    // of a pair row. Returns the capacity, which is at most 1. It is infinite if there is none, and `weights` is then
    // unset.
    double weigh(std::span<const int> fixed, std::span<const int> open, int most, std::vector<double>& weights) const;
    bool can_weigh() const { return knapsack_ || !pair_rows_.empty(); }

    // The rows in which a node has a weight. There must be some rows.
    std::span<const RowWeight> rows_at(int node) const {
        return std::span(by_node_).subspan(first_at_[node], first_at_[node + 1] - first_at_[node]);
    }

    // `has` says of a node whether the ring holds it.
    template <typename Has>
    bool allow(int size, Has has) const {
        if (!sizes.allows(size)) return false;
        for (const RuleRow& row : rows_) {
            double sum = 0;
            for (const auto& [node, weight] : terms(row)) sum += has(node) ? weight : 0;
            if (sum < row.lower || sum > row.upper) return false;
        }
        for (const auto& row : pair_rows_) {
            if (row->sum(members_by(count_of(row->weights), has)) > row->accepted()) return false;
        }
        return true;
    }

    // Fixes the open nodes that the rows decide. False if no ring can keep them.
    bool propagate(std::vector<std::uint8_t>& states) const;

  private:
    template <typename Has>
    static std::vector<int> members_by(int node_count, Has has) {
        std::vector<int> members;
        for (int node = 0; node < node_count; ++node) {
            if (has(node)) members.push_back(node);
        }
        return members;
    }

    bool propagate(const PairRow& row, std::vector<std::uint8_t>& states, bool& changed) const;

    std::vector<RuleRow> rows_;
    std::vector<NodeWeight> terms_;
    std::vector<RowWeight> by_node_;
    std::vector<int> first_at_;  // in `by_node_`, for each node and one more
    std::vector<std::shared_ptr<const PairRow>> pair_rows_;
    std::shared_ptr<const std::vector<double>> knapsack_;
};

}  // namespace qstsp
