// Finds whether a path has a cheaper order that keeps its nodes and its ends, and is no longer.
//
// Any ring that goes on from such a path is beaten by one with the same nodes, so it is not wanted, even among the best
// few. Where near sites are all linked to each other, that holds for most paths. Links are exchanged as by Lin and
// Kernighan, beginning with the newest: the rest of the path has been tried before.
#pragma once

#include "model/instance.hpp"

namespace qstsp {

struct PathArc {
    int to;
    double length, cost;
};

class PathDominance {
  public:
    // `arcs` has all the problem's links, by node.
    PathDominance(const Instance& instance, const std::vector<std::vector<PathArc>>& arcs);

    // The newest link is at the front or at the back.
    bool is_improvable(const std::vector<int>& path, bool at_front);

    double nanoseconds = 0;  // of work, not yet charged

  private:
    bool exchange(int loose, int parted, Extent saved, int depth);
    bool is_one_path() const;
    void relink(int node, int from, int to) { beside_[node][beside_[node][0] != from] = to; }

    const Instance& instance_;
    const std::vector<std::vector<PathArc>>& arcs_;
    std::vector<std::array<int, 2>> beside_;  // on the path, or -1
    std::vector<char> on_path_;
    int end_ = 0, count_ = 0;
};

}  // namespace qstsp
