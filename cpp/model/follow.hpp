// From a fractional point to a sequence of nodes, which the local search can make a ring of.
#pragma once

#include <vector>

#include "model/instance.hpp"

namespace qstsp {

struct LinkTerm {
    int i, j;
    double value;
};

// The nodes with at least that y, along the heaviest links. If the point is a ring, it is that ring.
Ring follow(const Instance& instance, const std::vector<double>& y, std::vector<LinkTerm> links, double least_y);

}  // namespace qstsp
