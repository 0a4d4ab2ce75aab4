#include "subset/moats.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kLanes = 16;

// A missing link, and any length that a price could never make up for. Shortening a link is valid.
constexpr float kFar = 1e6;

// A link goes from unused to used as its margin crosses a band this wide: a sharp switch would make prices oscillate.
constexpr float kBand = 0.15;
constexpr float kStep = 0.15;
constexpr float kMoatStep = 0.1;
constexpr float kMomentum = 0.5;

// How sharply a difference in likelihood moves a margin or a moat.
constexpr float kSharpness = 1.0;
constexpr float kMoatSpread = 0.6;

// Even a hopeless node has this mass, so that its weight is tuned: that decides whether it is dropped.
constexpr float kLeastMass = 0.1;

}  // namespace

Moats::Moats(const Instance& instance) : instance_(instance), all_lengths_(instance.n, instance.n, kFar) {
    const int n = instance.n;
    std::vector<double> row(n), second_nearest;
    for (int i = 0; i < n; ++i) {
        instance.lengths_from(i, row.data());
        std::ranges::nth_element(row, row.begin() + 1);
        if (row[1] > 0 && row[1] < kInfinity) second_nearest.push_back(row[1]);
    }
    std::ranges::sort(second_nearest);
    unit_ = second_nearest.empty() ? instance.longest : second_nearest[second_nearest.size() * 2 / 3];
    if (unit_ == 0) unit_ = 1;
    for (int i = 0; i < n; ++i) {
        instance.lengths_from(i, row.data());
        for (int j = 0; j < n; ++j)
            all_lengths_[i][j] = static_cast<float>(std::min<double>(row[j] / unit_ * (1 - 2 * kFloatError), kFar));
    }
}

void Moats::add_moat(std::vector<int> members, float width) {
    std::uint64_t hash = 0;
    for (const std::uint64_t member : members)
        hash += ((member + 1) * 0x9e3779b97f4a7c15 >> 20) * ((member + 1) * 0xbf58476d1ce4e5b9 >> 24);
    if (const auto twin = std::ranges::find(moats_, hash, &Moat::hash); twin != moats_.end()) {
        twin->width += width;
        return;
    }
    masks_.reshape(count_of(moats_) + 1, width_);
    float* mask = masks_[count_of(moats_)];
    std::fill_n(mask, width_, 0.0f);
    for (const int member : members) mask[member] = 1;
    moats_.push_back({std::move(members), hash, width});
}

void Moats::begin(const std::vector<int>& fixed, const std::vector<int>& open, const Start& start, Budget& budget) {
    nodes_ = open;
    nodes_.insert(nodes_.end(), fixed.begin(), fixed.end());
    const int count = count_of(nodes_);
    open_count_ = count_of(open);
    width_ = padded(count, kLanes);
    likelihood.resize(open_count_);
    weight.resize(open_count_);
    for (auto* column : {&price_, &speed_, &potential_, &mass_, &rank_, &degree_, &rebate_, &share_})
        column->assign(width_, 0);
    lengths_.assign(count, width_, kFar);
    margins_.reshape(count, width_);
    flows_.reshape(count, width_);
    std::vector<int> place(instance_.n, -1);
    for (int i = 0; i < count; ++i) {
        const float* row = all_lengths_[nodes_[i]];
        for (int j = 0; j < count; ++j) lengths_[i][j] = row[nodes_[j]];
        price_[i] = start.prices.empty() ? std::min(*std::min_element(lengths_[i], lengths_[i] + count) / 2, 10.0f)
                                         : start.prices[nodes_[i]];
        place[nodes_[i]] = i;
    }

    moats_.clear();
    std::vector<int> members;
    auto width = start.widths.begin();
    for (const int node : start.members) {
        if (node >= 0) {
            if (place[node] >= 0) members.push_back(place[node]);
            continue;
        }
        if (members.size() == 1) price_[members[0]] += *width;
        if (members.size() > 1) add_moat(members, *width);
        members.clear();
        ++width;
    }
    budget.charge(1500 + 1.5 * count * count + 150 * moats_.size());
}

void Moats::end(Start& start) const {
    start.prices.resize(instance_.n);
    for (int i = 0; i < count_of(nodes_); ++i) start.prices[nodes_[i]] = price_[i];
    start.widths.clear();
    start.members.clear();
    for (const Moat& moat : moats_) {
        if (moat.width == 0) continue;
        start.widths.push_back(moat.width);
        for (const int member : moat.members) start.members.push_back(nodes_[member]);
        start.members.push_back(-1);
    }
}

// A link crosses a moat once for each end inside, less twice if both are. The first part goes into the potentials.
QSTSP_VECTORISED void Moats::find_margins() {
    margins_ = lengths_;
    potential_ = price_;
    for (int k = 0; k < count_of(moats_); ++k) {
        const float width = moats_[k].width, *mask = masks_[k];
        if (width == 0) continue;
        for (const int member : moats_[k].members) {
            potential_[member] += width;
            float* row = margins_[member];
            for (int first = 0; first < width_; first += kLanes) {
#pragma omp simd simdlen(16)
                for (int j = 0; j < kLanes; ++j) row[first + j] += 2 * width * mask[first + j];
            }
        }
    }
}

// Works on a block of nodes at a time, so that no sum runs across a vector.
QSTSP_VECTORISED void Moats::use_links() {
    const int count = count_of(nodes_);
    for (int first = 0; first < width_; first += kLanes) {
        float potential[kLanes], mass[kLanes], rank[kLanes], degree[kLanes] = {}, rebate[kLanes] = {};
        for (int k = 0; k < kLanes; ++k)
            potential[k] = potential_[first + k], mass[k] = mass_[first + k], rank[k] = rank_[first + k];
        for (int j = 0; j < count; ++j) {
            float *margins = margins_[j] + first, *flows = flows_[j] + first;
            const float potential_j = potential_[j], mass_j = mass_[j], rank_j = rank_[j];
#pragma GCC ivdep
#pragma GCC unroll 1
            for (int k = 0; k < kLanes; ++k) {
                const float margin = potential[k] + potential_j - margins[k];
                const float ramp = 0.5f + 1 / kBand * margin, some = ramp > 0 ? ramp : 0.0f,
                            use = some < 1 ? some : 1.0f;
                const float lean = 0.5f + kSharpness * (rank_j - rank[k]), floored = lean > 0 ? lean : 0.0f;
                const float part = floored < 1 ? floored : 1.0f;
                const float flow = use * (mass_j + part * (mass[k] - mass_j));
                margins[k] = margin;
                flows[k] = flow;
                degree[k] += flow;
                rebate[k] += part * (margin > 0 ? margin : 0.0f);
            }
        }
        for (int k = 0; k < kLanes; ++k) degree_[first + k] = degree[k], rebate_[first + k] = rebate[k];
    }
}

// A moat goes to its likeliest members; a fixed one outranks all open ones.
QSTSP_VECTORISED void Moats::share_moats() {
    std::ranges::fill(share_, 0);
    for (int k = 0; k < count_of(moats_); ++k) {
        Moat& moat = moats_[k];
        const float* mask = masks_[k];
        float top = 0, crossing = 0, inside[kLanes] = {};
        for (const int member : moat.members) {
            top = std::max(top, rank_[member]);
            crossing += degree_[member];
            const float* flows = flows_[member];
            for (int first = 0; first < width_; first += kLanes) {
#pragma GCC unroll 1
                for (int j = 0; j < kLanes; ++j) inside[j] += flows[first + j] * mask[first + j];
            }
        }
        float within = 0;
#pragma omp simd reduction(+ : within)
        for (int j = 0; j < kLanes; ++j) within += inside[j];
        const auto claim = [&](int member) { return std::max(0.0f, rank_[member] - top + kMoatSpread); };
        float claims = 0, mass = 0;
        for (const int member : moat.members) claims += claim(member), mass += claim(member) * mass_[member];
        const float each = moat.width / claims;
        for (const int member : moat.members) share_[member] += each * claim(member);
        moat.shortfall = 2 - (crossing - within) * claims / mass;
    }
}

void Moats::weigh(Budget& budget) {
    const int count = count_of(nodes_);
    for (int i = 0; i < count; ++i) {
        rank_[i] = i < open_count_ ? likelihood[i] : 10;
        mass_[i] = i < open_count_ ? kLeastMass + (1 - kLeastMass) * likelihood[i] : 1;
    }
    find_margins();
    use_links();
    share_moats();

    // Each sum has fewer terms than there are nodes and moats, and none is larger than the node's own figures.
    double members = 0, size = 0;
    for (const Moat& moat : moats_) members += moat.members.size();
    base = 0;
    for (int i = 0; i < count; ++i) {
        const double own = unit_ * (2.0 * price_[i] + 2.0 * share_[i] - rebate_[i]);
        size += 8 * (potential_[i] - price_[i] + std::abs(price_[i])) + rebate_[i];
        // A knapsack takes no negative weight: such a node gives its length back whether it is chosen or not.
        base += i < open_count_ ? std::min(own, 0.0) : own;
        if (i < open_count_) weight[i] = std::max(own, 0.0);
    }
    base -= unit_ * size * (count + moats_.size() + 8) * kFloatError / 2;
    budget.charge(500 + 25 * count + 0.8 * count * width_ + members * (18 + 0.35 * width_) + 50 * moats_.size());
}

void Moats::step() {
    for (int i = 0; i < count_of(nodes_); ++i) {
        const float shortfall = std::max(2 - degree_[i] / mass_[i], -2.0f);
        speed_[i] = kMomentum * speed_[i] + kStep * kBand * shortfall;
        price_[i] += speed_[i];
    }
    for (Moat& moat : moats_) {
        moat.speed = kMomentum * moat.speed + kMoatStep * kBand * std::max(moat.shortfall, -2.0f);
        moat.width = std::max(0.0f, moat.width + moat.speed);
    }
}

}  // namespace qstsp
