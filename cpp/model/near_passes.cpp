#include "model/near_passes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/matrix.hpp"
#include "model/tolerances.hpp"

namespace qstsp {
namespace {

// Of WGS 84.
constexpr double kEquatorKm = 6378.137, kEccentricitySquared = 6.69437999014e-3;
constexpr double kDegree = std::numbers::pi / 180;

double cross(Position a, Position b) { return a.real() * b.imag() - a.imag() * b.real(); }
double dot(Position a, Position b) { return a.real() * b.real() + a.imag() * b.imag(); }
Position scaled(Position a, Position scales) { return {a.real() * scales.real(), a.imag() * scales.imag()}; }

// The first and the last share of a piece from 0 that are near a point; NaN if none is.
std::array<double, 2> chord(Position point, Position piece, double length, double distance) {
    const double along = length > 0 ? dot(piece, point) / length : point.real();
    const double across = length > 0 ? cross(piece, point) / length : point.imag();
    if (std::abs(across) > distance) return {NAN, NAN};
    const double half = std::sqrt(distance * distance - across * across);
    const double first = std::max(along - half, 0.0), last = std::min(along + half, length);
    const double scale = first > last ? NAN : length > 0 ? length : 1;
    return {first / scale, last / scale};
}

// The coordinates of a line: degrees, or those of a plane.
struct Chart {
    bool on_earth;

    Position wrapped(Position a) const {
        return on_earth ? Position(a.real() - 360 * std::round(a.real() / 360), a.imag()) : a;
    }

    // The length of a unit of x, and of y. At a pole, x has none.
    Position scales(double y) const {
        if (!on_earth) return {1, 1};
        const double sine = std::sin(y * kDegree), w = 1 - kEccentricitySquared * sine * sine;
        const double across = kEquatorKm * kDegree / std::sqrt(w);
        return {std::max(across * std::cos(y * kDegree), 1e-9), across * (1 - kEccentricitySquared) / w};
    }
};

struct LinePiece {
    Position start, step;
    double run, span;  // along the line, to its start; and its own length
    double low, high;  // of y
    double reach;      // in x from its middle, with the distance
};

// In a flat map around the latitudes that the two share.
std::optional<Contact> contact_of(const LinePiece& one, const LinePiece& two, Chart chart, double distance) {
    const Position offset = chart.wrapped(one.start - two.start);
    if (std::abs(chart.wrapped(offset + (one.step - two.step) / 2.0).real()) > one.reach + two.reach) return {};
    const Position scales = chart.scales((std::max(one.low, two.low) + std::min(one.high, two.high)) / 2);
    return qstsp::contact_of(scaled(offset, scales), scaled(one.step, scales), scaled(two.step, scales), distance);
}

}  // namespace

// An extreme lies where an end of one piece is near the other, or else where the near set has a tangent.
std::optional<Contact> contact_of(Position offset, Position u, Position v, double distance) {
    const double first_length = std::sqrt(dot(u, u)), second_length = std::sqrt(dot(v, v)), turn = cross(u, v);
    std::array<double, 4> records;
    records.fill(-kInfinity);
    Contact contact{};
    const auto note = [&](double s, double t) {
        if (!(s >= 0 && s <= 1 && t >= 0 && t <= 1)) return false;
        const double one = s * first_length, two = t * second_length;
        const std::array figures{one + two, -one - two, one - two, two - one};
        for (int k = 0; k < 4; ++k) {
            if (figures[k] > records[k]) records[k] = figures[k], contact.shares[0][k] = s, contact.shares[1][k] = t;
        }
        return true;
    };
    // Where the first piece's point is `gap` from the second's. If they are parallel but for rounding, that may be
    // found anywhere.
    const auto note_gap = [&](Position gap) {
        const double s = cross(gap - offset, v) / turn, t = cross(gap - offset, u) / turn;
        const Position found = offset + s * u - t * v;
        return dot(found, found) <= distance * distance * 1.002 && note(s, t);
    };
    for (const double end : {0, 1}) {
        for (const double t : chord(offset + end * u, v, second_length, distance)) note(end, t);
    }
    for (const double end : {0, 1}) {
        for (const double s : chord(end * v - offset, u, first_length, distance)) note(s, end);
    }
    for (const double sign : {1, -1}) {
        const Position normal = u / first_length + sign * v / second_length;
        for (const double side : {1, -1}) note_gap(normal * (side * distance / std::sqrt(dot(normal, normal))));
    }
    contact.crossing = note_gap(0);
    if (records[0] == -kInfinity) return {};
    for (auto& shares : contact.shares)
        shares[4] = (shares[0] + shares[1]) / 2, shares[5] = (shares[2] + shares[3]) / 2;
    return contact;
}

std::vector<SecondPass> second_passes(std::span<const Position> line, bool closed, bool on_earth, double distance,
                                      double parting) {
    const Chart chart{on_earth};
    const double margin = distance / chart.scales(0).imag();  // in y, whose unit is shortest at the equator
    std::vector<LinePiece> pieces;
    double total = 0;
    for (int k = 0; k + 1 < count_of(line); ++k) {
        const Position step = chart.wrapped(line[k + 1] - line[k]);
        if (std::isnan(step.real())) {  // nothing near is joined by a piece whose places are not known
            total += 2 * parting;
            continue;
        }
        const double low = std::min(line[k].imag(), line[k + 1].imag()), high = low + std::abs(step.imag());
        const Position ground = scaled(step, chart.scales((low + high) / 2));
        const double narrowest = chart.scales(std::min(std::max(-low, high) + margin, 90.0)).real();
        const double span = std::sqrt(dot(ground, ground));
        pieces.push_back({line[k], step, total, span, low, high, std::abs(step.real()) / 2 + distance / narrowest});
        total += span;
    }

    std::vector<int> order(pieces.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int k) { return pieces[k].low; });
    std::vector<std::array<double, 3>> found;  // the first pass's two ends, and 1 for a crossing
    for (auto a = order.begin(); a != order.end(); ++a) {
        for (auto b = a + 1; b != order.end() && pieces[*b].low <= pieces[*a].high + margin; ++b) {
            const LinePiece &one = pieces[std::min(*a, *b)], &two = pieces[std::max(*a, *b)];
            const auto contact = contact_of(one, two, chart, distance);
            bool unsafe = false;
            for (int k = 0; contact && k < 6; ++k) {
                const double apart =
                    two.run + contact->shares[1][k] * two.span - one.run - contact->shares[0][k] * one.span;
                unsafe |= apart > parting && (!closed || total - apart > parting);
            }
            if (!unsafe) continue;
            const auto [first, last] = std::ranges::minmax(contact->shares[0]);
            found.push_back({one.run + first * one.span, one.run + last * one.span, contact->crossing ? 1.0 : 0.0});
        }
    }

    std::ranges::sort(found);
    std::vector<SecondPass> passes;
    for (auto next = found.begin(); next != found.end();) {
        auto [first, last, crossing] = *next;
        for (; next != found.end() && (*next)[0] <= last + distance; ++next)
            last = std::max(last, (*next)[1]), crossing = std::max(crossing, (*next)[2]);
        const double middle = (first + last) / 2;
        const LinePiece& piece = *(std::ranges::upper_bound(pieces, middle, {}, &LinePiece::run) - 1);
        const double share = std::min((middle - piece.run) / std::max(piece.span, 1e-300), 1.0);
        passes.push_back(
            {last - first, chart.wrapped(piece.start + share * piece.step), crossing && last - first <= parting});
    }
    return passes;
}

}  // namespace qstsp
