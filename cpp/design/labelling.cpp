#include "design/labelling.hpp"

#include <algorithm>

namespace qstsp {
namespace {

constexpr double kBucketsALink = 3;
constexpr int kMostBuckets = 100;
constexpr int kWalksANode = 3;
constexpr std::int64_t kMostLabels = 3'000'000;  // of 64 bytes

}  // namespace

void Labelling::keep_completions(double floor) {
    assert(side_count() == 1);
    completions_.best = sides_[0].best, completed_floor_ = floor - graph_.fixed_value;
}

void Labelling::clear() {
    buckets_ = static_cast<int>(std::clamp(kBucketsALink * graph_.usual_links, 4.0, 1.0 * kMostBuckets));
    buckets_a_unit_ = (buckets_ - 0.5) / (graph_.limit[0] + 1);
    const int cells = graph_.n() * buckets_;
    for (int s = 0; s < side_count(); ++s) {
        Side& side = sides_[s];
        for (auto* lists : {&side.kept, &side.waiting}) {
            lists->resize(cells);
            for (std::vector<Label>& labels : *lists) labels.clear();
        }
        side.best.assign(cells, -kInfinity);
        side.waiting[graph_.ends[s] * buckets_].emplace_back();
    }
    trail_.clear(), label_count_ = 0, runs_away_ = false;
    nanoseconds_ += 6 * cells * side_count();
}

// By a label in the bucket `top` or under it. One with too few links for a ring stands in only for its like.
bool Labelling::is_dominated(const Side& side, const Label& label, int node, int top) {
    const int first = node * buckets_, words = graph_.words;
    const int fewest = std::min(label.links, graph_.least_links - 1);
    const int most = graph_.counts_links ? label.links : graph_.most_links;
    const std::uint32_t foreign = most_a_bucket_ == 1 ? 0 : ~label.memory;
    int checks = 0;
    for (int cell = first + top; cell >= first && side.best[cell] >= label.value; --cell, ++checks) {
        for (const Label& other : side.kept[cell]) {
            double lead = other.value - label.value;
            if (lead < 0) break;
            ++checks;
            bool more = (other.memory & foreign) != 0;
            for (int r = 0; r < kResources; ++r) more |= other.used[r] > label.used[r];
            if (more | (other.links < fewest) | (other.links > most)) continue;
            for (int word = 0; word < words && lead >= 0; ++word) {
                for (std::uint64_t own = other.triples[word] & ~label.triples[word]; own && lead >= 0; own &= own - 1)
                    lead -= graph_.penalties[64 * word + std::countr_zero(own)], ++checks;
            }
            if (lead >= 0) return nanoseconds_ += 3 * checks, true;
        }
    }
    return nanoseconds_ += 3 * checks, false;
}

void Labelling::keep(Side& side, Label& label, int node, int bucket) {
    trail_.push_back({node, label.trail});
    label.trail = count_of(trail_) - 1, ++label_count_;
    std::vector<Label>& kept = side.kept[node * buckets_ + bucket];
    kept.insert(std::ranges::upper_bound(kept, label.value, std::greater{}, &Label::value), label);
    for (double* best = &side.best[node * buckets_]; bucket < buckets_ && best[bucket] < label.value; ++bucket)
        best[bucket] = label.value;
    runs_away_ |= !graph_.counts_links && label.links + 1 >= graph_.most_links;
    nanoseconds_ += 60 + 2 * graph_.arcs(node).size();
}

// No bucket over `top` has labels yet.
void Labelling::offer(int s, const Label& crossed, int node, int top) {
    Side& side = sides_[s];
    if (!completions_.best.empty() &&
        crossed.value + completions_.best[node * buckets_ + bucket(graph_.limit[0] - crossed.used[0])] <
            completed_floor_)
        return void(nanoseconds_ += 15);
    Label next = crossed;
    graph_.count_triples(next, node);
    const int own = bucket(next.used[0]);
    nanoseconds_ += 25 + 4 * graph_.words;
    if (is_dominated(side, next, node, std::min(own, top))) return;
    side.waiting[node * buckets_ + own].push_back(next), ++label_count_;
}

// Takes the waiting labels bucket by bucket, the best first, and extends those that it keeps.
bool Labelling::sweep(int s, int first, auto extend, Budget& budget) {
    Side& side = sides_[s];
    for (int bucket = first; bucket < buckets_; ++bucket) {
        for (bool any = true; std::exchange(any, false);) {
            for (int node = 0; node < graph_.n(); ++node) {
                const int cell = node * buckets_ + bucket;
                if (side.waiting[cell].empty()) continue;
                any = true;
                batch_.assign(side.waiting[cell].begin(), side.waiting[cell].end()), side.waiting[cell].clear();
                std::ranges::sort(batch_, std::greater{}, &Label::value);
                label_count_ -= count_of(batch_), nanoseconds_ += 50 * batch_.size();
                for (Label& label : batch_) {
                    const std::vector<Label>& kept = side.kept[cell];
                    if (most_a_bucket_ > 0 && count_of(kept) >= most_a_bucket_ &&
                        label.value <= kept[most_a_bucket_ - 1].value)
                        break;
                    if (!is_dominated(side, label, node, bucket))
                        keep(side, label, node, bucket), extend(label, node, bucket);
                }
                if (nanoseconds_ < 1e5) continue;
                budget.charge(take_nanoseconds());
                if (budget.exhausted() || is_full() || runs_away_) return false;
            }
            nanoseconds_ += 2 * graph_.n();
        }
    }
    budget.charge(take_nanoseconds());
    return !runs_away_;
}

bool Labelling::grow_to_half(int most_a_bucket, Budget& budget) {
    most_a_bucket_ = most_a_bucket;
    clear();
    return go_on_to_half(budget);
}

bool Labelling::is_full() const { return label_count_ > kMostLabels; }

bool Labelling::go_on_to_half(Budget& budget) {
    for (int side = 0; side < side_count(); ++side) {
        const auto extend = [&](const Label& label, int node, int top) {
            for (const LabelArc& arc : graph_.arcs(node)) {
                if (is_past_half(label.used[0] + arc.use[0]) || graph_.is_end(arc.head)) continue;
                if (graph_.fits(label, arc, side)) offer(side, graph_.cross(label, node, arc), arc.head, top);
            }
        };
        if (sweep(side, 0, extend, budget)) continue;
        if (!runs_away_) return false;
        graph_.limit_links();
        return grow_to_half(most_a_bucket_, budget);
    }
    return true;
}

// Calls `found` for the labels from the other end that complete this one to the floor, until it returns true. Both
// halves may have begun a triple, and it is then paid.
void Labelling::join(int side, const Label& arrived, int node, const double& floor, auto found) {
    const Side& other = opposite(side);
    const int first = node * buckets_, most_links = graph_.counts_links ? graph_.most_links : 1 << 30;
    const double own = arrived.value + graph_.fixed_value;
    for (int cell = first + bucket(graph_.limit[0] - arrived.used[0]); cell >= first && own + other.best[cell] >= floor;
         --cell) {
        for (const Label& rest : other.kept[cell]) {
            double value = own + rest.value;
            nanoseconds_ += 3;
            if (value < floor) break;
            const int links = arrived.links + rest.links;
            bool clash = (arrived.memory & rest.memory) != 0;
            for (int r = 0; r < kResources; ++r) clash |= arrived.used[r] + rest.used[r] > graph_.limit[r];
            if (clash | (links < graph_.least_links) | (links > most_links)) continue;
            for (int word = 0; word < graph_.words && value >= floor; ++word)
                value -= graph_.penalty(word, arrived.triples[word] & rest.triples[word]), nanoseconds_ += 4;
            if (value >= floor && found(value, rest)) return;
        }
    }
}

bool Labelling::reaches(int side, const Label& arrived, int node, double floor) {
    bool any = false;
    nanoseconds_ += 25;
    join(side, arrived, node, floor, [&](double, const Label&) { return any = true; });
    return any;
}

// Visits each kept label with each arc that it can take, and with the most that a walk which goes on so can be worth.
void Labelling::for_kept(int side, auto visit) {
    const Side& other = opposite(side);
    for (int cell = 0; cell < graph_.n() * buckets_; ++cell) {
        const int node = cell / buckets_;
        for (const Label& label : sides_[side].kept[cell]) {
            nanoseconds_ += 5 * graph_.arcs(node).size();
            for (const LabelArc& arc : graph_.arcs(node)) {
                if (!graph_.fits(label, arc, side)) continue;
                const double rest =
                    other.best[arc.head * buckets_ + bucket(graph_.limit[0] - label.used[0] - arc.use[0])];
                visit(label, node, arc, graph_.fixed_value + label.value + arc.value + rest);
            }
        }
    }
}

std::vector<Labelling::Walk> Labelling::best_walks(double floor, Budget& budget) {
    struct Halves {
        double value;
        int first = -1, second = -1;
    };
    std::vector<std::array<Halves, kWalksANode>> best(graph_.n());
    for (auto& own : best) own.fill({floor});
    for_kept(0, [&](const Label& label, int node, const LabelArc& arc, double most) {
        const bool ends = graph_.is_end(arc.head);
        auto& own = best[ends ? node : arc.head];
        if (most < own.back().value || !(ends || is_past_half(label.used[0] + arc.use[0]))) return;
        nanoseconds_ += 25;
        Halves found{own.back().value};
        join(0, graph_.cross(label, node, arc), arc.head, found.value,
             [&](double value, const Label& rest) { return found = {value, label.trail, rest.trail}, false; });
        if (found.first < 0) return;
        own.back() = found;
        for (int k = kWalksANode - 1; k > 0 && own[k].value >= own[k - 1].value; --k) std::swap(own[k], own[k - 1]);
    });
    std::vector<Walk> walks;
    for (const auto& own : best) {
        for (const auto& [value, first, second] : own) {
            if (first < 0) continue;
            Ring nodes;
            for (int step = first; step >= 0; step = trail_[step].before) nodes.push_back(trail_[step].node);
            std::ranges::reverse(nodes);
            for (int step = second; step >= 0; step = trail_[step].before) nodes.push_back(trail_[step].node);
            if (side_count() == 1) nodes.pop_back();
            walks.push_back({value, std::move(nodes)});
        }
    }
    budget.charge(take_nanoseconds() + 200 * walks.size());
    std::ranges::stable_sort(walks, std::greater{}, &Walk::value);
    return walks;
}

// Past the half, the rest of a walk is within the half, so the labels at hand say exactly whether it can reach the
// floor. Each link of a walk is past the half from one end, or has both of its sides within it.
bool Labelling::grow_to_end(double floor, Budget& budget) {
    needed_.assign(graph_.n(), graph_.n(), false);
    for (int side = 0; side < side_count(); ++side) {
        const auto cross = [&](const Label& label, int node, const LabelArc& arc, double most) {
            const bool grows = is_past_half(label.used[0] + arc.use[0]) && !graph_.is_end(arc.head);
            if (most < floor || (!grows && needed_[node][arc.head])) return;
            const Label next = graph_.cross(label, node, arc);
            if (!reaches(side, next, arc.head, floor)) return;
            needed_[node][arc.head] = needed_[arc.head][node] = true;
            if (grows) offer(side, next, arc.head, buckets_ - 1);
        };
        const auto extend = [&](const Label& label, int node, int) {
            for (const LabelArc& arc : graph_.arcs(node)) {
                if (!graph_.fits(label, arc, side)) continue;
                const int room = bucket(graph_.limit[0] - label.used[0] - arc.use[0]);
                cross(label, node, arc,
                      graph_.fixed_value + label.value + arc.value + opposite(side).best[arc.head * buckets_ + room]);
            }
        };
        for_kept(side, [&](const Label& label, int node, const LabelArc& arc, double most) {
            if (!is_full()) cross(label, node, arc, most);
        });
        if (!is_full() && sweep(side, bucket(graph_.limit[0] / 2), extend, budget)) continue;
        if (!runs_away_) return false;
        graph_.limit_links();
        return grow_to_half(0, budget) && grow_to_end(floor, budget);
    }
    return true;
}

}  // namespace qstsp
