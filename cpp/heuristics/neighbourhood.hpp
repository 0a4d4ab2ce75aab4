// How the heuristics see links: one weight to minimise, and each node's nearest neighbours by it.
#pragma once

#include <span>
#include <vector>

#include "model/instance.hpp"

namespace qstsp {

// What a link, or a change of links, adds to a ring. A draft may use a missing link or lack a required one for a
// while; each is a flaw, and only drafts without flaws become rings.
struct Change {
    double length = 0;
    double cost = 0;
    int flaws = 0;

    Change operator+(const Change& other) const {
        return {length + other.length, cost + other.cost, flaws + other.flaws};
    }
    Change operator-(const Change& other) const {
        return {length - other.length, cost - other.cost, flaws - other.flaws};
    }
};

class Neighbourhood {
  public:
    explicit Neighbourhood(const Instance& instance);

    Change link(int i, int j) const {
        if (i == j) return {};
        const double length = instance_.length(i, j);
        if (length == kInfinity) return {0, 0, 1};
        return {length, instance_.cost(i, j, length), has_required_links_ && instance_.is_required(i, j) ? -1 : 0};
    }

    double weight(const Change& change) const {
        return per_length_ * change.length + per_cost_ * change.cost + flaw_weight_ * change.flaws;
    }

    double weight(int i, int j) const { return table_.empty() ? weight(link(i, j)) : table_[i][j]; }

    // The weights from one node to all. The pointer may be into `scratch`.
    const double* weights(int i, std::vector<double>& scratch) const;

    // Where cost and length pull apart, sets how much length counts beside cost: 1 makes them count alike.
    void set_length_emphasis(double emphasis);
    bool trades_cost_for_length() const { return !instance_.shorter_is_cheaper() && instance_.has_length_limit(); }

    std::span<const int> nearest(int node) const { return {nearest_[node], nearest_[node] + counts_[node]}; }
    bool is_tabulated() const { return !table_.empty(); }
    double usual_weight() const { return usual_weight_; }

    // A smaller gain in weight is rounding noise, and taking it could loop for ever.
    double noise() const { return 1e-12 * flaw_weight_; }

  private:
    void fill_weights(int i, double* row) const;

    const Instance& instance_;
    bool has_required_links_;
    double per_length_ = 1;
    double per_cost_ = 0;
    double flaw_weight_ = 1;
    double usual_weight_ = 0;
    Matrix<double> table_;  // a cache of the weights, while it is small
    Matrix<int> nearest_;
    std::vector<int> counts_;  // of each node's nearest
};

}  // namespace qstsp
