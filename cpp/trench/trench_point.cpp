#include "trench/trench_point.hpp"

#include <algorithm>
#include <bit>

namespace qstsp {

TrenchPoint::TrenchPoint(const TrenchColumns& columns, std::span<const double> values, const std::vector<int>& anchors,
                         double tolerance)
    : columns(columns), trench(columns.trench), values(values), anchors(anchors), tolerance(tolerance) {
    const int slots = count_of(anchors);
    for (int duct = 0; duct < columns.duct_count(); ++duct) {
        double total = 0;
        for (int level = 0; level < columns.level_count(); ++level) total += values[columns.level(duct, level)];
        for (int slot = 0; slot < slots; ++slot) total += values[columns.slot_duct(slot, duct)];
        if (total > tolerance / 10) used.push_back(duct);
    }
    nanoseconds += 2.0 * columns.duct_count() * (columns.level_count() + slots);
    for (int level = 0; level < columns.level_count(); ++level) levels.push_back(values_of({RingSum::kLevel, level}));
    sums.push_back(values_of({RingSum::kRest, 0}));
    if (slots > 0) sums.push_back(values_of({RingSum::kRest, slots}));
    for (int slot = 0; slot < slots; ++slot) sums.push_back(values_of({RingSum::kSlot, slot}));
}

SumValues TrenchPoint::values_of(RingSum sum) {
    SumValues own{sum, std::vector<double>(columns.duct_count(), 0), std::vector<double>(trench.design.n, 0)};
    const auto into = [&](double& total) { return [&](int column, int sign) { total += sign * values[column]; }; };
    for (const int duct : used) columns.duct_terms(sum, duct, into(own.ducts[duct]));
    for (int node = 0; node < trench.design.n; ++node) columns.node_terms(sum, node, into(own.nodes[node]));
    columns.ring_terms(sum, into(own.rings));
    nanoseconds += 200 + 5.0 * (used.size() + trench.design.n);
    return own;
}

// The row is scaled by a power of two, which is exact, so that its largest term is near 1.
bool TrenchPoint::finish(const char* family, double least, bool is_rare) {
    TrenchRow row{family, {}, least, 0, is_rare};
    double sum = 0, largest = 0;
    for (const auto& [column, value] : terms_)
        sum += value * values[column], largest = std::max(largest, std::abs(value));
    nanoseconds += 20 + 4 * terms_.size();
    const double scale = largest > 0 ? std::ldexp(1.0, -std::ilogb(largest)) : 1;
    if ((least - sum) * scale <= tolerance) return terms_.clear(), false;

    std::ranges::sort(terms_, {}, &Entry::index);
    for (const auto& [column, value] : terms_) {
        if (row.terms.empty() || row.terms.back().index != column) row.terms.push_back({column, 0});
        row.terms.back().value += scale * value;
    }
    std::erase_if(row.terms, [](const Entry& term) { return term.value == 0; });
    row.hash = std::bit_cast<std::uint64_t>(row.least *= scale);
    for (const auto& [column, value] : row.terms)
        row.hash = (std::rotl(row.hash, 23) ^ std::bit_cast<std::uint64_t>(value) ^ column) * 0x9e3779b97f4a7c15;
    nanoseconds += 200 + 30 * terms_.size();
    terms_.clear();
    violated.push_back(std::move(row));
    return true;
}

}  // namespace qstsp
