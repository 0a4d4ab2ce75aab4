#include "sdp/degree_prices.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr double kWidth = 0.08;  // of a usual link's cost
constexpr double kStep = 0.2;
constexpr double kLengthStep = 0.1;
constexpr double kLeastChance = 0.02;

}  // namespace

DegreePrices::DegreePrices(const Instance& instance)
    : instance_(instance), matter_(instance.dearest > 0 || instance.has_length_limit()) {
    // Links on a ring are about as long as the way to the third nearest node.
    std::vector<std::pair<double, double>> links;
    for (int i = 0; i < instance.n; ++i) {
        links.clear();
        for (int j = 0; j < instance.n; ++j) {
            const double length = instance.length(i, j);
            if (i != j && length < kInfinity) links.emplace_back(length, std::abs(instance.cost(i, j, length)));
        }
        if (links.empty()) continue;
        const auto third = links.begin() + std::min(2, count_of(links) - 1);
        std::ranges::nth_element(links, third);
        usual_length_ += third->first / instance.n;
        usual_cost_ += third->second / instance.n;
    }
}

// The kink of max(0, margin) is rounded off, from above, over this width. Otherwise the prices would oscillate.
double DegreePrices::width() const {
    return kWidth * (usual_cost_ + of_length_ * usual_length_) + 1e-3 * instance_.typical;
}

void DegreePrices::set_up(const std::vector<int>& fixed, const std::vector<int>& open, const State& state) {
    nodes_ = open;
    nodes_.insert(nodes_.end(), fixed.begin(), fixed.end());
    open_count_ = count_of(open);
    of_length_ = state.of_length;
    price_.clear();
    for (const int node : nodes_) price_.push_back(state.of_node.empty() ? usual_cost_ / 2 : state.of_node[node]);
}

void DegreePrices::save(State& state) const {
    state.of_node.resize(instance_.n);
    for (int k = 0; k < count_of(nodes_); ++k) state.of_node[nodes_[k]] = price_[k];
    state.of_length = of_length_;
}

void DegreePrices::find_links() {
    links_.clear();
    const double least = -1.5 * width();
    for (int i = 0; i < count_of(nodes_) && matter_; ++i) {
        for (int j = 0; j < i; ++j) {
            const double length = instance_.length(nodes_[i], nodes_[j]);
            if (length == kInfinity) continue;
            const Candidate link{i, j, instance_.cost(nodes_[i], nodes_[j], length), length};
            if (margin(link) > least) links_.push_back(link);
        }
    }
}

void DegreePrices::step(const Matrix<float>& products, double typical_worth) {
    const double width = this->width();
    const auto row = [&](int place) { return place < open_count_ ? place + 1 : 0; };
    const auto chance = [&](int place) { return (1.0 + products[0][row(place)]) / 2; };
    std::vector<double> degree(nodes_.size(), 0);
    double length = 0;
    for (const Candidate& link : links_) {
        const double use = std::clamp(margin(link) / width + 0.5, 0.0, 1.0);
        const double y_i = chance(link.i), y_j = chance(link.j);
        const double both = std::max(0.0, (y_i + y_j) / 2 + (products[row(link.i)][row(link.j)] - 1.0) / 4);
        // The least chance lets a node that is all but out keep a price that fits its likely neighbours.
        degree[link.i] += use * (both + kLeastChance * y_j);
        degree[link.j] += use * (both + kLeastChance * y_i);
        length += use * both * link.length;
    }
    for (int k = 0; k < count_of(nodes_); ++k) {
        price_[k] += kStep * width * std::clamp(2 - degree[k] / (chance(k) + kLeastChance), -2.0, 2.0);
    }
    if (instance_.has_length_limit() && usual_length_ > 0) {
        const double excess = std::clamp(length / instance_.max_length - 1, -0.3, 0.3);
        const double rate = usual_cost_ / usual_length_ + of_length_;
        const double change =
            std::max(-of_length_, kLengthStep * excess * (rate + 0.1 * typical_worth / usual_length_));
        // Scaling the prices along keeps the same links in use.
        for (double& price : price_)
            price = rate > 0 ? price * (1 + change / rate) : price + change * usual_length_ / 2;
        if (std::isfinite(change)) of_length_ += change;
    }
}

// With y = (1 + s_0 s_i) / 2, a product y_i y_j is (1 + s_0 s_i + s_0 s_j + s_i s_j) / 4. A fixed node has s_i = s_0.
double DegreePrices::add_to(Matrix<double>& matrix, double scale) const {
    if (!matter_) return 0;
    double constant = of_length_ > 0 ? of_length_ * instance_.pruning_length() : 0;
    const auto row = [&](int place) { return place < open_count_ ? place + 1 : 0; };
    const auto add = [&](int i, int j, double amount) {
        if (i == j) return void(constant += amount);
        matrix[j][i] = matrix[i][j] += amount / scale;
    };
    const double width = this->width();
    for (const Candidate& link : links_) {
        const double over = margin(link) + width / 2;
        if (over <= 0) continue;
        const double quarter = (over >= width ? margin(link) : over * over / (2 * width)) / 4;
        constant += quarter;
        add(0, row(link.i), quarter);
        add(0, row(link.j), quarter);
        add(row(link.i), row(link.j), quarter);
    }
    for (int k = 0; k < count_of(nodes_); ++k) {
        constant -= price_[k];
        add(0, row(k), -price_[k]);
    }
    return constant;
}

}  // namespace qstsp
