// Exact pricing by the single ring's set search, with the prices taken off the profits. Its tables stay warm.
#pragma once

#include "design/prices.hpp"
#include "design/ring_book.hpp"
#include "subset/set_search.hpp"

namespace qstsp {

class SetPricer : SetTaker {
  public:
    SetPricer(const DesignInstance& design, int kind, RingBook& book, bool everywhere);

    // Offers every ring of the kind that reaches the harvest's floor. False if the budget ended first: it then leaves
    // in `open` what the next call goes on with. If a tour takes more than `patience`, that call starts afresh.
    bool run(const Prices& prices, Harvest& harvest, std::vector<Subproblem>& open, double patience, Budget& budget);

  private:
    double need() const override;
    bool has_enough() const override { return gave_up_ || harvest_->overflowed(); }
    void take(const Ring& nodes, Budget& budget) override;

    const DesignInstance& design_;
    int kind_;
    RingBook& book_;
    Instance priced_;
    SetSearch search_;

    const Prices* prices_ = nullptr;
    Harvest* harvest_ = nullptr;
    double rounding_ = 0;
    double patience_ = 0;
    bool gave_up_ = false;
};

}  // namespace qstsp
