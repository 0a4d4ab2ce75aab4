#include "trench/trench_relaxation.hpp"

#include <algorithm>

#include "model/frontier.hpp"
#include "trench/trench_cuts.hpp"

namespace qstsp {
namespace {

// A row must be violated by more, in a solution of the simplex method and in a rough one.
constexpr double kExactTolerance = 0.005, kRoughTolerance = 0.02;

// Among ducts of no reduced cost, this share of the cost decides where a cut runs.
constexpr double kTieBreak = 0.01;

std::vector<int> anchors_of(const TrenchColumns& columns, const std::vector<ColumnBound>& decisions) {
    std::vector<int> anchors;
    for (const KeptRing& ring : columns.trench.kept) anchors.push_back(ring.site);
    for (int k = 0; k + 1 < count_of(decisions); ++k) {
        const int slot = count_of(anchors);
        if (std::get<0>(decisions[k]) == columns.slot(slot))
            anchors.push_back(std::get<0>(decisions[k + 1]) - columns.slot_node(slot, 0));
    }
    return anchors;
}

}  // namespace

bool lies_within(const TrenchColumns& columns, const Design& network, const std::vector<ColumnBound>& decisions) {
    const auto point = columns.point_of(network, anchors_of(columns, decisions));
    return point && std::ranges::all_of(decisions, [&](const ColumnBound& decision) {
               const auto [column, least, most] = decision;
               return least <= (*point)[column] && (*point)[column] <= most;
           });
}

TrenchRelaxation::TrenchRelaxation(const TrenchColumns& columns, std::uint64_t seed, int most_binding, Design known)
    : columns_(columns),
      trench_(columns.trench),
      program_(columns, most_binding),
      random_(seed),
      known_(std::move(known)) {
    for (const KeptRing& ring : trench_.kept) refund_ += ring.refund;
    if (!known_.empty()) known_value_ = trench_.value(known_);
}

// A duct's lower levels are full before a higher one begins.
bool TrenchRelaxation::tighten(int column, double least, double most) {
    std::vector<double>&lower = program_.lower, &upper = program_.upper;
    lower[column] = std::max(lower[column], least), upper[column] = std::min(upper[column], most);
    bool is_possible = lower[column] <= upper[column];
    if (column >= columns_.served(0)) return is_possible;
    const int first = column - column % columns_.level_count();
    for (int level = 0, own = first; level < columns_.level_count(); ++level, ++own) {
        if (own < column && least > 0) lower[own] = columns_.width(level);
        if (own > column && most == 0) upper[own] = 0;
        is_possible &= lower[own] <= upper[own];
    }
    return is_possible;
}

bool TrenchRelaxation::enter(const std::vector<ColumnBound>& decisions, const std::vector<std::uint8_t>& fixed) {
    anchors_ = anchors_of(columns_, decisions);
    const int end = columns_.slot(count_of(anchors_));
    for (int column = count_of(program_.costs); column < end; ++column) {
        const auto [least, most] = columns_.bounds(column);
        program_.costs.push_back(columns_.cost(column)), first_lower_.push_back(least), first_upper_.push_back(most);
    }
    program_.lower = first_lower_, program_.upper = first_upper_;
    for (std::vector<double>* side : {&program_.lower, &program_.upper}) std::fill(side->begin() + end, side->end(), 0);
    if (known_value_ && (known_point_ = columns_.point_of(known_, anchors_)))
        known_point_->resize(first_lower_.size(), 0);

    bool is_possible = true;
    for (int column = 0; column < end; ++column) {
        const int state = column < count_of(fixed) ? fixed[column] : kOpen;
        if (state == kOut || program_.is_dropped(column)) program_.upper[column] = 0;
        if (state == kIn) program_.lower[column] = std::max(program_.lower[column], 1.0);
        is_possible &= program_.lower[column] <= program_.upper[column];
    }
    for (const auto& [column, least, most] : decisions) is_possible &= tighten(column, least, most);
    return is_possible;
}

const Valuation* TrenchRelaxation::known() const {
    if (!known_point_) return nullptr;
    for (int column = 0; column < count_of(*known_point_); ++column) {
        const double value = (*known_point_)[column];
        if (value < program_.lower[column] || value > program_.upper[column]) return nullptr;
    }
    return &*known_value_;
}

// The reduced cost of having no level of the duct, the first, the first two, and so on; infinite where the bounds
// forbid that. Any number of cables lies between two of these that they allow, so it costs no less than the least.
std::vector<double> TrenchRelaxation::prefix_costs(int duct) const {
    std::vector<double> costs(columns_.level_count() + 1, kInfinity);
    double sum = costs[0] = 0;
    for (int level = 0; level < columns_.level_count(); ++level) {
        const int column = columns_.level(duct, level);
        if (program_.lower[column] > 0) std::fill_n(costs.begin(), level + 1, kInfinity);
        if (program_.upper[column] == 0) break;
        costs[level + 1] = sum += reduced_[column] * columns_.width(level);
    }
    return costs;
}

// The Lagrangian bound: the rows are priced by their duals, and then each duct and each other column does as it likes.
double TrenchRelaxation::price() {
    std::vector<double> prices(program_.costs.size(), 0);
    double sides = 0, size = std::abs(refund_);
    for (int row = 0; const double dual : program_.duals) {
        const TrenchRow& own = program_.rows[row++];
        if (dual == 0) continue;
        double reach = std::abs(own.least);
        for (const auto& [column, value] : own.terms)
            prices[column] += dual * value, reach += std::abs(value) * program_.upper[column];
        sides += dual * own.least, size += dual * reach;
    }
    // Rough duals may overshoot, and a duct that then pays takes every ring. The bound is convex in their common scale.
    double scale = 1, bound = price_scaled(prices, sides, size, scale);
    for (double step = 0.002; !is_exact() && step < 1; step *= 3) {
        const double next = price_scaled(prices, sides, size, 1 - step);
        if (next >= bound) return price_scaled(prices, sides, size, scale);
        bound = next, scale = 1 - step;
    }
    return bound;
}

double TrenchRelaxation::price_scaled(const std::vector<double>& prices, double sides, double size, double scale) {
    reduced_ = program_.costs;
    for (int column = 0; column < count_of(prices); ++column) reduced_[column] -= scale * prices[column];
    double cost = scale * sides;
    entering_.resize(columns_.duct_count());
    for (int duct = 0; duct < columns_.duct_count(); ++duct) {
        double sum = 0, used = kInfinity;
        for (int level = 0, column = columns_.level(duct, 0); level < columns_.level_count(); ++level, ++column) {
            if (program_.upper[column] == 0) break;
            sum += reduced_[column] * columns_.width(level);
            used = program_.lower[column] > 0 ? sum : std::min(used, sum);
        }
        const double least = program_.lower[columns_.level(duct, 0)] > 0 ? used : std::min(used, 0.0);
        cost += least, size += std::abs(least), entering_[duct] = used - least;
    }
    for (int column = columns_.served(0); column < count_of(reduced_); ++column) {
        const double least = reduced_[column] * (reduced_[column] < 0 ? program_.upper : program_.lower)[column];
        cost += least, size += std::abs(least);
    }
    const double bound = refund_ - cost + kRounding * size;
    return std::isnan(bound) ? kInfinity : bound;
}

double TrenchRelaxation::solve(double cutoff_bound, Budget& budget) {
    program_.solve(refund_ - cutoff_bound, budget);
    budget.charge((is_exact() ? 5.0 : 20.0) * program_.costs.size() + 30.0 * program_.rows.size());
    return bound_ = price();
}

std::map<std::string, int> TrenchRelaxation::separate(int seeds, Budget& budget) {
    const double tolerance = is_exact() ? kExactTolerance : kRoughTolerance;
    TrenchPoint point(columns_, program_.values, anchors_, tolerance);
    point.violated = program_.recall(tolerance, budget);
    separate_plain_rows(point);
    std::vector<double> distances;
    for (int duct = 0; const TrenchDuct& own : trench_.ducts)
        distances.push_back(std::min(entering_[duct++], 1e6 * trench_.unit) + kTieBreak * (own.dig + own.cable));
    separate_trench_cuts(point, distances, seeds, random_);
    budget.charge(point.nanoseconds);

    std::map<std::string, int> counts;
    for (TrenchRow& row : point.violated) {
        if (known_point_ && row.violation(*known_point_) > 1e-9)
            discards(Reason::kTrenchRow, kNoCutoffBound, &*known_value_);
        const char* family = row.family;
        budget.charge(300 + 20 * row.terms.size());
        if (program_.add(std::move(row))) ++counts[family];
    }
    return counts;
}

// A duct in use lies on a ring, which leads from each of its ends to an entry by other ducts. So the bound also falls
// by the two distances to the nearest entries, in reduced costs.
void TrenchRelaxation::fix(double cutoff_bound, bool for_good, Budget& budget) {
    std::vector<double> distance(trench_.graph.size(), kInfinity);
    Frontier frontier;
    for (int junction = 0; junction < trench_.graph.size(); ++junction) {
        if (!trench_.nodes_at[junction].empty()) frontier.push(distance[junction] = 0, junction);
    }
    while (!frontier.empty()) {
        const auto [paid, here] = frontier.pop();
        for (const Graph::Arc& arc : paid > distance[here] ? std::span<const Graph::Arc>() : trench_.graph.at(here)) {
            if (paid + entering_[arc.duct] < distance[arc.to])
                frontier.push(distance[arc.to] = paid + entering_[arc.duct], arc.to);
        }
    }

    const Valuation* known = this->known();
    const auto exclude = [&](int column, int value, double fall) {
        const bool is_there = known && ((*known_point_)[column] > 0) == value;
        if (!is_open(column) || bound_ == kInfinity) return;
        if (!prunes(Reason::kDuctFixing, bound_ - fall * (1 - 1e-9), cutoff_bound, is_there ? known : nullptr)) return;
        tighten(column, !value, !value);
        known = is_there ? nullptr : known;
    };
    for (int duct = 0; duct < columns_.duct_count(); ++duct) {
        if (program_.upper[columns_.level(duct, 0)] == 0) continue;
        const std::vector<double> costs = prefix_costs(duct);
        const auto [a, b] = trench_.ducts[duct].ends;
        const double least = std::ranges::min(costs), ways = distance[a] + distance[b];
        for (int level = 0; level < columns_.level_count() && columns_.width(level) == 1; ++level) {
            const auto middle = costs.begin() + level + 1;
            exclude(columns_.level(duct, level), 1, *std::min_element(middle, costs.end()) - least + ways);
            exclude(columns_.level(duct, level), 0, *std::min_element(costs.begin(), middle) - least);
        }
    }
    for (int column = columns_.served(0); column < count_of(reduced_); ++column) {
        if (column < columns_.rings() || column >= columns_.slot(0))
            exclude(column, reduced_[column] > 0, std::abs(reduced_[column]));
    }
    // A slot takes only ducts that may be dug.
    for (int slot = 0; slot < count_of(anchors_); ++slot) {
        for (int duct = 0; duct < columns_.duct_count(); ++duct) {
            const int column = columns_.slot_duct(slot, duct);
            if (program_.upper[columns_.level(duct, 0)] == 0 && is_open(column)) program_.upper[column] = 0;
        }
    }
    if (for_good) program_.drop_fixed(columns_.slot(count_of(trench_.kept)));
    budget.charge(80.0 * distance.size() + 25.0 * reduced_.size());
}

std::vector<float> TrenchRelaxation::dug() const {
    std::vector<float> shares;
    for (int duct = 0; duct < columns_.duct_count(); ++duct) shares.push_back(program_.values[columns_.level(duct, 0)]);
    return shares;
}

std::vector<std::uint8_t> TrenchRelaxation::fixed() const {
    std::vector<std::uint8_t> states(columns_.slot(count_of(anchors_)));
    for (int column = 0; column < count_of(states); ++column)
        states[column] = program_.upper[column] == 0 ? kOut : program_.lower[column] > 0 ? kIn : kOpen;
    return states;
}

}  // namespace qstsp
