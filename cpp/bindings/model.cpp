#include "bindings/bindings.hpp"
#include "model/budget.hpp"
#include "model/ring_pool.hpp"

namespace qstsp {
namespace {

using Table = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// Keeps the borrowed tables alive.
struct OwningInstance : Instance {
    std::optional<Table> lengths, costs, revenues;
};

// On ducts an answer is a ring and its route; otherwise it is a ring.
bool offer(RingPool& pool, nb::handle answer) {
    if (!nb::isinstance<nb::dict>(answer)) return pool.offer(nb::cast<Ring>(answer));
    return pool.offer(nb::cast<Ring>(answer["ring"]), nb::cast<Route>(answer["route"]));
}

nb::list answers_of(const RingPool& pool) {
    nb::list answers;
    for (const auto& entry : pool.entries()) {
        if (entry.route.empty()) {
            answers.append(entry.ring);
            continue;
        }
        nb::dict answer;
        answer["ring"] = entry.ring, answer["route"] = entry.route;
        answers.append(answer);
    }
    return answers;
}

void construct_instance(OwningInstance* self, std::optional<Table> lengths, std::optional<Table> points,
                        const std::vector<int>& joined, double sphere_diameter, std::optional<Table> costs,
                        double cost_per_length, std::vector<double> profit, std::optional<Table> revenues,
                        double max_length, double max_link_length, bool may_build_nothing, const RingRules& rules,
                        Subproblem root, const Ducts* ducts) {
    OwningInstance& instance = *new (self) OwningInstance{{}, lengths, costs, revenues};
    instance.n = count_of(profit);
    instance.length_table = lengths ? lengths->data() : nullptr;
    instance.cost_table = costs ? costs->data() : nullptr;
    if ((instance.ducts = ducts)) {
        instance.length_table = ducts->lengths.data();
        instance.cost_table = ducts->priced ? ducts->costs.data() : nullptr;
    }
    instance.revenue_table = revenues ? revenues->data() : nullptr;
    for (int i = 0; points && i < instance.n; ++i) {
        for (const int axis : {0, 1, 2}) instance.points[axis].push_back((*points)(i, axis));
    }
    if (points && !joined.empty()) instance.joined.assign(instance.n, false);
    for (int k = 0; points && k < count_of(joined); ++k) instance.joined[joined[k]] = true;
    instance.sphere_diameter = sphere_diameter;
    instance.cost_per_length = cost_per_length;
    instance.profit = std::move(profit);
    instance.max_length = max_length;
    instance.max_link_length = max_link_length * (1 + kLengthSlack);
    instance.may_build_nothing = may_build_nothing;
    instance.rules = rules, instance.root = std::move(root);
    nb::gil_scoped_release release;
    instance.measure();
}

// Makes it a known ring. Nothing if the instance does not allow it.
std::optional<Valuation> watch(Instance& instance, const Ring& ring, const Route& route) {
    const auto valuation = instance.evaluate(ring, route);
    if (valuation && !ring.empty()) instance.known.emplace_back(*valuation, ring, route, instance.n);
    return valuation;
}

std::optional<Valuation> known_in(const Instance& instance, const Subproblem& subproblem) {
    const KnownRing* known =
        instance.known_where([&](const KnownRing& ring) { return ring.lies_in(subproblem, instance.ducts); });
    return known ? std::optional<Valuation>(*known) : std::nullopt;
}

// Each is its nodes, their weights, and its two sides.
using Rows = std::vector<std::tuple<std::vector<int>, std::vector<double>, double, double>>;

// Each is its nodes' weights, its pairs' weights, and its limit.
using PairRows = std::vector<std::tuple<std::vector<double>, Table, double>>;

void construct_rules(RingRules* self, int node_count, Sizes sizes, const Rows& rows, const PairRows& pair_rows) {
    new (self) RingRules;
    self->sizes = {sizes.first, sizes.second};
    for (const auto& [nodes, weights, lower, upper] : rows) {
        std::vector<NodeWeight> terms;
        for (int k = 0; k < count_of(nodes); ++k) terms.push_back({nodes[k], weights.at(k)});
        self->add(terms, lower, upper);
    }
    for (const auto& [weights, pairs, limit] : pair_rows) {
        if (count_of(weights) != node_count || pairs.size() != weights.size() * weights.size())
            throw nb::value_error("not one weight a node and a pair");
        PairRow row{weights, Matrix<double>(node_count, node_count, 0), limit};
        if (node_count > 0) std::copy_n(pairs.data(), pairs.size(), row.pairs[0]);
        self->add(std::move(row));
    }
    self->index(node_count);
    self->derive_limits(node_count);
}

std::optional<nb::bytes> propagate(const RingRules& rules, nb::bytes given) {
    std::vector<std::uint8_t> states = from_bytes(given);
    return rules.propagate(states) ? std::optional(to_bytes(states)) : std::nullopt;
}

}  // namespace

void bind_model(nb::module_& module) {
    using namespace nb::literals;

    nb::class_<RingRules>(module, "RingRules")
        .def("__init__", construct_rules, "node_count"_a, "sizes"_a, "rows"_a, "pair_rows"_a)
        .def_prop_ro("sizes", [](const RingRules& self) { return to_pair(self.sizes); })
        .def_prop_ro("has_rows", &RingRules::has_rows)
        .def_prop_ro("knapsack",
                     [](const RingRules& self) { return std::vector(self.knapsack().begin(), self.knapsack().end()); })
        .def("propagate", propagate);

    nb::class_<Instance>(module, "Instance")
        .def_ro("n", &Instance::n)
        .def("lengths_from",
             [](const Instance& self, int node, nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu> row) {
                 if (row.size() != static_cast<std::size_t>(self.n)) throw nb::value_error("not one cell a node");
                 self.lengths_from(node, row.data());
             })
        .def_ro("rules", &Instance::rules)
        .def("watch", watch)
        .def("known_in", known_in)
        .def_ro("root", &Instance::root)
        .def_ro("step", &Instance::step)
        .def_ro("typical", &Instance::typical)
        .def_ro("link_count", &Instance::link_count)
        .def_ro("longest", &Instance::longest)
        .def_ro("costliest", &Instance::costliest)
        .def("is_symmetric", &Instance::is_symmetric, WithoutGil())
        .def_ro("smallest", &Instance::smallest)
        .def_prop_ro("has_revenue", [](const Instance& self) { return self.revenue_table != nullptr; })
        .def_prop_ro("on_ducts", [](const Instance& self) { return self.ducts != nullptr; })
        .def_prop_ro("has_length_limit", &Instance::has_length_limit)
        .def_prop_ro("pruning_length", &Instance::pruning_length)  // for cuts written in Python
        .def_prop_ro("length_earns", &Instance::length_earns)
        .def_prop_ro("shorter_is_cheaper", &Instance::shorter_is_cheaper);

    nb::class_<OwningInstance, Instance>(module, "OwningInstance")
        .def("__init__", construct_instance, "lengths"_a.none(), "points"_a.none(), "joined"_a, "sphere_diameter"_a,
             "costs"_a.none(), "cost_per_length"_a, "profit"_a, "revenues"_a.none(), "max_length"_a,
             "max_link_length"_a, "may_build_nothing"_a, "rules"_a, "root"_a, "ducts"_a.none(),
             nb::keep_alive<1, 15>());

    nb::class_<StopFlag>(module, "StopFlag")
        .def(nb::init<>())
        .def("set", [](StopFlag& self) { self.raised = true; })
        .def_prop_ro("is_set", [](const StopFlag& self) { return self.raised.load(); });

    nb::class_<Budget>(module, "Budget")
        .def(nb::init<double, double, const StopFlag&>(), nb::keep_alive<1, 4>())
        .def("part", &Budget::part, nb::keep_alive<0, 1>())
        .def("charge", &Budget::charge)
        .def_prop_ro("spent", &Budget::spent)
        .def_prop_ro("work_left", &Budget::work_left)
        .def_prop_ro("seconds_left", &Budget::seconds_left)
        .def_prop_ro("interrupted", &Budget::interrupted)
        .def_prop_ro("exhausted", &Budget::exhausted);

    nb::class_<RingPool>(module, "RingPool")
        .def(nb::init<const Instance&, int, double, double>(), nb::keep_alive<1, 2>())
        .def("offer", offer)
        .def("cutoff_bound_to_beat",
             [](const RingPool& self, const Ring& ring) { return self.cutoff_bound_to_beat(ring); })
        .def("cutoff_bound_for_set", &RingPool::cutoff_bound_for_set)
        .def_prop_ro("cutoff_bound", &RingPool::cutoff_bound)
        .def_prop_ro("threshold", &RingPool::threshold)
        .def_prop_ro("reached_target", &RingPool::reached_target)
        .def_prop_ro("changes", &RingPool::changes)
        .def_prop_ro("best",
                     [](const RingPool& self) {
                         return !self.best() ? std::nullopt : std::optional(self.best()->valuation.value);
                     })
        .def_prop_ro("size", [](const RingPool& self) { return self.best() ? self.best()->valuation.size : 0.0; })
        .def_prop_ro("valuations",
                     [](const RingPool& self) {
                         std::vector<Valuation> valuations;
                         for (const auto& entry : self.entries()) valuations.push_back(entry.valuation);
                         return valuations;
                     })
        .def_prop_ro("answers", answers_of);
}

}  // namespace qstsp
