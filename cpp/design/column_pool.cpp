#include "design/column_pool.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kMostColumns = 300'000;

}  // namespace

void ColumnPool::allow(int column) {
    const Column& ring = *columns_[column];
    allowed_.push_back({ring.value, column, count_of(ring.members)});
    members_.insert(members_.end(), ring.key().begin(), ring.key().end());
}

void ColumnPool::restrict(const Duals& rules, Budget& budget) {
    allowed_.clear(), members_.clear();
    for (int k = 0; k < size(); ++k) {
        if (rules.allow(*columns_[k])) allow(k);
    }
    budget.charge(size() * (60.0 + 12 * rules.rules.row_count()));
}

void ColumnPool::add(const SharedColumn& column, bool allowed) {
    if (!grows_ || column->repeats || size() >= kMostColumns || !known_.insert(column.get()).second) return;
    columns_.push_back(column);
    if (allowed) allow(size() - 1);
}

void ColumnPool::replace(Design columns, const Duals& rules, Budget& budget) {
    columns_ = std::move(columns);
    grows_ = false;
    known_.clear();
    restrict(rules, budget);
}

Design ColumnPool::reaching(const Duals& duals, double least, Budget& budget) const {
    Design kept = columns_;
    std::erase_if(kept, [&](const SharedColumn& column) { return duals.reduced_cost(*column) < least; });
    budget.charge(150.0 * size());
    return kept;
}

void ColumnPool::price(const Duals& duals, PricedColumns& priced_columns, Budget& budget) const {
    int weighed = 0;
    const int* next = members_.data();
    for (const AllowedRing& entry : allowed_) {
        const std::span<const int> members(next, entry.count);
        next += entry.count;
        double reduced_cost = entry.value - duals.per_ring() - duals.link_charge(members);
        for (const int node : members) reduced_cost -= duals.node[node];
        if (reduced_cost < priced_columns.floor()) continue;
        ++weighed;
        reduced_cost -= duals.penalty(members);
        if (reduced_cost >= priced_columns.floor()) priced_columns.offer(columns_[entry.column], reduced_cost);
    }
    budget.charge((duals.link ? 2.5 : 1.2) * members_.size() + weighed * (30 + 0.4 * duals.triples.size()));
}

}  // namespace qstsp
