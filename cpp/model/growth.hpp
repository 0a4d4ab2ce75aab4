// Joins groups of nodes, the most firmly linked first, so that each can be tested as a cut when it forms.
#pragma once

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "model/groups.hpp"
#include "model/matrix.hpp"

namespace qstsp {

class Growth {
  public:
    // Starts afresh, with so many nodes and no edges.
    void reset(int count) {
        groups.reset(count);
        leaving.assign(count, 0), first_end_.assign(count, -1), end_to_.assign(count, -1), ends_.clear();
    }

    void add_edge(int i, int j, float weight) {
        ends_.push_back({j, weight, std::exchange(first_end_[i], count_of(ends_))});
        ends_.push_back({i, weight, std::exchange(first_end_[j], count_of(ends_))});
        leaving[i] += weight, leaving[j] += weight;
    }

    // Returns the joint group. Its ends are merged, to one for each group beside it.
    int join(int a, int b) {
        const int kept = groups.join(a, b);
        int first = -1;
        float sum = 0;
        changed_.clear();
        for (const int part : {kept, a + b - kept}) {
            for (int k = first_end_[part], next; k >= 0; k = next) {
                End& end = ends_[k];
                next = end.next, end.other = groups.of(end.other);
                if (end.other == kept) continue;
                sum += end.weight;
                int& known = end_to_[end.other];
                known >= 0 ? void(ends_[known].weight += end.weight) : void(end.next = std::exchange(first, known = k));
                if (part != kept) changed_.push_back(known);
            }
        }
        for (int k = first; k >= 0; k = ends_[k].next) end_to_[ends_[k].other] = -1;
        first_end_[kept] = first, leaving[kept] = sum;
        return kept;
    }

    // `firmness(a, b, weight)` ranks two groups with that weight between them; at 0 they stay apart.
    // `joined(kept, gone)` is called after each join.
    void grow(auto firmness, auto joined) {
        const auto offer = [&](int a, int b, float weight) {
            if (const float firm = firmness(a, b, weight); firm > 0) pairs_.push({firm, weight, a, b});
        };
        for (int a = 0; a < count_of(leaving); ++a) {
            for (int k = groups.of(a) == a ? first_end_[a] : -1; k >= 0; k = ends_[k].next) {
                if (const int b = groups.of(ends_[k].other); a < b) offer(a, b, ends_[k].weight);
            }
        }
        while (!pairs_.empty()) {
            const auto [firm, weight, a, b] = pairs_.top();
            pairs_.pop();
            if (groups.of(a) != a || groups.of(b) != b) continue;
            if (static_cast<float>(firmness(a, b, weight)) < 0.99f * firm) {
                offer(a, b, weight);
                continue;
            }
            const int kept = join(a, b);
            joined(kept, a + b - kept);
            for (const int k : changed_) offer(kept, ends_[k].other, ends_[k].weight);
        }
    }

    Groups groups;
    std::vector<float> leaving;  // the summed weights of the edges that leave each group

  private:
    struct End {
        int other;
        float weight;
        int next;
    };

    struct Pair {
        float firmness, weight;
        int a, b;

        bool operator<(const Pair& other) const {
            return std::tie(firmness, a, b) < std::tie(other.firmness, other.a, other.b);
        }
    };

    std::priority_queue<Pair> pairs_;
    std::vector<End> ends_;
    std::vector<int> first_end_;  // of each group's list
    std::vector<int> end_to_;     // during a join, for each group beside it
    std::vector<int> changed_;    // the ends that the last join moved or added to
};

}  // namespace qstsp
