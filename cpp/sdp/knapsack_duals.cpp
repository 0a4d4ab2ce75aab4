#include "sdp/knapsack_duals.hpp"

#include <algorithm>
#include <numeric>

namespace qstsp {
namespace {

// Chosen on quadratic knapsacks of 100 items. From half to twice these does about as well.
constexpr double kSlackStep = 2, kNodeStep = 4;

}  // namespace

void KnapsackDuals::set_up(const std::vector<int>& fixed, const std::vector<int>& open, int count,
                           const KnapsackState& state) {
    const double capacity = instance_.rules.weigh(fixed, open, count, weights_);
    if (capacity == kInfinity) return weights_.clear();
    const double mean = std::accumulate(weights_.begin(), weights_.end(), 0.0) / open.size();
    middle_ = capacity - mean * count;
    for (double& weight : weights_) weight -= mean, middle_ -= weight / 2;
    of_slack_ = state.of_slack, of_node_.clear();
    for (const int node : open) of_node_.push_back(state.of_node.empty() ? 0 : state.of_node[node]);
}

void KnapsackDuals::save(const std::vector<int>& open, KnapsackState& state) const {
    if (!matter()) return;
    state.of_slack = of_slack_, state.of_node.resize(instance_.n);
    for (int k = 0; k < count_of(open); ++k) state.of_node[open[k]] = of_node_[k];
}

// Times the sign of row i, the slack is middle s_0 s_i - sum(w_j s_i s_j) / 2. Row 0 gives the slack itself.
void KnapsackDuals::step(const Matrix<float>& products, double scale) {
    const int m = count_of(weights_);
    const auto signed_slack = [&](int i) {
        return middle_ * products[i][0] -
               std::inner_product(weights_.begin(), weights_.end(), products[i] + 1, 0.0) / 2;
    };
    const double squares = std::inner_product(weights_.begin(), weights_.end(), weights_.begin(), middle_ * middle_);
    const double rate = scale / (squares + 1e-12), slack = signed_slack(0);
    of_slack_ = std::max(0.0, of_slack_ - kSlackStep * rate * std::sqrt(m) * slack);
    for (int k = 0; k < m; ++k)
        of_node_[k] = std::max(0.0, of_node_[k] - kNodeStep * rate * (slack + signed_slack(k + 1)) / 2);
}

// y_i times the slack is half of the slack plus half of that times the sign.
double KnapsackDuals::add_to(Matrix<double>& matrix, double scale) const {
    const int m = count_of(weights_);
    if (m == 0) return 0;
    const double on_slack = of_slack_ + std::accumulate(of_node_.begin(), of_node_.end(), 0.0) / 2;
    double constant = on_slack * (middle_ + kRounding * (1 + m));  // no weight is over 2
    for (int i = 0; i < m; ++i) {
        double* row = matrix[i + 1];
        const double linear = (of_node_[i] * middle_ - on_slack * weights_[i]) / (2 * scale), diagonal = row[i + 1];
        row[0] += linear, matrix[0][i + 1] += linear;
        const double dual = of_node_[i] / (4 * scale), weight = weights_[i] / (4 * scale);
        for (int j = 0; j < m; ++j) row[j + 1] -= dual * weights_[j] + weight * of_node_[j];
        row[i + 1] = diagonal, constant -= of_node_[i] * weights_[i] / 4;
    }
    return constant;
}

}  // namespace qstsp
