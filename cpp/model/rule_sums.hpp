// How a set of nodes that keeps changing stands with the rules. For the local searches: the pool has the last word.
#pragma once

#include <cassert>
#include <vector>

#include "model/ring_rules.hpp"

namespace qstsp {

class RuleSums {
  public:
    RuleSums() = default;
    explicit RuleSums(const RingRules& rules)
        : rules_(&rules), sums_(rules.row_count() + rules.pair_rows().size(), 0) {}

    void assign(std::span<const int> nodes) {
        size_ = count_of(nodes);
        if (sums_.empty()) return;
        std::ranges::fill(sums_, 0);
        members_.clear();
        for (const int node : nodes) shift(node, 1);
    }
    void add(int node) { ++size_, shift(node, 1); }
    void remove(int node) { assert(size_ > 0), --size_, shift(node, -1); }

    bool is_full() const { return size_ >= rules_->sizes.most; }
    bool is_overfull() const { return size_ > rules_->sizes.most; }
    bool is_short() const { return size_ < rules_->sizes.least; }
    bool can_spare() const { return size_ > rules_->sizes.least; }

    // 0 if the set keeps every rule. A node too many or too few counts 1, and so does a row's largest weight.
    double breach() const { return rules_->sizes.excess(size_) + row_breach(); }
    double row_breach() const {
        if (sums_.empty()) return 0;
        double total = 0;
        int r = 0;
        for (; r < rules_->row_count(); ++r) total += rules_->row(r).breach(sums_[r]);
        for (const auto& row : rules_->pair_rows()) total += row->breach(sums_[r++]);
        return total;
    }

    // How much `row_breach` would rise. The node must be off the set for `if_added`, and on it for `if_dropped`.
    double if_added(int node) const { return sums_.empty() ? 0 : change(node, 1); }
    double if_dropped(int node) const { return sums_.empty() ? 0 : change(node, -1); }
    double if_swapped(int leaving, int entering) {
        if (sums_.empty()) return 0;
        const double first = change(leaving, -1);
        shift(leaving, -1);
        const double second = change(entering, 1);
        shift(leaving, 1);
        return first + second;
    }

    // Whether no set that holds these nodes and that one keeps the rules, whatever else joins it.
    bool bars(int node) const {
        if (sums_.empty()) return false;
        for (const auto& [r, weight] : rules_->rows_at(node)) {
            const RuleRow& row = rules_->row(r);
            const double sum = sums_[r] + weight;
            if (sum + row.negative > row.upper + row.safety || sum + row.positive < row.lower - row.safety) return true;
        }
        for (int r = rules_->row_count(); const auto& row : rules_->pair_rows()) {
            if (sums_[r++] + row->rise(node, members_) > row->pruning()) return true;
        }
        return false;
    }

    // About how long it takes to ask about one node.
    double nanoseconds() const { return sums_.empty() ? 0 : 15 + 2 * sums_.size() + 2 * members_.size(); }

  private:
    void shift(int node, int sign) {
        if (sums_.empty()) return;
        for (const auto& [r, weight] : rules_->rows_at(node)) sums_[r] += sign * weight;
        if (rules_->pair_rows().empty()) return;
        sign > 0 ? members_.push_back(node) : void(std::erase(members_, node));
        for (int r = rules_->row_count(); const auto& row : rules_->pair_rows())
            sums_[r++] += sign * row->rise(node, members_);
    }

    double change(int node, int sign) const {
        double total = 0;
        for (const auto& [r, weight] : rules_->rows_at(node))
            total += rules_->row(r).breach(sums_[r] + sign * weight) - rules_->row(r).breach(sums_[r]);
        for (int r = rules_->row_count(); const auto& row : rules_->pair_rows()) {
            const double sum = sums_[r++];
            total += row->breach(sum + sign * row->rise(node, members_)) - row->breach(sum);
        }
        return total;
    }

    const RingRules* rules_ = nullptr;
    std::vector<double> sums_;  // of each row, and then of each pair row
    std::vector<int> members_;  // only where there are pair rows
    int size_ = 0;
};

}  // namespace qstsp
