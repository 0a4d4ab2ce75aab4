// Which nodes have been joined so far.
#pragma once

#include <utility>
#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

class Groups {
  public:
    explicit Groups(int node_count = 0) { reset(node_count); }

    // Puts each node in a group of its own. The lists keep their memory.
    void reset(int node_count) {
        group_.resize(node_count);
        if (count_of(members_) < node_count) members_.resize(node_count);
        for (int node = 0; node < node_count; ++node)
            group_[node] = node, members_[node].clear(), members_[node].push_back(node);
    }

    int of(int node) const { return group_[node]; }
    const std::vector<int>& members(int group) const { return members_[group]; }

    // Returns the joint group, which is one of the two.
    int join(int a, int b) {
        if (a == b) return a;
        if (members_[a].size() < members_[b].size()) std::swap(a, b);
        for (const int node : members_[b]) group_[node] = a, members_[a].push_back(node);
        members_[b].clear();
        return a;
    }

  private:
    std::vector<int> group_;
    std::vector<std::vector<int>> members_;
};

}  // namespace qstsp
