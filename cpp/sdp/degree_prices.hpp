// The multipliers of the degree rows and of the length limit, and the bonuses that they give to pairs.
#pragma once

#include <vector>

#include "model/instance.hpp"

namespace qstsp {

class DegreePrices {
  public:
    struct State {
        std::vector<double> of_node;  // for each node of the problem; empty at first
        double of_length = 0;
    };

    explicit DegreePrices(const Instance& instance);

    // False where links cost nothing and no limit binds them: then there is nothing to price.
    bool matter() const { return matter_; }

    void set_up(const std::vector<int>& fixed, const std::vector<int>& open, const State& state);
    void save(State& state) const;

    // Moves the prices towards degree 2 and the length limit, given the products of the open nodes' vectors.
    void step(const Matrix<float>& products, double typical_worth);

    // Adds the bonuses and prices, in terms of signs and divided by `scale`. Returns the constant, undivided.
    double add_to(Matrix<double>& matrix, double scale) const;

    int link_count() const { return count_of(links_); }

    // Lists the links that earn a bonus, or nearly do. Only after this does `add_to` cover every link.
    void find_links();

  private:
    // Ends are places in `nodes_`: first the open nodes, then the fixed ones.
    struct Candidate {
        int i, j;
        double cost, length;
    };

    double margin(const Candidate& link) const {
        return price_[link.i] + price_[link.j] - link.cost - of_length_ * link.length;
    }
    double width() const;

    const Instance& instance_;
    bool matter_;
    std::vector<int> nodes_;
    int open_count_ = 0;
    std::vector<double> price_;
    double of_length_ = 0;
    double usual_cost_ = 0;
    double usual_length_ = 0;
    std::vector<Candidate> links_;
};

}  // namespace qstsp
