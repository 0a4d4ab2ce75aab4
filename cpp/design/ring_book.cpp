#include "design/ring_book.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr std::size_t kMostPages = 300'000;

}  // namespace

RingBook::Answer RingBook::best(int kind, const Ring& nodes, double least, double patience, Budget& budget) {
    if (pages_.size() > kMostPages) pages_.clear();
    members_ = nodes;
    std::ranges::sort(members_);
    Page& page = pages_[members_];
    budget.charge(200 + 20 * nodes.size());
    if (page.ceiling < least || page.ceiling == -kInfinity) return {page.column, true};

    // A little under what is asked for, so that the next prices seldom ask again.
    const Instance& instance = *design_.kinds[kind].instance;
    const double cutoff = least - design_.typical - 1e-6 * (std::abs(least) + std::abs(design_.ring_cost));
    RingPool pool(instance, 1, cutoff + design_.ring_cost, kInfinity);
    if (page.column) pool.offer(page.column->ring, page.column->route);
    Budget part = budget.part(patience);
    bool finished;
    if (instance.ducts) {
        if (!routers_[kind]) routers_[kind] = std::make_unique<Router>(instance);
        Subproblem set = instance.root;
        std::ranges::fill(set.nodes, kOut);
        for (const int node : nodes) set.nodes[node] = kIn;
        Outcome outcome;
        routers_[kind]->solve(set, pool, part, outcome);
        finished = outcome.open.empty();
    } else {
        finished = TourSolver(instance).solve(nodes, instance.root, pool, patience, part);
    }
    budget.charge(2000 + 1e9 * part.spent());
    for (const auto& entry : pool.entries()) page.column = design_.column(kind, entry.ring, entry.route);
    if (finished) page.ceiling = !pool.best() ? cutoff + design_.typical / 2 : -kInfinity;
    return {page.column, finished};
}

}  // namespace qstsp
