// Cheapest ways for a ring of a draft, where a duct that another leg uses needs no digging.
#pragma once

#include <array>
#include <vector>

#include "model/frontier.hpp"
#include "trench/trench_draft.hpp"

namespace qstsp {

// Makes the steps of a way that leads to `end` into those of the way back.
void reverse_steps(std::vector<RouteStep>& steps, int end);

class TrenchWays {
  public:
    TrenchWays(const TrenchInstance& trench, TrenchDraft& draft);

    // A duct's price is its cable, plus these times its length and what it would cost to dig, plus its toll.
    double length_rate = 0, dig_rate = 1;
    std::vector<double> tolls;  // infinity closes a duct

    // How far the LP digs each duct. So much of its digging, times `luring`, is left out of its price.
    std::vector<float> lure;
    double luring = 0;

    double dig_share(int duct) const { return dig_rate - luring * lure[duct]; }

    double price(const Graph::Arc& arc) const {
        return rate_ * arc.weight + length_rate * arc.length + dig_share(arc.duct) * draft_.undug[arc.duct] +
               tolls[arc.duct];
    }

    // From the start of a gap up to its end, clear of the ring's other junctions. False if there is no way.
    bool bridge(int ring, int gap, std::vector<RouteStep>& steps);

    // Dijkstra's algorithm. It does not go on from a junction for which `is_end` holds, or from one off the ground.
    // `visit` is told each junction and its distance, nearest first, and returns whether to go on.
    void explore(int start, auto is_end, auto visit);

    // These are about the last `explore`.
    double distance(int junction) const { return first_[junction].distance; }
    bool part_at_once(int a, int b) const { return first_[a].branch != first_[b].branch; }

    // Given the way to `end`, finds second ways that make a pair with no other junction in common, as Suurballe does.
    // The first may be changed for that. `visit` is told each other end, or `end` itself if both may go there, with
    // the price of the pair. It returns a new `most`, by which that price may be over the sum of the two distances.
    void explore_again(int end, bool may_meet, auto is_end, double most, auto visit);

    // The steps from one end, by the start, up to the other. `again` if they are from `explore_again`.
    void pair(int end, int other, bool again, std::vector<RouteStep>& steps);

  private:
    struct Reached {
        double distance;
        int duct;    // by which it was reached
        int branch;  // in the first search, the duct by which its way leaves the start. In the second, see there
        unsigned search = 0;
    };

    void begin(std::vector<Reached>& labels, unsigned& search, int start);
    double potential(int junction) const {
        return first_[junction].search == first_search_ ? std::min(first_[junction].distance, radius_) : radius_;
    }
    int before(int junction) const { return trench_.ducts[first_[junction].duct].other(junction); }

    const TrenchInstance& trench_;
    TrenchDraft& draft_;
    double rate_;
    std::vector<char> off_ground_, on_first_, taken_;
    std::vector<Reached> first_, second_;
    unsigned first_search_ = 0, second_search_ = 0;
    int start_ = -1;
    double radius_ = 0;  // all that is nearer has been settled
    Frontier frontier_, far_frontier_;
};

void TrenchWays::explore(int start, auto is_end, auto visit) {
    begin(first_, first_search_, start_ = start);
    int settled = 0;
    while (!frontier_.empty()) {
        const auto [paid, here] = frontier_.pop();
        if (paid > first_[here].distance) continue;
        radius_ = paid, ++settled;
        if (!visit(here, paid)) break;
        if (here != start && (off_ground_[here] || is_end(here))) continue;
        for (const Graph::Arc& arc : trench_.graph.at(here)) {
            const double distance = paid + std::max(price(arc), 0.0);
            Reached& label = first_[arc.to];
            if (distance >= (label.search == first_search_ ? label.distance : kInfinity)) continue;
            label = {distance, arc.duct, here == start ? arc.duct : first_[here].branch, first_search_};
            frontier_.push(distance, arc.to);
        }
    }
    draft_.nanoseconds += 100 + 85 * settled;
}

// A way that runs into the first one must follow that backwards for a while. So it is taken straight to the junction
// before, and `branch` says where it ran in. Prices are reduced by the first search's distances, so none is negative.
void TrenchWays::explore_again(int end, bool may_meet, auto is_end, double most, auto visit) {
    for (int at = end; at != start_; at = before(at)) on_first_[at] = true;
    begin(second_, second_search_, start_);
    const auto reach = [&](int junction, double distance, int duct, int by) {
        Reached& label = second_[junction];
        if (distance >= (label.search == second_search_ ? label.distance : kInfinity)) return;
        label = {distance, duct, by, second_search_};
        frontier_.push(distance, junction);
    };
    int settled = 0;
    while (!frontier_.empty()) {
        const auto [paid, here] = frontier_.pop();
        if (paid >= most) break;
        if (paid > second_[here].distance) continue;
        ++settled;
        if (here != start_ && is_end(here)) {
            most = visit(here, distance(end) + paid + potential(here));
            continue;
        }
        if (off_ground_[here] && here != start_) continue;
        if (on_first_[here]) reach(before(here), paid, first_[here].duct, -1);
        for (const Graph::Arc& arc : trench_.graph.at(here)) {
            if ((on_first_[arc.to] && first_[arc.to].duct == arc.duct) ||
                (on_first_[here] && first_[here].duct == arc.duct))
                continue;
            const double distance = paid + std::max(price(arc) + potential(here) - potential(arc.to), 0.0);
            if (on_first_[arc.to] && !(may_meet && arc.to == end)) {
                reach(before(arc.to), distance, arc.duct, arc.to);
            } else {
                reach(arc.to, distance, arc.duct, -1);
            }
        }
    }
    for (int at = end; at != start_; at = before(at)) on_first_[at] = false;
    draft_.nanoseconds += 200 + 110 * settled;
}

}  // namespace qstsp
