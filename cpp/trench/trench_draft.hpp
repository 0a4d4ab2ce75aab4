// The network that the local search is changing. Its rings may have gaps, and may break rules.
#pragma once

#include <cstdint>
#include <vector>

#include "model/rule_sums.hpp"
#include "trench/trench_instance.hpp"

namespace qstsp {

inline constexpr int kGap = -1;

struct RouteStep {
    int junction;
    int duct;  // to the next junction, or `kGap`
};

struct LaidRing {
    Ring nodes;                    // in no order, but the hubs come first. Empty if there is no such ring
    std::vector<RouteStep> steps;  // a cycle, from the entry of the first node
    RuleSums sums;
    double earnings = 0;  // all but its route
    double cable = 0, length = 0;
};

// The kept rings come first, in their order.
class TrenchDraft {
  public:
    explicit TrenchDraft(const TrenchInstance& trench);

    std::vector<LaidRing> rings;
    std::vector<int> ring_of;   // of each site, or -1
    std::vector<int> cables;    // in each duct
    std::vector<double> undug;  // what each duct would still cost to dig
    int ring_count = 0;
    double nanoseconds = 0;  // of work, not yet charged

    bool passes(int ring, int junction) const { return passing(junction)[ring / 64] >> (ring % 64) & 1; }
    std::span<const std::uint64_t> passing(int junction) const {
        return std::span(passing_).subspan(junction * words_, words_);
    }
    bool is_stop(int ring, int junction) const;
    bool is_kept(int ring) const { return ring < count_of(trench_.kept); }
    double cable(int ring, int duct) const;

    // What the node would add to the ring's earnings. With -1, a ring of its own.
    double gain(int ring, int node) const;

    double value() const;
    double breach() const;                    // of the rules on the rings' nodes, lengths and number
    int missing() const { return missing_; }  // required nodes

    // How far this length is over the limit, in tenths of that.
    double overlength(double length) const;

    int open(const Ring& nodes, std::span<const RouteStep> steps);
    void close(int ring);
    void add(int ring, int node);
    void remove(int site);  // its ring's route stays

    // Puts these in place of the steps from `first` up to `last`. Both begin at the same junction.
    void replace(int ring, int first, int last, std::span<const RouteStep> steps);

    void assign(const std::vector<LaidRing>& others);

    // Changes last until `undo`, unless `keep` comes first.
    const std::vector<int>& touched() const { return touched_; }
    void keep() { touched_.clear(); }
    void undo();

  private:
    void touch(int ring);
    void count(int ring, std::span<const RouteStep> steps, int sign);
    void count(int ring, int node, int sign);
    void count(int ring, int sign);

    const TrenchInstance& trench_;
    int words_;
    std::vector<std::uint64_t> passing_;  // for each junction, a bit for each ring
    std::vector<int> uses_;               // of each node
    double digging_ = 0;
    int missing_ = 0;
    std::vector<int> touched_;
    std::vector<LaidRing> saved_;  // in the order of `touched_`
};

}  // namespace qstsp
