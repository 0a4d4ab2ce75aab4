#include "model/instance.hpp"

#include <algorithm>
#include <numeric>

namespace qstsp {
namespace {

// Watches coefficients go by, and finds their common step and their usual size.
struct Survey {
    bool integral = true;
    std::int64_t divisor = 0;
    std::vector<double> sample;

    void divide(double coefficient) {
        if (!integral || coefficient == 0) return;
        integral = std::abs(coefficient) < 0x1p53 && static_cast<std::int64_t>(coefficient) == coefficient;
        if (integral && divisor != 1) divisor = std::gcd(divisor, static_cast<std::int64_t>(coefficient));
    }

    void note(double coefficient) {
        if (coefficient != 0) sample.push_back(std::abs(coefficient));
    }
};

// Short arcs, which are most, take the arcsine's series: it vectorises, and is exact to the last digit up to 1/4.
QSTSP_VECTORISED void chords_to_arcs(double* row, int count, double diameter) {
    constexpr int kTerms = 13;
    double terms[kTerms] = {1};
    for (int k = 1; k < kTerms; ++k) terms[k] = terms[k - 1] * (2 * k - 1) * (2 * k - 1) / (2 * k * (2 * k + 1));
    for (int j = 0; j < count; ++j) {
        double sum = 0;
#pragma GCC unroll 16
        for (int k = kTerms - 1; k >= 0; --k) sum = sum * row[j] * row[j] + terms[k];
        row[j] = row[j] <= 0.25 ? diameter * sum * row[j] : -row[j];
    }
    for (int j = 0; j < count; ++j) {
        if (row[j] < 0) row[j] = diameter * std::asin(std::min(-row[j], 1.0));
    }
}

}  // namespace

bool Instance::is_symmetric() const {
    constexpr int kTile = 32;  // its rows and its columns both stay in the cache
    bool same = true;
    for (const double* table : {length_table, cost_table, revenue_table}) {
        for (int first = 0; table && first < n; first += kTile) {
            for (int i = first; i < n; ++i) {
                for (int j = first; j < std::min(i, first + kTile); ++j) same &= table[cell(i, j)] == table[cell(j, i)];
            }
        }
    }
    return same;
}

void Instance::require_links(std::vector<Link> links) {
    root.links_in = std::move(links);
    partners.assign(n, {-1, -1});
    for (const auto& [i, j] : root.links_in) {
        assert(partners[i][1] < 0 && partners[j][1] < 0);
        partners[i][partners[i][0] >= 0] = j;
        partners[j][partners[j][0] >= 0] = i;
    }
}

void Instance::measure() {
    require_links(root.links_in);
    Survey survey;
    double earnings = 0, cheapest = 0;
    // Distances between points all exist, and are too many to visit.
    const bool skim = !length_table && !cost_table && !revenue_table && max_link_length == kInfinity;
    for (int i = 0; i < n; ++i) {
        survey.divide(profit[i]);
        survey.note(profit[i]);
        earnings += std::max(profit[i], 0.0);
        const int stride = 1 + (n - i) / 8;
        for (int j = i + 1; j < n; j += stride) {
            survey.note(revenue(i, j));
            if (const double leg = length(i, j); leg < kInfinity) survey.note(cost(i, j, leg));
        }
        for (int j = i + 1; j < n && !skim; ++j) {
            survey.divide(revenue(i, j));
            earnings += std::max(revenue(i, j), 0.0);
            worst_penalty = std::max(worst_penalty, -revenue(i, j));
            const double leg = length(i, j);
            if (leg == kInfinity) continue;
            const double price = cost(i, j, leg);
            if (!ducts) survey.divide(price);
            cheapest = std::min(cheapest, price);
            link_count += 1;
            longest = std::max(longest, leg);
            costliest = std::max(costliest, std::abs(price));
        }
    }
    if (skim) {
        for (int j = 1; j < n; ++j) longest = std::max(longest, 2 * distance(0, j));  // by the triangle inequality
        link_count = 0.5 * n * (n - 1);
        costliest = std::abs(cost_per_length) * longest;
        cheapest = std::min(0.0, cost_per_length * longest);
        survey.integral = survey.integral && cost_per_length == 0;
    }
    // The relaxation's figures say nothing of what a route can cost.
    for (int junction = 0; ducts && junction < ducts->whole.size(); ++junction) {
        for (const Graph::Arc& arc : ducts->whole.at(junction)) survey.divide(ducts->rate * arc.weight);
    }
    for (int i = 0; ducts && i < n; ++i) survey.divide(ducts->spur_cost[i]);
    root.bound = (earnings - rules.sizes.most * cheapest) * (1 + kOptimality);
    step = survey.integral ? static_cast<double>(std::max<std::int64_t>(survey.divisor, 1)) : 0;
    if (auto& sample = survey.sample; !sample.empty()) {
        std::nth_element(sample.begin(), sample.begin() + sample.size() / 2, sample.end());
        typical = sample[sample.size() / 2];
        smallest = *std::min_element(sample.begin(), sample.end());
    }
}

QSTSP_VECTORISED void Instance::lengths_from(int i, double* row) const {
    if (length_table) {
        std::copy_n(length_table + cell(i, 0), n, row);
    } else {
        const double *xs = points[0].data(), *ys = points[1].data(), *zs = points[2].data();
        const double x = xs[i], y = ys[i], z = zs[i];
        for (int j = 0, count = n; j < count; ++j) {
            row[j] = std::sqrt((x - xs[j]) * (x - xs[j]) + (y - ys[j]) * (y - ys[j]) + (z - zs[j]) * (z - zs[j]));
        }
        if (sphere_diameter > 0) chords_to_arcs(row, n, sphere_diameter);
        for (int j = 0; j < n && is_joined(i, i); ++j) row[j] = joined[j] ? 0 : row[j];
    }
    const double longest_usable = max_link_length;
    for (int j = 0, count = n; j < count && longest_usable < kInfinity; ++j)
        row[j] = row[j] <= longest_usable ? row[j] : kInfinity;
    row[i] = kInfinity;
}

std::optional<Valuation> Instance::evaluate(const Ring& ring, const Route& route) const {
    if (ring.empty()) return may_build_nothing && route.empty() ? std::optional(Valuation{0, 0}) : std::nullopt;
    const int count = count_of(ring);
    std::vector<char> chosen(n, false);
    for (const int node : ring) {
        if (node < 0 || node >= n || chosen[node] || root.nodes[node] == kOut) return std::nullopt;
        chosen[node] = true;
    }
    for (int node = 0; node < n; ++node) {
        if (root.nodes[node] == kIn && !chosen[node]) return std::nullopt;
    }

    if (!rules.allow(count, [&](int node) { return chosen[node]; })) return std::nullopt;

    Valuation total{0, 0};
    const auto add = [&total](double term) { total.value += term, total.size += std::abs(term); };
    double total_length = 0;
    int required_links = 0;
    for (int k = 0; k < count; ++k) {
        const int i = ring[k], j = ring[(k + 1) % count];
        const double leg = ducts ? ducts->spur_length[i] : length(i, j);
        if (leg == kInfinity) return std::nullopt;
        total_length += leg;
        required_links += is_required(i, j);
        add(profit[i]);
        add(ducts ? -ducts->spur_cost[i] : -cost(i, j, leg));
        for (int other = 0; other < k && revenue_table; ++other) add(revenue(i, ring[other]));
    }
    if (ducts) {
        const auto extent = ducts->measure(route, ring);
        if (!extent) return std::nullopt;
        total_length += extent->length;
        add(-ducts->rate * extent->weight);
    }
    if (total_length > accepted_length() || required_links < count_of(root.links_in)) return std::nullopt;
    return total;
}

std::vector<std::vector<int>> adjacency(const Instance& instance) {
    std::vector<std::vector<int>> neighbours(instance.n);
    for (int i = 0; i < instance.n; ++i) {
        for (int j = 0; j < instance.n; ++j) {
            if (i != j && instance.length(i, j) < kInfinity) neighbours[i].push_back(j);
        }
    }
    return neighbours;
}

}  // namespace qstsp
