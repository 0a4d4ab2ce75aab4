#include <algorithm>
#include <tuple>

#include "model/groups.hpp"
#include "subset/moats.hpp"

namespace qstsp {
namespace {

constexpr float kLeastShortfall = 0.2;

}  // namespace

// Joins nodes by falling flow, as Kruskal's algorithm does, and tests each component as it forms.
void Moats::separate(Budget& budget) {
    const int count = count_of(nodes_), fixed_count = count - open_count_;
    std::vector<Moat> old = std::move(moats_);
    moats_.clear();
    for (Moat& moat : old) {
        if (moat.width == 0) continue;
        add_moat(std::move(moat.members), moat.width);
        moats_.back().speed = moat.speed;
    }

    struct Flow {
        float strength;
        int i, j;
    };
    thread_local std::vector<Flow> links;
    links.clear();
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < i; ++j) {
            if (flows_[i][j] == 0) continue;
            links.push_back({flows_[i][j] / std::max(mass_[i], mass_[j]) + 0.01f * margins_[i][j], i, j});
        }
    }
    std::ranges::sort(links, std::greater{},
                      [](const Flow& link) { return std::tuple(link.strength, link.i, link.j); });

    Groups groups(count);
    thread_local Matrix<float> between;  // a group's flows to each node
    between = flows_;
    std::vector<float> crossing = degree_, top = mass_;
    std::vector<int> fixed(count, 0);
    std::fill(fixed.begin() + open_count_, fixed.end(), 1);
    for (const Flow& link : links) {
        const int a = groups.of(link.i), b = groups.of(link.j);
        if (a == b) continue;
        float shared = 0;
        for (const int member : groups.members(b)) shared += between[a][member];
        const int kept = groups.join(a, b), gone = a + b - kept;
        for (int j = 0; j < width_; ++j) between[kept][j] += between[gone][j];
        crossing[kept] += crossing[gone] - 2 * shared;
        top[kept] = std::max(top[a], top[b]);
        fixed[kept] += fixed[gone];
        if (count_of(groups.members(kept)) < 3 || crossing[kept] > (2 - kLeastShortfall) * top[kept]) continue;

        // Either side serves if the other has a fixed node. The smaller is cheaper.
        const bool flip = fixed[kept] == fixed_count || (fixed[kept] > 0 && 2 * count_of(groups.members(kept)) > count);
        std::vector<int> members;
        float mass = 0;
        for (int node = 0; node < count; ++node) {
            if ((groups.of(node) == kept) != flip) members.push_back(node), mass = std::max(mass, mass_[node]);
        }
        if (members.size() < 2 || crossing[kept] > (2 - kLeastShortfall) * mass) continue;
        // A set that no link leaves starts with a moat that reaches half-way to the nearest one.
        float nearest = -1e9;
        for (int k = 0; k < count_of(members) && crossing[kept] < 1e-3f; ++k) {
            for (int node = 0; node < count; ++node) {
                if ((groups.of(node) == kept) == flip) nearest = std::max(nearest, margins_[members[k]][node]);
            }
        }
        add_moat(std::move(members), nearest > -1e5f ? std::max(0.0f, -nearest / 2) : 0);
    }
    budget.charge(3000 + 2.0 * count * count + 120 * links.size() + 500 * count);
}

}  // namespace qstsp
