#include "sdp/semidefinite_bound.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <limits>
#include <numeric>

#include "sdp/centre.hpp"

namespace qstsp {
namespace {

constexpr int kStepsInRound = 14;
constexpr int kStepsBetweenDuals = 2;
constexpr int kSettlingSweeps = 26;
constexpr int kMostRounds = 60;
constexpr float kTriangleStep = 0.11;
constexpr int kNewTrianglesEachNode = 5;

// Branch when this many more rounds like the last would not prune. With node cuts, a branch gains more.
constexpr double kHope = 7.5, kHopeWithNodeCuts = 4;

// With more links for each node, the cuts are too large to repay their cost.
constexpr int kMostLinksForNodeCuts = 6;

}  // namespace

SemidefiniteBound::SemidefiniteBound(const Instance& instance, bool everywhere)
    : instance_(instance), duals_(instance), knapsack_(instance) {
    const bool is_sparse = everywhere || instance.link_count <= kMostLinksForNodeCuts * instance.n;
    if (is_sparse && !instance.ducts && !instance.is_complete()) node_cuts_.emplace(instance);
}

void SemidefiniteBound::vet(SemidefiniteStart& start, const std::vector<std::uint8_t>& states) {
    node_cuts_ ? node_cuts_->vet(states, start.node_cuts) : start.node_cuts.clear();
}

void SemidefiniteBound::set_up(const std::vector<int>& fixed, const std::vector<int>& open, int size) {
    const int m = count_of(open);
    order_ = m + 1;
    balance_ = 2 * (size - count_of(fixed)) - m;
    revenue_.assign(order_, order_, 0);
    double constant = 0;
    for (int a = 0; a < count_of(fixed); ++a) {
        constant += instance_.profit[fixed[a]];
        for (int b = 0; b < a; ++b) constant += instance_.revenue(fixed[a], fixed[b]);
    }
    for (int i = 1; i <= m; ++i) {
        double gain = instance_.profit[open[i - 1]], sum = 0;
        for (const int node : fixed) gain += instance_.revenue(open[i - 1], node);
        for (int j = 1; j <= m; ++j) sum += revenue_[i][j] = instance_.revenue(open[i - 1], open[j - 1]) / 4;
        constant += gain / 2 + sum / 2;
        revenue_[i][0] = gain / 2 + sum;
    }
    revenue_constant_ = constant + centre(revenue_, order_, balance_);
    double squares = 0;
    for (int i = 1; i <= m; ++i)
        squares = std::inner_product(revenue_[i] + 1, revenue_[i] + order_, revenue_[i] + 1, squares);
    scale_ = std::max(std::sqrt(squares) / m, 1e-3 * instance_.typical);
    for (int i = 0; i <= m; ++i) {
        for (int j = 0; j <= m; ++j) revenue_[i][j] /= scale_;
    }
}

void SemidefiniteBound::restore(const std::vector<int>& open, const SemidefiniteStart& start) {
    vectors_.of.assign(1, Vector{{1}});
    for (const int node : open)
        vectors_.of.push_back(start.vectors.empty() ? scattered_vector(node) : start.vectors[node]);
    vectors_.multiplier = start.size_multiplier;
    vectors_.balance = static_cast<float>(balance_);

    std::vector<std::int16_t> row(instance_.n + 1, -1);
    row[0] = 0;
    for (int k = 0; k < count_of(open); ++k) row[open[k] + 1] = static_cast<std::int16_t>(k + 1);
    triangles_.rows.clear();
    for (Triangle triangle : start.triangles) {
        triangle.i = row[triangle.i + 1], triangle.j = row[triangle.j + 1], triangle.k = row[triangle.k + 1];
        if (std::min({triangle.i, triangle.j, triangle.k}) >= 0) triangles_.rows.push_back(triangle);
    }
}

void SemidefiniteBound::save(const std::vector<int>& open, SemidefiniteStart& start) const {
    start.vectors.resize(instance_.n);
    for (int k = 0; k < count_of(open); ++k) start.vectors[open[k]] = vectors_.of[k + 1];
    start.size_multiplier = vectors_.multiplier;
    start.triangles = triangles_.rows;
    const auto node = [&](int row) { return static_cast<std::int16_t>(row == 0 ? -1 : open[row - 1]); };
    for (Triangle& triangle : start.triangles) {
        triangle.i = node(triangle.i), triangle.j = node(triangle.j), triangle.k = node(triangle.k);
    }
    duals_.save(start.duals);
    knapsack_.save(open, start.knapsack);
    if (node_cuts_) start.node_cuts = node_cuts_->saved();
}

QSTSP_VECTORISED void SemidefiniteBound::update_duals() {
    objective_ = revenue_;
    constant_ = revenue_constant_ + duals_.add_to(objective_, scale_) + knapsack_.add_to(objective_, scale_);
    rounded_.reshape(order_, order_);
    for (int cell = 0; cell < order_ * order_; ++cell) rounded_[0][cell] = static_cast<float>(objective_[0][cell]);
}

void SemidefiniteBound::assemble() {
    matrix_ = rounded_;
    rows_constant_ = triangles_.add_to(matrix_) + (node_cuts_ ? node_cuts_->add_to(matrix_) : 0);
}

// What the bound would be if the vectors had converged.
double SemidefiniteBound::estimate(Budget& budget) {
    const std::vector<double> pulls = vectors_.pulls(matrix_);
    budget.charge(0.7 * order_ * order_);
    return constant_ + scale_ * (rows_constant_ + std::accumulate(pulls.begin(), pulls.end(), 0.0) / 2);
}

double SemidefiniteBound::certify(Budget& budget) {
    Matrix<double> exact = objective_;
    double sum = 2 * (triangles_.add_to(exact) + (node_cuts_ ? node_cuts_->add_to(exact) : 0));
    const std::vector<double> pulls = vectors_.pulls(matrix_);
    Eigen::MatrixXd matrix = Eigen::Map<Eigen::MatrixXd>(exact[0], order_, order_);
    for (int i = 0; i < order_; ++i) matrix(i, i) -= pulls[i], sum += pulls[i];
    const double size =
        matrix.cwiseAbs().sum() + std::abs(sum) + (std::abs(constant_) + std::abs(revenue_constant_)) / scale_;
    if (!std::isfinite(size)) return kInfinity;

    Eigen::VectorXd normal = Eigen::VectorXd::Ones(order_);
    normal(0) = -balance_;
    normal.normalize();
    Eigen::VectorXd image = matrix * normal;
    image -= normal * (normal.dot(image) / 2);
    matrix -= normal * image.transpose() + image * normal.transpose();  // projected onto the plane from both sides

    budget.charge(order_ * order_ * (80 + 0.5 * order_));
    // These are the solver's own steps. Taken apart, they spare the compiler its code for eigenvectors.
    const double unit = std::max(matrix.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
    const Eigen::Tridiagonalization<Eigen::MatrixXd> reduced(matrix /= unit);
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
    solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal(), Eigen::EigenvaluesOnly);
    if (solver.info() != Eigen::Success) return kInfinity;
    const double largest = unit * solver.eigenvalues().maxCoeff();
    return constant_ + scale_ * ((sum + order_ * largest) / 2 + order_ * kRounding * size);
}

void SemidefiniteBound::sweep(int times, Budget& budget, bool overshoots) {
    for (int k = 0; k < times; ++k) vectors_.sweep(matrix_, overshoots);
    budget.charge(times * order_ * (order_ + 90.0));
}

// Makes the matrices cover every link at the present duals, as a certificate needs.
void SemidefiniteBound::renew(Budget& budget) {
    duals_.find_links();
    update_duals();
    assemble();
    budget.charge(12.0 * order_ * order_);
}

// The vectors and the multipliers take turns. Returns the estimate at the end.
double SemidefiniteBound::run_round(int size, Budget& budget) {
    const double cells = 1.0 * order_ * order_;
    for (int step = 0; step < kStepsInRound; ++step) {
        vectors_.multiply();
        if (step == 0) triangles_.separate(vectors_.products, order_, kNewTrianglesEachNode * order_);
        triangles_.step(vectors_.products, kTriangleStep);
        if (node_cuts_ && step == 0) node_cuts_->separate(vectors_.products, budget);
        if (node_cuts_) node_cuts_->step(vectors_.products, budget);
        if ((duals_.matter() || knapsack_.matter()) && step % kStepsBetweenDuals == 0) {
            if (knapsack_.matter()) knapsack_.step(vectors_.products, scale_), budget.charge(2 * cells);
            if (duals_.matter()) duals_.step(vectors_.products, 4 * scale_ * size);
            if (duals_.matter() && step == 0)
                duals_.separate(vectors_.products), budget.charge(100 * duals_.link_count());
            update_duals();
            budget.charge(2 * cells + 50 * duals_.link_count());
        }
        assemble();
        sweep(1, budget, !has_node_cuts());  // their multipliers would swing ever wider
        budget.charge(1.5 * cells + 14.0 * triangles_.rows.size());
    }
    budget.charge(cells * (25 + 0.15 * order_));
    triangles_.average(kStepsInRound);
    if (node_cuts_) node_cuts_->average(kStepsInRound);
    renew(budget);
    sweep(2, budget);
    return estimate(budget);
}

// Lets the vectors settle with the multipliers held still, and certifies if the estimate is then under `worthwhile`.
// The settled vectors break the triangle rows, so the search goes on from the earlier ones.
double SemidefiniteBound::settle(double worthwhile, Budget& budget) {
    const Vectors earlier = vectors_;
    sweep(kSettlingSweeps, budget);
    const double bound = estimate(budget) < worthwhile ? certify(budget) : kInfinity;
    vectors_ = earlier;
    return bound;
}

SemidefiniteBound::Certificate SemidefiniteBound::solve(const std::vector<int>& fixed, std::vector<int> open, int size,
                                                        double cutoff_bound, const std::vector<double>& remoteness,
                                                        SemidefiniteStart& start, Budget& budget) {
    assert(open.size() >= 2 && count_of(fixed) <= size && size <= count_of(fixed) + count_of(open));
    std::ranges::sort(open);  // keeps the inherited triangles in order
    const bool cold = start.vectors.empty();
    set_up(fixed, open, size);
    restore(open, start);
    duals_.set_up(fixed, open, start.duals);
    knapsack_.set_up(fixed, open, size - count_of(fixed), start.knapsack);
    if (node_cuts_) node_cuts_->set_up(fixed, open, balance_, start.node_cuts);
    renew(budget);
    sweep(cold ? 12 : 2, budget);

    double bound = kInfinity, last = kInfinity, progress = 0;
    for (int round = 0; round < kMostRounds && !budget.interrupted(); ++round) {
        const double now = run_round(size, budget);
        if (now < cutoff_bound) bound = std::min(bound, settle(cutoff_bound, budget));
        if (bound < cutoff_bound) return {bound, open[0]};
        progress = round <= 1 ? last - now : (progress + last - now) / 2;
        last = now;
        if (round >= (cold ? 6 : 2) && (has_node_cuts() ? kHopeWithNodeCuts : kHope) * progress < now - cutoff_bound)
            break;
    }
    // This bound prunes nothing, but without it the reported gap would be the far wider one of the cheap bounds.
    bound = std::min(bound, settle(kInfinity, budget));
    save(open, start);

    // Branch on the likeliest node: leaving it out is soon pruned, and taking it in leaves the warm start good. A far
    // node narrows the choice much more than a near one, unless it is as good as chosen.
    const auto score = [&](int k) {
        const double lean = vectors_.of[k + 1].at[0];
        return remoteness.empty() ? lean : (1 + lean) * std::sqrt(1.05 - lean) * remoteness[open[k]];
    };
    int best = 0;
    for (int k = 1; k < count_of(open); ++k) best = score(k) > score(best) ? k : best;
    return {bound, open[best]};
}

}  // namespace qstsp
