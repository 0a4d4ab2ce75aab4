// A solution of the trench's LP, as the separators see it, and the rows that they find.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "simplex/inverse.hpp"
#include "trench/trench_columns.hpp"

namespace qstsp {

// Its terms add up to `least` or more.
struct TrenchRow {
    const char* family;
    std::vector<Entry> terms;  // by column, each once
    double least = 0;
    std::uint64_t hash = 0;
    bool is_rare = false;  // a heuristic found it, and may not find it again

    double violation(std::span<const double> values) const {
        double sum = 0;
        for (const auto& [column, value] : terms) sum += value * values[column];
        return least - sum;
    }
};

struct SumValues {
    RingSum sum;
    std::vector<double> ducts, nodes;
    double rings = 0;
};

class TrenchPoint {
  public:
    // `anchors` has a site of each open slot. Rows that are violated by less than the tolerance are not kept.
    TrenchPoint(const TrenchColumns& columns, std::span<const double> values, const std::vector<int>& anchors,
                double tolerance);

    const TrenchColumns& columns;
    const TrenchInstance& trench;
    std::span<const double> values;
    const std::vector<int>& anchors;
    double tolerance;
    std::vector<SumValues> levels;
    std::vector<SumValues> sums;  // all rings; then, if there are slots, the rest and each slot
    std::vector<int> used;        // the ducts that have a value anywhere

    std::vector<TrenchRow> violated;
    double nanoseconds = 0;  // of work

    // These write the left side of a row, and `finish` ends it.
    void add(int column, double factor) { terms_.push_back({column, factor}); }
    void add_duct(RingSum sum, int duct, double factor) { columns.duct_terms(sum, duct, scaled(factor)); }
    void add_node(RingSum sum, int node, double factor) { columns.node_terms(sum, node, scaled(factor)); }
    void add_rings(RingSum sum, double factor) { columns.ring_terms(sum, scaled(factor)); }
    bool finish(const char* family, double least = 0, bool is_rare = false);

  private:
    struct Scaled {
        TrenchPoint& point;
        double factor;
        void operator()(int column, int sign) const { point.add(column, sign * factor); }
    };
    Scaled scaled(double factor) { return {*this, factor}; }
    SumValues values_of(RingSum sum);

    std::vector<Entry> terms_;
};

// The cycle of a slot's ducts that passes its anchor, as far as `is_taken` shows it.
struct Trail {
    enum TrailEnd { kClosed, kLoose, kForked };
    Route route;
    TrailEnd ending;
};

Trail follow_trail(const TrenchInstance& trench, int anchor, auto is_taken) {
    Route route{trench.entry[anchor]};
    for (int last = -1;;) {
        const Graph::Arc* onward = nullptr;
        int degree = 0;
        for (const Graph::Arc& arc : trench.graph.at(route.back())) {
            if (is_taken(arc.duct)) ++degree, onward = arc.duct == last ? onward : &arc;
        }
        if (degree > 2 || !onward) return {route, degree > 2 ? Trail::kForked : Trail::kLoose};
        if (onward->to == route[0]) return {route, Trail::kClosed};
        route.push_back(onward->to), last = onward->duct;
    }
}

// The rows that need no search, in trench_rows.cpp.
void separate_plain_rows(TrenchPoint& point);

}  // namespace qstsp
