// The part of the ducts that a solution of the LP uses, and minimum cuts in it.
//
// A cut is found among the vertices: the junctions in use, and the entries. Every other junction goes with its nearest
// vertex by reduced cost. So a cut runs halfway between its sides, and crosses each cheap way from one to the other.
#pragma once

#include <span>
#include <vector>

#include "trench/trench_point.hpp"

namespace qstsp {

// Some vertices, and perhaps one more, the gate, whose ducts do not count as leaving them.
struct CutSide {
    std::vector<int> vertices;
    int gate = -1;
};

class TrenchSupport {
  public:
    struct SupportStep {
        int to, edge;  // an edge is a position among the point's used ducts
    };

    // `distances` is by duct.
    TrenchSupport(TrenchPoint& point, std::span<const double> distances);

    std::vector<int> junctions;  // of each vertex
    std::vector<int> vertex_of;  // each junction, or -1
    std::vector<std::vector<SupportStep>> steps;

    int size() const { return count_of(junctions); }

    // Those from the side to the other junctions, but not to its gate.
    std::vector<int> ducts_leaving(const CutSide& side);

    // The maximum flow (Dinitz), where each vertex passes at most `through`. Set its ends, and then call `flow`.
    void set_capacities(std::span<const double> by_edge);
    void widen(const CutSide& side);  // no later cut takes an edge that leaves it
    void add_sink(int vertex, bool may_be_gate) { is_sink_[2 * vertex + may_be_gate] = true; }
    bool is_sink(int vertex) const { return is_sink_[2 * vertex] || is_sink_[2 * vertex + 1]; }
    void clear_sinks() { std::ranges::fill(is_sink_, false); }

    // Each source has a supply. Returns the smallest side of a minimum cut, unless the flow reaches `enough`.
    std::optional<CutSide> cut(std::span<const NodeWeight> sources, double through, double enough);

  private:
    struct Border {
        int duct, beyond, owner;  // the junction beyond it, and its vertex
    };

    void share_out(std::span<const double> distances);
    int rank_from(std::span<const NodeWeight> sources);
    bool rank_to_sinks(std::span<const NodeWeight> sources);
    double push(int node, double amount);
    double spare(int arc) const { return (arc < 2 * size() && arc % 2 == 0 ? through_ : capacity_[arc]) - flow_[arc]; }

    TrenchPoint& point_;
    std::vector<std::vector<Border>> borders_;
    std::vector<char> inside_;

    // Vertex v is entered at the node 2v, and left at 2v + 1, by the arc 2v. Arc k ^ 1 is the reverse of arc k.
    std::vector<int> first_, arcs_, head_, rank_, next_, reached_, changed_;
    std::vector<double> capacity_, flow_, supply_;
    std::vector<char> is_sink_;
    double through_ = 0, noise_;
};

}  // namespace qstsp
