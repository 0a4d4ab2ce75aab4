// The queue of Dijkstra's algorithm: a heap with four children a node, in which a junction may stand several times.
#pragma once

#include <algorithm>
#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

class Frontier {
  public:
    struct Item {
        double key;
        int junction;
    };

    bool empty() const { return items_.empty(); }
    int size() const { return count_of(items_); }
    void clear() { items_.clear(); }

    // Among equal keys the newest tends to come first, so that a guided search follows one of many equal ways.
    void push(double key, int junction) {
        int place = count_of(items_);
        items_.emplace_back();
        for (; place > 0 && key <= items_[(place - 1) / 4].key; place = (place - 1) / 4) {
            items_[place] = items_[(place - 1) / 4];
        }
        items_[place] = {key, junction};
    }

    Item pop() {
        const Item top = items_[0], last = items_.back();
        const int count = count_of(items_) - 1;
        int place = 0;
        for (int first = 1; first < count; first = 4 * place + 1) {
            // Without branches, which would be guessed wrong half of the time. The last item stands in for missing
            // ones.
            const int second = first + 1, third = std::min(first + 2, count), fourth = std::min(first + 3, count);
            const double a = items_[first].key, b = items_[second].key, c = items_[third].key, d = items_[fourth].key;
            const int left = first + (b < a), right = third + (d < c);
            const int least = left + (right - left) * (std::min(c, d) < std::min(a, b));
            if (last.key <= items_[least].key) break;
            items_[place] = items_[least];
            place = least;
        }
        items_[place] = last;
        items_.pop_back();
        return top;
    }

  private:
    std::vector<Item> items_;
};

}  // namespace qstsp
