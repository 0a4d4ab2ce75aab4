#include "design/duals.hpp"

#include <algorithm>
#include <utility>

#include "model/bits.hpp"

namespace qstsp {

void Duals::index(const std::vector<const std::vector<Link>*>& memories) {
    const std::size_t n = node.size();
    words_ = (count_of(triples) + 63) / 64;
    masks_.assign(words_ * n, 0);
    for (int k = 0; k < count_of(triples); ++k) {
        for (const int member : triples[k].nodes) masks_[k / 64 * n + member] |= std::uint64_t{1} << k % 64;
    }
    set_masks_.assign((wanted_sets.size() + 63) / 64 * n, 0);
    for (int k = 0; k < count_of(wanted_sets); ++k) {
        for (const int member : wanted_sets[k].nodes) set_masks_[k / 64 * n + member] |= std::uint64_t{1} << k % 64;
    }
    memories_.reset();
    if (std::ranges::count(memories, nullptr) == count_of(memories)) return;
    auto table = std::make_shared<std::vector<std::uint64_t>>(n * n * words_, 0);
    for (int k = 0; k < count_of(triples); ++k) {
        std::uint64_t* own = table->data() + k / 64;
        const std::uint64_t bit = std::uint64_t{1} << k % 64;
        for (std::size_t cell = 0; !memories[k] && cell < n * n; ++cell) own[cell * words_] |= bit;
        if (!memories[k]) continue;
        for (const auto& [i, j] : *memories[k]) own[(i * n + j) * words_] |= bit, own[(j * n + i) * words_] |= bit;
    }
    memories_ = std::move(table);
}

bool Duals::allow(const Column& column) const {
    const std::vector<int>&members = column.members, &order = column.ring;
    if (std::ranges::any_of(members, [&](int member) { return states[member] == kOut; })) return false;
    for (int k = 0, last = order.back(); !closed.bits.empty() && k < count_of(order); last = order[k++]) {
        if (closed.has(last, order[k])) return false;
    }
    return rules.allow(count_of(members), [&](int member) { return std::ranges::binary_search(members, member); });
}

double Duals::penalty(std::span<const int> nodes) const {
    double sum = 0;
    for (int word = 0; word < words_; ++word) {
        std::uint64_t begun = 0;
        for (int last = nodes.back(); const int member : nodes) {
            begun &= remembered(word, std::exchange(last, member), member);
            for_bits(begun & triples_with(word, member), [&](int bit) { sum += triples[64 * word + bit].penalty; });
            begun ^= triples_with(word, member);
        }
    }
    for (int first = 0; first < count_of(wanted_sets); first += 64) {
        std::uint64_t missed = ~std::uint64_t{0} >> std::max(0, first + 64 - count_of(wanted_sets));
        for (const int member : nodes) missed &= ~set_masks_[first / 64 * node.size() + member];
        for_bits(missed, [&](int bit) { sum += wanted_sets[first + bit].penalty; });
    }
    return sum;
}

std::vector<KnownRing> known_at(const DesignInstance& design, int pricing_problem, const Duals& duals) {
    std::vector<KnownRing> found;
    for (KnownRing known : design.shared.known) {
        const SharedColumn column = design.column(pricing_problem, known.ring, known.route);
        if (!column || !duals.allow(*column)) continue;
        known.value = duals.reduced_cost(*column);
        for (const int node : known.ring) known.size += std::abs(duals.node[node]) + duals.link_size;
        found.push_back(std::move(known));
    }
    std::ranges::sort(found, std::greater{}, &KnownRing::value);
    return found;
}

void PricedColumns::offer(SharedColumn column, double reduced_cost) {
    if (reduced_cost < floor_) return;
    best_ = std::max(best_, reduced_cost);
    const auto [place, fresh] = found_.try_emplace(column->key(), Found{column, reduced_cost});
    if (!fresh && reduced_cost > place->second.reduced_cost) place->second = {std::move(column), reduced_cost};
    if (when_full_ == kOverflow || count_of(found_) < capacity_ + capacity_ / 2 + 1) return;
    std::vector<double> reduced_costs;
    for (const auto& item : found_) reduced_costs.push_back(item.second.reduced_cost);
    std::ranges::nth_element(reduced_costs, reduced_costs.begin() + capacity_, std::greater{});
    raise_floor(std::min(std::nextafter(reduced_costs[capacity_], kInfinity), best_));
    if (count_of(found_) > capacity_) floor_ = std::nextafter(floor_, kInfinity);  // they all tie
}

void PricedColumns::raise_floor(double floor) {
    floor_ = std::max(floor_, floor);
    std::erase_if(found_, [&](const auto& item) { return item.second.reduced_cost < floor_; });
}

Design PricedColumns::columns() const {
    std::vector<const Found*> sorted;
    for (const auto& item : found_) sorted.push_back(&item.second);
    std::ranges::sort(sorted, [](const Found* a, const Found* b) {
        return a->reduced_cost != b->reduced_cost ? a->reduced_cost > b->reduced_cost
                                                  : a->column->key() < b->column->key();
    });
    Design columns;
    for (const Found* found : sorted) columns.push_back(found->column);
    return columns;
}

}  // namespace qstsp
