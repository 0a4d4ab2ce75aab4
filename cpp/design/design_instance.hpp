// A network of rings to design, as the kernels see it.
//
// Each ring belongs to one pricing problem: that of its hub, or of its two hubs, or the only one where there are no
// hubs. That is the problem of a single ring in which its hubs are required and the others are excluded. A chain is a
// ring whose two hubs are joined for nothing. Only in a network may a ring have two nodes: a hub and a site. All
// pricing problems share one `Instance`, with its tables and its ducts.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "model/budget.hpp"
#include "model/instance.hpp"

namespace qstsp {

// One ring, with its value after the cost of having it.
struct Column {
    int pricing_problem;
    Ring ring;
    Route route;
    std::vector<int> members;  // sorted
    double value;
    double size;              // the summed sizes of its terms
    bool is_ordered = false;  // where links have duals: its ring starts at its hub, and its order matters
    bool repeats = false;     // it is a walk that passes some site twice. The LP may use it, but no design can

    // What tells it from other columns.
    const std::vector<int>& key() const { return is_ordered ? ring : members; }
};

using SharedColumn = std::shared_ptr<const Column>;
using Design = std::vector<SharedColumn>;

struct MembersHash {
    std::size_t operator()(const std::vector<int>& members) const {
        std::uint64_t hash = 0;
        for (const int node : members) hash = (hash ^ (hash >> 29) ^ (node + 1)) * 0x9e3779b97f4a7c15;
        return hash;
    }
};

class DesignInstance {
  public:
    // In `shared`, any two hubs of a chain are joined for nothing. `states` says which nodes must be on some ring. It
    // also excludes the nodes that no ring can serve, and narrows the number of rings to what their sizes allow. If the
    // budget is interrupted, the ceiling is only cruder.
    DesignInstance(const Instance& shared, std::vector<std::uint8_t> states, std::vector<int> hubs, int hubs_a_ring,
                   double ring_cost, int min_rings, int max_rings, bool may_use_paths, const Budget& budget);

    const Instance& shared;
    int n;
    std::vector<std::uint8_t> states;
    std::vector<int> hubs;  // in rising order
    std::vector<char> is_hub;
    int hubs_a_ring;
    double ring_cost;
    int min_rings, max_rings;
    int asked_rings;     // the least that was asked for. Serving the required nodes brings the others by itself.
    double typical;      // the size of a coefficient
    double ceiling = 0;  // no design is worth more
    double floor = 0;    // or less

    bool by_paths;      // pricing is by labelling, and not by the set search
    bool prices_links;  // and each ring has a hub, so the master may have rows that count links

    // For the count of sites, and for each rule's row that has no negative weight: how much of a ring each required
    // site takes up. No ring's shares add up to more than 1.
    std::vector<std::vector<double>> ring_shares;

    // In the debug mode, of the network that `shared.known` makes.
    std::optional<Valuation> known;

    bool chains() const { return hubs_a_ring == 2; }
    SizeRange sizes() const { return shared.rules.sizes; }  // of each ring

    int pricing_problem_count() const { return pricing_problem_count_; }
    std::span<const int> hubs_of(int pricing_problem) const {
        return std::span(hubs_by_pricing_problem_).subspan(pricing_problem * hubs_a_ring, hubs_a_ring);
    }

    // The start of a ring: the site between the pricing problem's hubs.
    Ring hubs_with(int pricing_problem, int site) const {
        Ring ring(hubs_of(pricing_problem).begin(), hubs_of(pricing_problem).end());
        ring.insert(ring.begin() + !ring.empty(), site);
        return ring;
    }

    // Of a ring with these nodes; -1 if no pricing problem has just their hubs.
    int pricing_problem_of(const std::vector<int>& nodes) const;

    // Whether a ring of the pricing problem may hold this site. On ducts, a link is missing only where no cycle has
    // both ends.
    bool serves(int pricing_problem, int site) const {
        return shared.root.nodes[site] != kOut &&
               (!shared.ducts || hubs_a_ring == 0 || shared.length(hubs_of(pricing_problem)[0], site) < kInfinity);
    }

    // Makes a copy of `shared` into this pricing problem. It may have been another.
    void specialise(Instance& copy, int pricing_problem) const;
    Instance problem_of(int pricing_problem) const;

    // Null if the ring breaks a rule of its pricing problem.
    SharedColumn column(int pricing_problem, Ring ring, Route route = {}) const;

    // Null unless some site comes twice. It must start at its hub, and only its links are checked.
    SharedColumn walk(int pricing_problem, const Ring& nodes) const;

    // How many rings the required sites among these need.
    int rings_for(std::span<const int> nodes) const;

    // The column's nodes with its hub first, and a chain's second hub last.
    Ring from_hub(const Column& column) const;

  private:
    void list_pricing_problems();
    double most_brought(int site, std::vector<double>& lengths) const;
    void share_out_rings();
    double radial_cost() const;
    void put_in_order(Column& column) const;
    void measure(const Budget& budget);

    int pricing_problem_count_ = 0;
    std::vector<int> hubs_by_pricing_problem_;  // in lexicographic order
};

}  // namespace qstsp
