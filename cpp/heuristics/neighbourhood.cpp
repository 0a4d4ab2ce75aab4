#include "heuristics/neighbourhood.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr int kNeighbours = 12;
constexpr double kCachedCells = 1e6;

}  // namespace

Neighbourhood::Neighbourhood(const Instance& instance)
    : instance_(instance), has_required_links_(!instance.root.links_in.empty()), nearest_(instance.n) {
    set_length_emphasis(1);
    std::vector<double> scratch;
    std::pair<double, int> best[kNeighbours + 1];
    for (int i = 0; i < instance.n; ++i) {
        const double* row = weights(i, scratch);
        // An insertion sort, into a list with one spare place.
        int count = 0;
        double bar = flaw_weight_ / 2;
        for (int j = 0; j < instance.n; ++j) {
            if (row[j] >= bar || j == i || instance.root.nodes[j] == kOut) continue;
            int place = count;
            for (; place > 0 && best[place - 1].first > row[j]; --place) best[place] = best[place - 1];
            best[place] = {row[j], j};
            count = std::min(count + 1, kNeighbours);
            if (count == kNeighbours) bar = best[count - 1].first;
        }
        nearest_[i].resize(count);
        for (int k = 0; k < count; ++k) nearest_[i][k] = best[k].second;
        if (count > 0) {
            const double middling = best[std::min(2, count - 1)].first;
            if (middling > -flaw_weight_ / 2) usual_weight_ += std::abs(middling) / instance.n;
        }
    }
    if (usual_weight_ == 0) usual_weight_ = 1;
}

void Neighbourhood::set_length_emphasis(double emphasis) {
    if (!instance_.shorter_is_cheaper()) {
        const double rate = instance_.dearest > 0 && instance_.longest > 0 ? instance_.dearest / instance_.longest : 1;
        per_cost_ = 1;
        per_length_ = instance_.has_length_limit() ? emphasis * rate : 0;
    }
    const double heaviest = per_length_ * instance_.longest + per_cost_ * instance_.dearest;
    flaw_weight_ = heaviest > 0 ? 16 * heaviest : 1;

    const int n = instance_.n;
    if (1.0 * n * n > kCachedCells) return;
    table_.reshape(n, n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) table_[i][j] = weight(link(i, j));
    }
}

const double* Neighbourhood::weights(int i, std::vector<double>& scratch) const {
    if (!table_.empty()) return table_[i];
    scratch.resize(instance_.n);
    if (instance_.shorter_is_cheaper() && !has_required_links_) {
        instance_.lengths_from(i, scratch.data());
        for (double& value : scratch) value = std::min(value, flaw_weight_);
        scratch[i] = 0;
    } else {
        for (int j = 0; j < instance_.n; ++j) scratch[j] = weight(link(i, j));
    }
    return scratch.data();
}

}  // namespace qstsp
