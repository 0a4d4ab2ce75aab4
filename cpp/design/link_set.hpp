// A set of links, small enough to travel with a subproblem.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace qstsp {

struct LinkSet {
    std::vector<std::uint8_t> bits;  // those that are missing at the end are 0

    static LinkSet all(int node_count) { return {std::vector<std::uint8_t>(place(node_count, 0) / 8 + 1, 0xff)}; }

    bool has(int i, int j) const {
        const std::size_t at = place(i, j);
        return at / 8 < bits.size() && bits[at / 8] >> at % 8 & 1;
    }
    void erase(int i, int j) { bits[place(i, j) / 8] &= ~(1 << place(i, j) % 8); }

  private:
    static std::size_t place(std::size_t i, std::size_t j) {
        return std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
    }
};

}  // namespace qstsp
