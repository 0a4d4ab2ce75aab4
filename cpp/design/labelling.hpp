// The best walks of a `LabelGraph`, by labelling from both ends (Righini and Salani) with the labels in buckets by
// their first resource (Sadykov, Uchoa and Pessoa).
//
// A label goes if another at its node dominates it: that one has used no more, remembers no more, and is worth as much
// even after paying every triple that it alone has begun. Whatever completes the first then completes the second, to a
// walk that is worth no less. Labels grow only up to half of the first resource. Every walk crosses that mark on some
// arc or ends before it, and its rest is then a walk from the other end that is within the half.
#pragma once

#include <utility>

#include "design/label_graph.hpp"

namespace qstsp {

class Labelling {
  public:
    struct Walk {
        double value;
        Ring nodes;  // from the start, and with the end only if that is another node
    };

    explicit Labelling(LabelGraph& graph) : graph_(graph) {}

    // With `most_a_bucket`, a heuristic: each bucket keeps only so many labels. False if the budget or the memory
    // ended.
    bool grow_to_half(int most_a_bucket, Budget& budget);
    bool go_on_to_half(Budget& budget);
    bool is_full() const;

    // The best walk of all if it reaches the floor, and for variety the best few that cross the half at each node.
    std::vector<Walk> best_walks(double floor, Budget& budget);

    // Grows the labels on, wherever they can still end in a walk that reaches the floor. Then `can_reach` knows every
    // such walk, and `is_needed` every link of one.
    bool grow_to_end(double floor, Budget& budget);

    // After `grow_to_end`, for one end only. From now on a label goes unless the present ones could take it to that
    // floor. So the graph may only lose walks, and no lower floor may be asked for.
    void keep_completions(double floor);

    // Of a label from the start, as it comes to the node.
    bool can_reach(const Label& arrived, int node, double floor) { return reaches(0, arrived, node, floor); }
    bool is_needed(int i, int j) const { return needed_[i][j]; }

    double take_nanoseconds() { return std::exchange(nanoseconds_, 0); }

  private:
    // The labels from one end, by node and bucket.
    struct Side {
        std::vector<std::vector<Label>> kept;  // the best first
        std::vector<std::vector<Label>> waiting;
        std::vector<double> best;  // in this bucket or a lower one
    };

    struct Step {
        int node, before;
    };

    int side_count() const { return graph_.ends[0] == graph_.ends[1] ? 1 : 2; }
    const Side& opposite(int side) const { return sides_[side_count() - 1 - side]; }
    int bucket(int used) const { return static_cast<int>(used * buckets_a_unit_); }
    bool is_past_half(int used) const { return 2 * used > graph_.limit[0]; }

    void clear();
    bool is_dominated(const Side& side, const Label& label, int node, int top);
    void keep(Side& side, Label& label, int node, int bucket);
    void offer(int side, const Label& crossed, int node, int top);
    bool sweep(int side, int first, auto extend, Budget& budget);
    void join(int side, const Label& arrived, int node, const double& floor, auto found);
    bool reaches(int side, const Label& arrived, int node, double floor);
    void for_kept(int side, auto visit);

    LabelGraph& graph_;
    std::array<Side, 2> sides_;
    std::vector<Step> trail_;
    std::vector<Label> batch_;
    Matrix<char> needed_;
    Side completions_;  // only its `best`; empty if there are none
    double completed_floor_ = 0;
    int buckets_ = 0;
    double buckets_a_unit_ = 0;
    int most_a_bucket_ = 0;
    std::int64_t label_count_ = 0;  // kept or waiting
    bool runs_away_ = false;
    double nanoseconds_ = 0;  // of work, not yet charged
};

}  // namespace qstsp
