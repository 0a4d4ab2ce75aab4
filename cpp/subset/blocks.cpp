#include "subset/blocks.hpp"

#include <algorithm>

namespace qstsp {

// Hopcroft and Tarjan's search. Returns the lowest number reached from the node's subtree.
int LinkBlocks::visit(int node, const std::vector<std::uint8_t>& states) {
    int lowest = number_[node] = ++visited_;
    stack_.push_back(node);
    for (const int next : neighbours_[node]) {
        if (states[next] == kOut) continue;
        if (number_[next]) {
            lowest = std::min(lowest, number_[next]);
            continue;
        }
        const int start = count_of(stack_), reached = visit(next, states);
        lowest = std::min(lowest, reached);
        if (reached < number_[node]) continue;
        stack_.push_back(node);
        const auto block = stack_.begin() + start;
        const auto fixed = std::count_if(block, stack_.end(), [&](int member) { return states[member] == kIn; });
        if (stack_.end() - block >= 3 && fixed == fixed_count_) {
            std::for_each(block, stack_.end(), [&](int member) { keep_[member] = true; });
        }
        stack_.resize(start);
    }
    return lowest;
}

bool LinkBlocks::propagate(std::vector<std::uint8_t>& states) {
    const int n = count_of(states);
    number_.assign(n, 0);
    keep_.assign(n, false);
    stack_.clear();
    visited_ = 0;
    fixed_count_ = static_cast<int>(std::ranges::count(states, kIn));
    for (int node = 0; node < n; ++node) {
        if (states[node] != kOut && !number_[node]) visit(node, states);
    }
    for (int node = 0; node < n; ++node) {
        if (keep_[node]) continue;
        if (states[node] == kIn) return false;
        states[node] = kOut;
    }
    const auto usable = [&](int node) { return states[node] != kOut; };
    for (int node = 0; node < n; ++node) {
        if (states[node] != kIn || std::ranges::count_if(neighbours_[node], usable) > 2) continue;
        for (const int next : neighbours_[node]) {
            if (usable(next)) states[next] = kIn;
        }
    }
    return true;
}

}  // namespace qstsp
