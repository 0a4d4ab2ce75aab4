#include "lp/cut_pool.hpp"

#include <algorithm>
#include <utility>

#include "lp/relaxation.hpp"
#include "model/bits.hpp"

namespace qstsp {

void CutPool::add(Cut cut) {
    if (count_of(cuts_) >= most_ + most_ / 4) tidy();
    for (const BoundaryTerm& term : cut.boundaries) {
        if (boundary_count_ % 64 == 0) {
            for (auto& words : sides_) words.push_back(0);
        }
        for (const int node : term.nodes) sides_[node].back() |= std::uint64_t{1} << boundary_count_ % 64;
        ++boundary_count_;
    }
    cuts_.push_back(std::move(cut));
    gone_.push_back(false);
}

void CutPool::tidy() {
    std::vector<Cut> old = std::exchange(cuts_, {});
    const std::vector<char> gone = std::exchange(gone_, {});
    for (auto& words : sides_) words.clear();
    boundary_count_ = 0;
    auto surplus = std::ranges::count(gone, false) - most_;
    for (int k = 0; k < count_of(old); ++k) {
        if (!gone[k] && surplus-- <= 0) add(std::move(old[k]));
    }
}

// A link crosses few boundaries, so the bits in which its ends differ are soon counted.
std::vector<Cut> CutPool::take_violated(const Point& point, double least) {
    std::vector<double> crossings(boundary_count_, 0);
    for (const LinkTerm& link : point.links) {
        const int i = link.i, j = link.j;
        for (int word = 0; word < count_of(sides_[i]); ++word) {
            for_bits(sides_[i][word] ^ sides_[j][word], [&](int bit) { crossings[64 * word + bit] += link.value; });
        }
    }
    std::vector<Cut> taken;
    auto crossing = crossings.begin();
    for (int k = 0; k < count_of(cuts_); ++k) {
        const Cut& cut = cuts_[k];
        double most = -cut.upper;  // of the violation: at first with each link at its best
        for (const BoundaryTerm& term : cut.boundaries) most += term.value * *crossing++;
        if (gone_[k]) continue;
        for (const Term& term : cut.columns) most += term.value * point.values[term.column];
        for (const LinkTerm& term : cut.links) most += std::max(term.value, 0.0);
        for (auto term = cut.links.begin(); term != cut.links.end() && most > least; ++term)
            most += term->value * point.x(term->i, term->j) - std::max(term->value, 0.0);
        if (most > least) taken.push_back(cut), gone_[k] = true;
    }
    return taken;
}

}  // namespace qstsp
