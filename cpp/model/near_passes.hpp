// Where lines come within a distance of each other, on the ground.
//
// A route is unsafe where two of its points are within that distance, yet more than the parting distance apart along
// it. The near points of two straight pieces form a convex set, and the distance along a route is linear on it. So six
// of them stand for all: those with the largest and the smallest sum, and difference, of their positions, and one
// halfway between each two of those. The last matter where both extremes are near along the route, as on a thin ring.
// Only a ring of less than three times the parting distance could pass at all six and fail between them.
#pragma once

#include <array>
#include <complex>
#include <optional>
#include <span>
#include <vector>

namespace qstsp {

using Position = std::complex<double>;  // x and y

struct Contact {
    std::array<std::array<double, 6>, 2> shares;  // of each piece, up to each of the six points
    bool crossing;                                // whether the pieces meet
};

// Of the pieces offset + s u and t v, with s and t from 0 to 1. Empty if they are not near.
std::optional<Contact> contact_of(Position offset, Position u, Position v, double distance);

// One place that a route passes twice.
struct SecondPass {
    double length;  // of the first pass
    Position middle;
    bool crossing;  // whether the route only crosses itself there
};

// A closed line repeats its first point. A point is NaN where it is not known. On Earth the points are in degrees,
// and the distances in km.
std::vector<SecondPass> second_passes(std::span<const Position> line, bool closed, bool on_earth, double distance,
                                      double parting);

}  // namespace qstsp
