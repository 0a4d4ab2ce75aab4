#include "trench/trench_program.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kTrialPivots = 25;

// Of the rows in the LP, which take some 40 bytes a term; and of those that rest.
constexpr std::size_t kMostTerms = 8'000'000, kMostRestingTerms = 3'000'000;

}  // namespace

TrenchProgram::TrenchProgram(const TrenchColumns& columns, int most_binding)
    : columns_(columns), unit_(columns.trench.unit), most_binding_(most_binding) {
    rebuild(most_binding > 0);
}

void TrenchProgram::rebuild(bool is_exact) {
    simplex_ = is_exact ? std::make_unique<DenseLp>() : nullptr;
    first_order_ = is_exact ? nullptr : std::make_unique<FirstOrderLp>();
    place_.clear(), loaded_.clear();
    for (int row = 0; row < count_of(rows); ++row) load(row);
}

// The first-order method takes a duct's levels together, as far as they are not dropped.
void TrenchProgram::load_column(int column) {
    const int levels = first_order_ && column < columns_.served(0) ? columns_.level_count() : 1;
    for (int own = column - column % levels, left = levels, count = 0; left > 0; ++own, --left) {
        if (is_dropped(own)) continue;
        place_[own] = count_of(loaded_), loaded_.push_back(own);
        const double cost = costs[own] / unit_;
        simplex_ ? simplex_->add_column(cost, lower[own], upper[own], {})
                 : first_order_->add_column(cost, lower[own], upper[own], values[own], count++ > 0);
    }
}

void TrenchProgram::load(int row) {
    place_.resize(costs.size(), -1), values.resize(costs.size(), 0);
    std::vector<Entry> terms;
    for (const auto& [column, value] : rows[row].terms) {
        if (is_dropped(column)) continue;
        if (place_[column] < 0) load_column(column);
        terms.push_back({place_[column], value});
    }
    simplex_ ? simplex_->add_row(rows[row].least, kInfinity, std::move(terms))
             : first_order_->add_row(rows[row].least, terms, duals[row] / unit_);
}

bool TrenchProgram::add(TrenchRow row) {
    if (terms_ > kMostTerms || !hashes_.insert(row.hash).second) return false;
    terms_ += row.terms.size();
    rows.push_back(std::move(row)), duals.push_back(0), idle_.push_back(0);
    return load(count_of(rows) - 1), true;
}

std::vector<TrenchRow> TrenchProgram::recall(double tolerance, Budget& budget) {
    std::vector<TrenchRow> violated;
    std::erase_if(resting_, [&](TrenchRow& row) {
        budget.charge(10 + row.terms.size());
        return row.violation(values) > tolerance && (violated.push_back(std::move(row)), true);
    });
    return violated;
}

void TrenchProgram::drop_fixed(int count) {
    const auto before = std::ranges::count(dropped_, true);
    dropped_.resize(count, false);
    for (int column = 0; column < count; ++column) dropped_[column] |= upper[column] == 0;
    if (std::ranges::count(dropped_, true) == before) return;
    if (!simplex_) return rebuild(false);
    std::vector<char> gone;
    for (const int column : loaded_) gone.push_back(is_dropped(column) && !simplex_->is_basic(place_[column]));
    simplex_->remove(std::vector<char>(rows.size(), false), gone);
    std::erase_if(loaded_, [&](int column) { return gone[std::exchange(place_[column], -1)]; });
    for (int place = 0; place < count_of(loaded_); ++place) place_[loaded_[place]] = place;
}

void TrenchProgram::drop_idle_rows() {
    std::vector<char> gone;
    const int patience = simplex_ ? 3 : 2;
    for (int row = 0; row < count_of(rows); ++row)
        gone.push_back(idle_[row] >= patience && !(simplex_ && simplex_->binds(row)));
    if (std::ranges::count(gone, true) <= 10 + count_of(rows) / 10) return;
    simplex_ ? simplex_->remove(gone, std::vector<char>(loaded_.size(), false)) : first_order_->remove_rows(gone);
    int kept = 0;
    for (int row = 0; row < count_of(gone); ++row) {
        if (gone[row]) {
            hashes_.erase(rows[row].hash), terms_ -= rows[row].terms.size();
            if (rows[row].is_rare) resting_.push_back(std::move(rows[row]));
        } else {
            std::swap(rows[kept], rows[row]), duals[kept] = duals[row], idle_[kept++] = idle_[row];
        }
    }
    rows.resize(kept), duals.resize(kept), idle_.resize(kept);
    std::size_t terms = 0;
    const auto is_too_old = [&](const TrenchRow& row) { return (terms += row.terms.size() + 300) > kMostRestingTerms; };
    resting_.erase(resting_.begin(), std::find_if(resting_.rbegin(), resting_.rend(), is_too_old).base());
}

void TrenchProgram::solve(double cutoff, Budget& budget) {
    drop_idle_rows();
    const auto binding = std::ranges::count_if(duals, [](double dual) { return dual > 0; });
    if (simplex_ ? binding > most_binding_ : !rows.empty() && binding < most_binding_ / 2) rebuild(!simplex_);

    place_.resize(costs.size(), -1), values.resize(costs.size());
    outside_ = 0;
    for (int column = 0; column < count_of(costs); ++column) {
        if (place_[column] < 0) {
            outside_ += costs[column] * (values[column] = costs[column] < 0 ? upper[column] : lower[column]);
        } else {
            simplex_ ? simplex_->set_column_bounds(place_[column], lower[column], upper[column])
                     : first_order_->set_column_bounds(place_[column], lower[column], upper[column]);
        }
    }
    // The margin lets the safe bound, which is a little weaker, pass the cutoff too.
    simplex_ ? void(simplex_->solve((cutoff - outside_ + 1e-9 * std::abs(cutoff)) / unit_ + 1e-7, budget))
             : first_order_->improve(budget);

    objective_ = outside_;
    for (int place = 0; const int column : loaded_) {
        const double value = simplex_ ? simplex_->value(place++) : first_order_->value(place++);
        values[column] = value > lower[column] ? std::min(value, upper[column]) : lower[column];
        objective_ += costs[column] * values[column];
    }
    for (int row = 0; row < count_of(rows); ++row) {
        const double dual = unit_ * (simplex_ ? simplex_->dual(row) : first_order_->dual(row));
        duals[row] = dual > 0 && dual < kInfinity ? dual : 0;
        idle_[row] = duals[row] > 0 || (simplex_ && simplex_->binds(row)) ? 0 : idle_[row] + 1;
    }
    budget.charge(2000 + 6.0 * costs.size());
}

double TrenchProgram::try_value(int column, double value, double cutoff, Budget& budget) {
    if (!simplex_ || place_[column] < 0) return objective_ + costs[column] * (value - values[column]);
    return outside_ + unit_ * simplex_->try_bounds(place_[column], value, value, (cutoff - outside_) / unit_, budget,
                                                   kTrialPivots);
}

}  // namespace qstsp
