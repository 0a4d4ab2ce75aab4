// How the local search makes a network whole again.
#include <algorithm>
#include <bit>
#include <climits>

#include "model/shared_risks.hpp"
#include "trench/trench_search.hpp"

namespace qstsp {
namespace {

// The chances that a step sees digging as cheaper, down to a share; that it favours the LP's trench; that it serves the
// heaviest sites first; that it overlooks a ring; and that it tries a new ring for a site that breaks a limit.
constexpr double kDiscounting = 0.3, kLeastDigRate = 0.3, kLuring = 0.6, kHeavyFirst = 0.3, kBlink = 0.03,
                 kRelief = 0.1;

constexpr int kRingsWithRoom = 3;

// Dug trenches are cheap to follow, so a search that went by price alone would flood them. Once it has a first find, it
// settles only a few more junctions.
int enough_after(int settled) { return settled + settled / 5 + 7; }

// A route that breaks a shared risk is laid again so many times, with one more duct closed each time.
constexpr int kClearingTries = 8;

template <typename T>
void shuffle(std::vector<T>& items, Random& random) {
    for (int k = count_of(items); k > 1; --k) std::swap(items[k - 1], items[random.below(k)]);
}

}  // namespace

// The first leg in a new trench pays for all who follow it. So sometimes digging is made to look cheaper.
bool TrenchSearch::recreate() {
    ways_.dig_rate = random_.chance(kDiscounting) ? kLeastDigRate + (1 - kLeastDigRate) * random_.uniform() : 1;
    if (is_guided_ && random_.chance(kLuring)) ways_.dig_rate = 1, ways_.luring = random_.uniform();
    const double limit = trench_.shared.max_length;
    ways_.length_rate =
        limit < kInfinity && limit > 0 && random_.chance(0.5) ? random_.uniform() * 10 * penalty_ / limit : 0;
    const bool is_bridged = bridge_gaps();
    if (is_bridged) {
        shuffle(waiting_, random_);
        if (random_.chance(kHeavyFirst))
            std::ranges::stable_sort(waiting_, std::greater{}, [&](int site) { return trench_.shares[0][site]; });
        // Sites may pay for a trench together, and not one by one.
        int forced = wants_new_ring_ || random_.chance(0.3) ? 1 + random_.below(count_of(waiting_)) : 0;
        for (const int site : waiting_)
            insert(site, trench_.is_required(site) || forced-- > 0, std::exchange(wants_new_ring_, false));
    }
    for (const int duct : closed_) ways_.tolls[duct] = 0;
    closed_.clear();
    ways_.dig_rate = 1, ways_.luring = 0;
    return is_bridged;
}

bool TrenchSearch::bridge_gaps() {
    std::vector<std::pair<int, int>> gaps;
    for (const int ring : draft_.touched()) {
        for (const auto& [junction, duct] : draft_.rings[ring].steps) {
            if (duct == kGap) gaps.emplace_back(ring, junction);
        }
    }
    shuffle(gaps, random_);
    return std::ranges::all_of(gaps, [&](const auto& gap) {
        const std::vector<RouteStep>& laid = draft_.rings[gap.first].steps;
        return bridge(gap.first,
                      static_cast<int>(std::ranges::find(laid, gap.second, &RouteStep::junction) - laid.begin()));
    });
}

// A kept ring has its cables already.
void TrenchSearch::price_for(int ring, int sign) {
    if (!draft_.is_kept(ring)) return;
    for (const int duct : trench_.kept[ring].ducts) {
        if (ways_.tolls[duct] < kInfinity) ways_.tolls[duct] = sign > 0 ? -trench_.ducts[duct].cable : 0;
    }
    draft_.nanoseconds += 2 * trench_.kept[ring].ducts.size();
}

bool TrenchSearch::bridge(int ring, int gap) {
    price_for(ring, 1);
    const bool is_found = ways_.bridge(ring, gap, way_);
    price_for(ring, -1);
    if (!is_found) return false;
    draft_.replace(ring, gap, gap + 1, way_);
    for (const RouteStep& own : way_) laid_at_[own.duct] = steps;
    return true;
}

// The new legs are laid once more, each beside all the others. The old way is still there, so none fails.
void TrenchSearch::tidy() {
    for (const int ring : draft_.touched()) {
        const std::vector<RouteStep>& laid = draft_.rings[ring].steps;
        for (int k = count_of(laid) - 1; k >= 0; --k) {
            if (laid_at_[laid[k].duct] != steps) continue;
            lift_leg(ring, k);
            const auto gap = std::ranges::find(laid, kGap, &RouteStep::duct);
            if (gap == laid.end()) continue;
            k = static_cast<int>(gap - laid.begin());
            [[maybe_unused]] const bool is_found = bridge(ring, k);
            assert(is_found);
        }
    }
}

// False leaves the ring broken.
bool TrenchSearch::keep_clear(int ring) {
    const SharedRisks* risks = trench_.shared.ducts->core_risks.get();
    const std::vector<RouteStep>& laid = draft_.rings[ring].steps;
    if (!risks || laid.empty()) return true;
    bool is_clear = false;
    for (int attempt = 0; attempt <= kClearingTries; ++attempt) {
        Route route;
        for (const RouteStep& own : laid) route.push_back(own.junction);
        draft_.nanoseconds += 500 + 100 * route.size();
        const auto breach = risks->find_breach(trench_.graph, route, true);
        if ((is_clear = !breach) || attempt == kClearingTries) break;
        const int step = breach->steps[random_.below(2)], duct = laid[step].duct;
        ways_.tolls[duct] = kInfinity, closed_.push_back(duct);
        lift_leg(ring, step);
        const auto gap = std::ranges::find(laid, kGap, &RouteStep::duct);
        if (gap == laid.end() || !bridge(ring, static_cast<int>(gap - laid.begin()))) break;
    }
    for (const int duct : closed_) ways_.tolls[duct] = 0;
    closed_.clear();
    return is_clear;
}

// All that serving the site on this ring costs, but for the route.
double TrenchSearch::penalty_for(int ring, int site) const {
    const LaidRing& own = draft_.rings[ring];
    const double breach = own.sums.if_added(site) + own.sums.is_full() - own.sums.is_short();
    return penalty_ * breach - draft_.gain(ring, site);
}

void TrenchSearch::insert(int site, bool forced, bool on_new_ring) {
    Insertion& best = insertion_;
    best.cost = forced ? kInfinity : 0, best.ring = -1, best.nodes.clear();
    const bool may_open = draft_.ring_count < trench_.design.max_rings;
    if (on_new_ring && may_open) try_new_ring(site);
    if (best.nodes.empty()) {
        find_near_rings(site);
        for (const auto& [ring, distance] : near_rings_) {
            if (penalty_for(ring, site) + 0.5 * distance >= best.cost) continue;
            if (random_.chance(kBlink) && !is_building_) continue;
            try_detour(ring, site);
        }
        const bool breaks = best.ring < 0 || draft_.rings[best.ring].sums.if_added(site) > 0 ||
                            draft_.rings[best.ring].sums.is_full() || trench_.shared.has_length_limit();
        if (may_open && forced && (best.ring < 0 || (breaks && (is_building_ || random_.chance(kRelief)))))
            try_new_ring(site);
    }
    if (!best.nodes.empty()) {
        draft_.open(best.nodes, best.steps);
    } else if (best.ring >= 0) {
        draft_.replace(best.ring, best.first, best.last, best.steps);
        draft_.add(best.ring, site);
    } else {
        return;
    }
    for (const RouteStep& own : best.steps) laid_at_[own.duct] = steps;
}

// Nearest first, until a few of them have room.
void TrenchSearch::find_near_rings(int site) {
    near_rings_.clear();
    if (draft_.ring_count == 0) return;
    std::vector<std::uint64_t> met(draft_.passing(0).size(), 0);
    int with_room = 0;
    int settled = 0, enough = INT_MAX;
    double most = kInfinity;
    ways_.explore(
        trench_.entry[site], [](int) { return false; },
        [&](int junction, double distance) {
            for (int word = 0; const std::uint64_t passing : draft_.passing(junction)) {
                for (std::uint64_t fresh = passing & ~met[word]; fresh; fresh &= fresh - 1) {
                    const int ring = 64 * word + std::countr_zero(fresh);
                    near_rings_.emplace_back(ring, distance);
                    const RuleSums& sums = draft_.rings[ring].sums;
                    const double breach = sums.if_added(site) + sums.is_full();
                    with_room += breach <= 0;
                    if (breach <= 0) enough = std::min(enough, enough_after(settled));
                    if (scale_ > 0 || breach <= 0)
                        most = std::min(most, 1.5 * distance + std::max(breach, 0.0) * penalty_ + 0.5 * scale_);
                }
                met[word++] |= passing;
            }
            return ++settled < enough && distance <= most && with_room < kRingsWithRoom &&
                   count_of(near_rings_) < draft_.ring_count;
        });
}

// The ring leaves one of its legs for the site, and comes back to the same leg. What lies between is saved.
void TrenchSearch::try_detour(int ring, int site) {
    Insertion& best = insertion_;
    const LaidRing& own = draft_.rings[ring];
    const std::vector<RouteStep>& laid = own.steps;
    const int count = count_of(laid), start = trench_.entry[site];
    const double fixed = penalty_for(ring, site), spur = trench_.shared.ducts->spur_length[site];
    const auto overlength = [&](double more) {
        return penalty_ * (draft_.overlength(own.length + spur + more) - draft_.overlength(own.length));
    };
    if (draft_.passes(ring, start)) {
        if (const double cost = fixed + overlength(0); cost < best.cost) best = {cost, ring};
        return;
    }

    // Up to each place: the price of the steps, and the number of stops. The last place is the first again.
    saved_.resize(count + 1), leg_.resize(count + 1);
    saved_[0] = 0, leg_[0] = 1;
    for (int k = 0; k < count; ++k) {
        const TrenchDuct& duct = trench_.ducts[laid[k].duct];
        place_[laid[k].junction] = k;
        saved_[k + 1] = saved_[k] + draft_.cable(ring, laid[k].duct) + ways_.length_rate * duct.length +
                        (draft_.cables[laid[k].duct] == 1) * ways_.dig_share(laid[k].duct) * duct.dig;
        leg_[k + 1] = leg_[k] + (k + 1 == count || draft_.is_stop(ring, laid[k + 1].junction));
    }
    draft_.nanoseconds += 100 + 10 * count;
    // The steps between two junctions, if no stop lies between them. Otherwise both ends are 0.
    const auto between = [&](int a, int b) {
        const int low = std::min(place_[a], place_[b]), high = std::max(place_[a], place_[b]);
        const bool direct = leg_[high - 1] == leg_[low], round = low == 0 && leg_[count - 1] == leg_[high];
        if (round && (!direct || saved_[count] > 2 * saved_[high])) return std::pair(high, count);
        return direct ? std::pair(low, high) : std::pair(0, 0);
    };
    const auto is_on_ring = [&](int junction) { return draft_.passes(ring, junction); };
    const double most = best.cost - fixed;
    double least = kInfinity, nearest = kInfinity;
    int end = -1, other = -1;
    const auto consider = [&](int a, int b, double price) {
        const auto [first, last] = between(a, b);
        if (const double cost = price - (saved_[last] - saved_[first]); last > 0 && cost < least)
            least = cost, end = a, other = b;
    };

    price_for(ring, 1);
    hits_.clear();
    int settled = 0, enough = INT_MAX;
    ways_.explore(start, is_on_ring, [&](int junction, double distance) {
        if (is_on_ring(junction) && !(trench_.is_off_ground(junction) && trench_.nodes_at[junction].empty())) {
            for (const int hit : hits_) consider(hit, junction, ways_.distance(hit) + distance);
            hits_.push_back(junction), nearest = std::min(nearest, distance);
            draft_.nanoseconds += 4 * hits_.size();
        }
        if (least < kInfinity && enough == INT_MAX) enough = enough_after(settled);
        const double radius = std::max(std::min(least, most), 0.0) + 0.3 * scale_;
        return ++settled < enough && distance <= radius + (nearest < kInfinity ? nearest : most);
    });
    const bool again = least < most && !ways_.part_at_once(end, other);
    if (again) {
        const double estimate = std::exchange(least, kInfinity);
        const int first_end = end;
        ways_.explore_again(first_end, false, is_on_ring, most - estimate, [&](int junction, double price) {
            if (!(trench_.is_off_ground(junction) && trench_.nodes_at[junction].empty()))
                consider(first_end, junction, price);
            return std::min(least, most) - estimate;
        });
    }
    price_for(ring, -1);
    if (least >= most) return;

    const auto [first, last] = between(end, other);
    ways_.pair(end, other, again, way_);
    if (end != laid[first].junction) reverse_steps(way_, other);
    double longer = 0;
    for (const RouteStep& step : way_) longer += trench_.ducts[step.duct].length;
    for (int k = first; k < last; ++k) longer -= trench_.ducts[laid[k].duct].length;
    const double cost = fixed + least - ways_.length_rate * longer + overlength(longer);
    if (cost < best.cost) best.cost = cost, best.ring = ring, best.first = first, best.last = last, best.steps = way_;
}

// Through the site and its hubs, or without hubs through the entry of a neighbour that is on no ring yet.
void TrenchSearch::try_new_ring(int site) {
    const DesignInstance& design = trench_.design;
    const int start = trench_.entry[site];
    Ring nodes;
    std::vector<int> goals;
    if (design.hubs_a_ring > 0) {
        double least = kInfinity;
        for (int problem = 0; problem < design.pricing_problem_count(); ++problem) {
            double distance = 0;
            for (const int hub : design.hubs_of(problem))
                distance += trench_.shared.length(hub, site) + trench_.unit * 1e-9;
            distance *= is_building_ ? 1 : std::exp(2 * random_.uniform());
            if (distance < least && design.serves(problem, site))
                least = distance, nodes.assign(design.hubs_of(problem).begin(), design.hubs_of(problem).end());
        }
        if (nodes.empty()) return;
        for (const int hub : nodes) goals.push_back(trench_.entry[hub]);
    }
    if (goals.empty() || goals[0] == start) {
        goals.clear();
        for (const int other : neighbours_[site]) {
            if (trench_.entry[other] == start || trench_.shared.length(site, other) == kInfinity) continue;
            if (goals.empty() || draft_.ring_of[other] < 0) goals = {trench_.entry[other]};
            if (draft_.ring_of[other] < 0) break;
        }
        if (goals.empty()) goals = {trench_.graph.at(start)[random_.below(count_of(trench_.graph.at(start)))].to};
    }
    nodes.push_back(site);

    const auto is_goal = [&](int junction) { return junction == goals.front() || junction == goals.back(); };
    int end = -1, other = -1;
    double cost = design.ring_cost;
    ways_.explore(start, is_goal,
                  [&](int junction, double) { return is_goal(junction) ? end = junction, false : true; });
    if (end < 0) return;
    ways_.explore_again(end, goals.size() == 1, is_goal, kInfinity,
                        [&](int junction, double price) { return other = junction, cost += price, 0.0; });
    if (other < 0) return;
    ways_.pair(end, other, true, way_);
    if (other != end) {  // a chain is closed off the ground
        const int last = trench_.shared.ducts->reduced.back();
        for (const int next : {last, end}) {
            if (next >= 0) way_.push_back({other, trench_.graph.between(other, next)->duct}), other = next;
        }
    }
    std::rotate(way_.begin(), std::ranges::find(way_, trench_.entry[nodes[0]], &RouteStep::junction), way_.end());

    RuleSums sums(trench_.shared.rules);
    sums.assign(nodes);
    double length = 0;
    for (const RouteStep& step : way_) length += trench_.ducts[step.duct].length;
    cost -= ways_.length_rate * length;
    for (const int node : nodes) {
        length += trench_.shared.ducts->spur_length[node];
        cost -= draft_.gain(-1, node) + (node == site ? 0 : trench_.shared.revenue(node, site));
    }
    cost += penalty_ * (sums.row_breach() + draft_.overlength(length));
    if (cost < insertion_.cost) insertion_ = {cost, -1, 0, 0, way_, std::move(nodes)};
}

}  // namespace qstsp
