// What a walk remembers: at each site, which of a few near sites it has passed (the ng-routes of Baldacci, Mingozzi and
// Roberti). It may not go to a site that it remembers. Every ring is such a walk, whatever the sets are.
#pragma once

#include "design/design_instance.hpp"

namespace qstsp {

class NgSets {
  public:
    NgSets() = default;
    NgSets(const DesignInstance& design, int size);

    const std::vector<int>& of(int node) const { return sets_[node]; }

    // The bit that stands for `other` in a walk's memory at `node`, or 0.
    std::uint32_t bit(int node, int other) const { return std::uint32_t{1} << places_[node][other] & ~1u; }

    bool allow(const Ring& walk) const;

    // Grows the sets so that they rule out the walk's shortest cycle, or all its short ones (Roberti and Mingozzi).
    // False if they are full.
    bool forbid(const Ring& walk);

    // Adds what others have learned, as far as there is room.
    void merge(int node, const std::vector<int>& others);

    int changes = 0;

  private:
    bool add(int node, int other);

    std::vector<std::vector<int>> sets_;  // each starts with the node itself
    Matrix<std::uint8_t> places_;         // 0 for a node that is not in the set
};

}  // namespace qstsp
