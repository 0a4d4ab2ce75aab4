#include "design/ng_sets.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kLargestSize = 20;  // a label has 32 bits
constexpr int kShortCycle = 5;

}  // namespace

NgSets::NgSets(const DesignInstance& design, int size) : sets_(design.n), places_(design.n, design.n, 0) {
    const Instance& instance = design.shared;
    std::vector<double> lengths(design.n);
    std::vector<std::tuple<double, double, int>> ranked;
    for (int node = 0; node < design.n; ++node) {
        sets_[node] = {node};
        if (design.is_hub[node]) continue;
        instance.lengths_from(node, lengths.data());
        ranked.clear();
        for (int other = 0; other < design.n; ++other) {
            if (lengths[other] < kInfinity && !design.is_hub[other] && design.states[other] != kOut)
                ranked.emplace_back(instance.cost(node, other, lengths[other]), lengths[other], other);
        }
        const int count = std::min(std::min(size, kLargestSize) - 1, count_of(ranked));
        std::ranges::partial_sort(ranked, ranked.begin() + count);
        for (int k = 0; k < count; ++k) add(node, std::get<2>(ranked[k]));
    }
}

bool NgSets::add(int node, int other) {
    if (node == other || places_[node][other] > 0) return false;
    places_[node][other] = static_cast<std::uint8_t>(sets_[node].size());
    sets_[node].push_back(other), ++changes;
    return true;
}

void NgSets::merge(int node, const std::vector<int>& others) {
    for (const int other : others) {
        if (count_of(sets_[node]) < kLargestSize) add(node, other);
    }
}

bool NgSets::allow(const Ring& walk) const {
    for (int first = 0; first < count_of(walk); ++first) {
        for (int k = first + 1; k < count_of(walk); ++k) {
            if (walk[k] == walk[first]) return false;
            if (!bit(walk[k], walk[first])) break;
        }
    }
    return true;
}

bool NgSets::forbid(const Ring& walk) {
    std::vector<std::pair<int, int>> cycles;  // by their number of links, and where they start
    for (auto first = walk.begin(); first != walk.end(); ++first) {
        if (const auto again = std::find(first + 1, walk.end(), *first); again != walk.end())
            cycles.emplace_back(again - first, first - walk.begin());
    }
    std::ranges::sort(cycles);
    bool grown = false;
    for (const auto& [links, first] : cycles) {
        if (grown && links > kShortCycle) break;
        const int site = walk[first];
        const std::span<const int> inner = std::span(walk).subspan(first + 1, links - 1);
        const auto is_full = [&](int node) { return !bit(node, site) && count_of(sets_[node]) >= kLargestSize; };
        if (std::ranges::any_of(inner, is_full)) continue;
        for (const int node : inner) grown |= add(node, site);
    }
    return grown;
}

}  // namespace qstsp
