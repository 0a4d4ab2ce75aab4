#include "model/set_rules.hpp"

#include <algorithm>
#include <utility>

namespace qstsp {

bool SetRules::propagate(std::vector<std::uint8_t>& states) const {
    bool changed = true, possible = true;
    const auto fix = [&](int node, NodeState state) {
        possible &= states[node] == kOpen || states[node] == state;
        if (states[node] == kOpen) states[node] = state, changed = true;
    };
    while (possible && std::exchange(changed, false)) {
        for (const auto& [a, b] : apart) {
            if (states[a] == kIn) fix(b, kOut);
            if (states[b] == kIn) fix(a, kOut);
        }
        for (const auto& [a, b] : follows) {
            if (states[a] == kIn) fix(b, kIn);
            if (states[b] == kOut) fix(a, kOut);
        }
        for (const auto& group : groups) {
            const auto usable = [&](int node) { return states[node] != kOut; };
            const auto left = std::ranges::count_if(group, usable);
            possible &= left > 0;
            if (left == 1) fix(*std::ranges::find_if(group, usable), kIn);
        }
    }
    return possible;
}

}  // namespace qstsp
