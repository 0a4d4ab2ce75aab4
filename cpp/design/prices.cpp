#include "design/prices.hpp"

#include <algorithm>

namespace qstsp {

void Prices::index() {
    triples_at_.resize(node.size());
    for (auto& own : triples_at_) own.clear();
    for (int k = 0; k < count_of(rules.triples); ++k) {
        for (const int member : rules.triples[k].nodes) triples_at_[member].push_back(k);
    }
    hits_.assign(rules.triples.size(), 0);
}

bool Prices::allow(const std::vector<int>& members) const {
    if (std::ranges::any_of(members, [&](int member) { return states[member] == kOut; })) return false;
    return rules.allow([&](int member) { return std::ranges::binary_search(members, member); });
}

double Prices::penalty(const std::vector<int>& nodes) const {
    if (rules.triples.empty()) return 0;
    double sum = 0;
    for (const int member : nodes) {
        for (const int k : triples_at_[member]) sum += ++hits_[k] == 2 ? rules.triples[k].penalty : 0;
    }
    for (const int member : nodes) {
        for (const int k : triples_at_[member]) hits_[k] = 0;
    }
    return sum;
}

void Harvest::offer(SharedColumn column, double surplus) {
    if (surplus < floor_) return;
    best_ = std::max(best_, surplus);
    const auto [place, fresh] = found_.try_emplace(column->members, Found{column, surplus});
    if (!fresh && surplus > place->second.surplus) place->second = {std::move(column), surplus};
    if (when_full_ == kOverflow || count_of(found_) < capacity_ + capacity_ / 2 + 1) return;
    std::vector<double> surpluses;
    for (const auto& item : found_) surpluses.push_back(item.second.surplus);
    std::ranges::nth_element(surpluses, surpluses.begin() + capacity_, std::greater{});
    floor_ = std::min(std::nextafter(surpluses[capacity_], kInfinity), best_);
    std::erase_if(found_, [&](const auto& item) { return item.second.surplus < floor_; });
    if (count_of(found_) > capacity_) floor_ = std::nextafter(floor_, kInfinity);  // they all tie
}

Design Harvest::columns() const {
    std::vector<const Found*> sorted;
    for (const auto& item : found_) sorted.push_back(&item.second);
    std::ranges::sort(sorted, [](const Found* a, const Found* b) {
        return a->surplus != b->surplus ? a->surplus > b->surplus : a->column->members < b->column->members;
    });
    Design columns;
    for (const Found* found : sorted) columns.push_back(found->column);
    return columns;
}

}  // namespace qstsp
