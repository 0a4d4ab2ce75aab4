// The two construction heuristics of the published algorithm. Each offers every allowed ring on its way.
#include "heuristics/local_search.hpp"

namespace qstsp {

// Grows a ring from each node in turn, always by the node that earns most for its room. Suits tight limits.
void LocalSearch::greedy_add(RingPool& pool, Budget& budget) {
    reset_ranking();
    for (int first = 0; first < instance_.n && (first == 0 || !budget.exhausted()); ++first) {
        seed(trial_, first, budget);
        do {
            reorder(trial_);
            collect(trial_, pool, budget);
        } while (trial_.size() > 0 && !budget.interrupted() && add_best(trial_, ranking_, true));
    }
}

// Shrinks a tour of all nodes, always by the node that earns least for its room. Suits loose limits.
void LocalSearch::greedy_drop(RingPool& pool, Budget& budget) {
    reset_ranking();
    seed(trial_, -1, budget);
    for (int node = 0; node < instance_.n && !budget.interrupted(); ++node) {
        if (!trial_.may_add(node)) continue;
        trial_.refresh_slots();
        trial_.insert(node);
    }
    do {
        reorder(trial_);
        collect(trial_, pool, budget);
    } while (!budget.interrupted() && drop_worst(trial_, ranking_, true));
}

}  // namespace qstsp
