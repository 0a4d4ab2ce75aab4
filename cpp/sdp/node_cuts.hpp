// Sets of nodes that part a site from a fixed node, where links are sparse.
//
// A ring through both has two ways between them that share no other node. So it has two nodes of the cut:
//     sum(y_j) >= 2 y_site.
#pragma once

#include <optional>
#include <vector>

#include "model/instance.hpp"

namespace qstsp {

struct NodeCut {
    int site, anchor;  // the anchor is fixed
    std::vector<int> nodes;
};

// Finds the least cuts by shortest augmenting paths, with each node split in two (Ford and Fulkerson).
class NodeCutFinder {
  public:
    explicit NodeCutFinder(const Instance& instance);

    // For each node: what may pass through it, or under 0 if it is out.
    std::vector<float> capacity;

    // One whose capacities add up to under 2.
    std::optional<NodeCut> find(int site, int anchor);

    // Whether each way from the site to the anchor passes a node of the cut, or one that is out.
    bool parts(const NodeCut& cut);

    double nanoseconds = 0;  // of work, not yet charged

  private:
    struct SplitArc {
        int to, reverse;
    };

    static int entrance(int node) { return 2 * node; }
    static int exit(int node) { return 2 * node + 1; }
    void empty_flow();
    bool reaches(int site, int anchor);

    std::vector<int> first_;  // by half of a node. Its first arc leads to its other half
    std::vector<SplitArc> arcs_;
    std::vector<float> unlimited_, spare_;  // by arc
    std::vector<int> queue_, by_arc_;
    int reached_ = 0;  // how many are in the queue
};

}  // namespace qstsp
