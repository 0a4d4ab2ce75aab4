// The problem as the kernels see it. Tables are borrowed from Python, not copied.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "model/ducts.hpp"
#include "model/known_ring.hpp"
#include "model/matrix.hpp"
#include "model/ring_rules.hpp"
#include "model/subproblem.hpp"
#include "model/tolerances.hpp"

namespace qstsp {

// A ring with none of these nodes pays the penalty.
struct WantedSet {
    std::vector<int> nodes;
    double penalty;
};

// A ring with two or three of these nodes pays the penalty once.
struct Triple {
    std::array<int, 3> nodes;
    double penalty = 0;
};

struct Instance {
    int n = 0;
    const double* length_table = nullptr;       // null: lengths come from `points`
    const double* cost_table = nullptr;         // null: cost_per_length applies
    const double* revenue_table = nullptr;      // null: no pair earns anything
    std::array<std::vector<double>, 3> points;  // by axis; in the plane, or on a sphere of diameter 1
    double sphere_diameter = 0;                 // 0 in the plane
    std::vector<char> joined;  // beside points: between two such nodes the length is 0. Empty if there are none
    double cost_per_length = 0;
    const Ducts* ducts = nullptr;  // if set, the links are only its relaxation, and a ring needs a route
    std::vector<double> profit;
    double max_length = kInfinity;
    double max_link_length = kInfinity;
    bool may_build_nothing = false;
    RingRules rules;              // they allow no ring of fewer than 3 nodes
    Subproblem root;              // the required and excluded nodes and links, and what the rules decide from them
    std::vector<Triple> triples;  // only in a pricing problem, whose sets are valued by the caller
    std::vector<WantedSet> wanted_sets;  // likewise
    std::vector<KnownRing> known;        // only in the debug mode; the best first

    // Set by `measure`.
    std::vector<std::array<int, 2>> partners;  // each node's required neighbours, or -1
    double step = 0;                           // every ring's value is a multiple of this, unless it is 0
    double smallest = 0;                       // the size of the smallest nonzero coefficient seen
    double typical = 1;                        // the median size of the nonzero coefficients
    double link_count = 0;                     // usable links
    double longest = 0;                        // no usable link is longer
    double worst_penalty = 0;                  // no revenue is below minus this
    double costliest = 0;                      // no usable link's cost is larger in size

    // Every kernel relies on this. A local search, for one, could otherwise reverse a stretch to and fro for ever.
    bool is_symmetric() const;

    // Also gives the root its first bound: all that earns, with every link as cheap as the cheapest.
    void measure();

    // Infinite where the link is missing or too long.
    double length(int i, int j) const {
        const double value = length_table ? length_table[cell(i, j)] : is_joined(i, j) ? 0 : distance(i, j);
        return value <= max_link_length ? value : kInfinity;
    }

    // The cost of a usable link whose length is known.
    double cost(int i, int j, double length) const {
        return cost_table ? cost_table[cell(i, j)] : cost_per_length * length;
    }

    double revenue(int i, int j) const { return revenue_table ? revenue_table[cell(i, j)] : 0; }
    const double* revenues(int i) const { return revenue_table + cell(i, 0); }

    bool is_required(int i, int j) const { return partners[i][0] == j || partners[i][1] == j; }
    bool has_length_limit() const { return max_length < kInfinity; }
    bool is_complete() const { return link_count == 0.5 * n * (n - 1); }
    bool shorter_is_cheaper() const { return !cost_table && cost_per_length >= 0; }
    bool length_earns() const { return !cost_table && cost_per_length < 0; }
    double length_rate() const { return shorter_is_cheaper() ? cost_per_length : 0; }  // or else costs count apart
    double accepted_length() const { return max_length * (1 + kLengthSlack); }
    double pruning_length() const { return max_length * (1 + kPruningLengthSlack); }

    // The lengths from node i to all nodes, infinite for i itself.
    void lengths_from(int i, double* row) const;

    // Makes these the required links. Their ends must be required nodes.
    void require_links(std::vector<Link> links);

    // Nothing if the ring breaks a rule.
    std::optional<Valuation> evaluate(const Ring& ring, const Route& route = {}) const;

    // The best known ring for which `holds` is true, or null.
    const KnownRing* known_where(auto holds) const {
        for (const KnownRing& ring : known) {
            if (holds(ring)) [[unlikely]]
                return &ring;
        }
        return nullptr;
    }
    const KnownRing* any_known() const { return known.empty() ? nullptr : known.data(); }

  private:
    std::size_t cell(int i, int j) const { return static_cast<std::size_t>(i) * n + j; }

    bool is_joined(int i, int j) const { return !joined.empty() && joined[i] && joined[j]; }

    double distance(int i, int j) const {
        const double x = points[0][i] - points[0][j], y = points[1][i] - points[1][j], z = points[2][i] - points[2][j];
        const double chord = std::sqrt(x * x + y * y + z * z);
        return sphere_diameter > 0 ? sphere_diameter * std::asin(std::min(chord, 1.0)) : chord;
    }
};

// Each node's usable links, as lists.
std::vector<std::vector<int>> adjacency(const Instance& instance);

}  // namespace qstsp
