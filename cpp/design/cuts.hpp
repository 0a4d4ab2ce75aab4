// The rows that the master gains as it goes. Each counts something of every ring, and a design's counts add up to
// between `least` and `most`.
#pragma once

#include "design/design_instance.hpp"

namespace qstsp {

// A column of the master, with its value in the LP's solution.
using ColumnShare = std::pair<SharedColumn, double>;

struct DesignCut {
    std::vector<int> nodes;  // sites, sorted
    bool of_visits;          // or else it is a triple
    int least, most;

    // Of a triple: the links, sorted, across which a ring remembers one of the three. Without it, that is all links.
    std::optional<std::vector<Link>> memory = {};

    bool once = false;  // a ring's visits count as one

    // The ring must start at its hub if it has one.
    int count(const Ring& ring) const;
};

// Counts a ring once for each two of the three sites that it passes: the subset-row cut of Jepsen, Petersen,
// Spoorendonk and Pisinger. Three sites make at most one such pair. A ring that forgets a site on the way only counts
// less, and is far easier to price (Pecin, Pessoa, Poggi and Uchoa).
DesignCut triple_cut(std::vector<int> nodes, std::optional<std::vector<Link>> memory = {});

// Counts how often a ring enters the set of sites: the rounded capacity cut of Laporte and Nobert. Each ring has a hub,
// so it must enter the set to serve a site there, and the required ones need so many rings. Where links have no duals,
// it counts the rings with any site of the set (Baldacci, Christofides and Mingozzi), which needs no hub.
DesignCut capacity_cut(const DesignInstance& design, std::vector<int> nodes);

// The triples whose rows this solution breaks most, and few at any one node. With `limited`, each remembers only the
// links that this takes, and those of its namesake among the master's `cuts`.
std::vector<DesignCut> violated_triples(const DesignInstance& design, const std::vector<ColumnShare>& solution,
                                        const std::vector<DesignCut>& cuts, bool limited, Budget& budget);

std::vector<DesignCut> violated_capacity_cuts(const DesignInstance& design, const std::vector<ColumnShare>& solution,
                                              Budget& budget);

}  // namespace qstsp
