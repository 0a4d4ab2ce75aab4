#include "bindings/bindings.hpp"

namespace qstsp {
namespace {

using Links = std::vector<Link>;

// A rule's kind and its four junctions. Python only stores them.
using Rules = std::vector<std::tuple<int, int, int, int, int>>;

Rules rules_of(const Subproblem& subproblem) {
    Rules rules;
    for (const auto& rule : subproblem.route_rules)
        rules.emplace_back(rule.kind, rule.from, rule.to, rule.junction, rule.onward);
    return rules;
}

using Quotas = std::vector<std::tuple<std::vector<int>, bool, int, int>>;

Quotas quotas_of(const Subproblem& subproblem) {
    Quotas quotas;
    for (const auto& [count, least, most] : subproblem.quotas)
        quotas.emplace_back(count.nodes, count.of_visits, least, most);
    return quotas;
}

void construct_subproblem(Subproblem* self, double bound, nb::bytes nodes, Links links_in, Links links_out, Sizes sizes,
                          nb::bytes warm_start, const Rules& rules, const Quotas& quotas) {
    new (self) Subproblem{bound,
                          from_bytes(nodes),
                          std::move(links_in),
                          std::move(links_out),
                          {sizes.first, sizes.second},
                          from_bytes(warm_start)};
    for (const auto& [kind, from, to, junction, onward] : rules) {
        self->route_rules.push_back({static_cast<RouteRule::Kind>(kind), from, to, junction, onward});
    }
    for (const auto& [nodes, of_visits, least, most] : quotas)
        self->quotas.push_back({{nodes, of_visits}, least, most});
}

// A warm start belongs to the node states that it was packed for, so the copy has none.
Subproblem replace(const Subproblem& self, std::optional<double> bound, std::optional<nb::bytes> nodes,
                   std::optional<Links> links_in, std::optional<Links> links_out) {
    return {bound.value_or(self.bound),
            nodes ? from_bytes(*nodes) : self.nodes,
            links_in.value_or(self.links_in),
            links_out.value_or(self.links_out),
            self.sizes,
            {},
            self.route_rules,
            self.quotas};
}

Subproblem with_quota(const Subproblem& self, Count count, int least, int most) {
    Subproblem narrower = replace(self, {}, {}, {}, {});
    narrower.quotas.push_back({std::move(count), least, most});
    return narrower;
}

}  // namespace

// Python cannot change a subproblem, so trees and threads may share one.
void bind_subproblem(nb::module_& module) {
    using namespace nb::literals;

    nb::class_<Count>(module, "Count").def(nb::init<std::vector<int>, bool>(), "nodes"_a, "of_visits"_a);

    nb::class_<Subproblem>(module, "Subproblem")
        .def("__init__", construct_subproblem, "bound"_a, "nodes"_a, "links_in"_a, "links_out"_a, "sizes"_a,
             "warm_start"_a = nb::bytes(""), "route_rules"_a = Rules{}, "quotas"_a = Quotas{})
        .def_prop_ro("quotas", quotas_of)
        .def("with_quota", with_quota)
        .def_prop_ro("route_rules", rules_of)
        .def_ro("bound", &Subproblem::bound)
        .def_prop_ro("nodes", [](const Subproblem& self) { return to_bytes(self.nodes); })
        .def_ro("links_in", &Subproblem::links_in)
        .def_ro("links_out", &Subproblem::links_out)
        .def_prop_ro("sizes", [](const Subproblem& self) { return to_pair(self.sizes); })
        .def_prop_ro("warm_start", [](const Subproblem& self) { return to_bytes(self.warm_start); })
        .def_prop_ro("memory", &Subproblem::memory)
        .def("same_decisions", &Subproblem::same_decisions)
        .def("replace", replace, nb::kw_only(), "bound"_a = nb::none(), "nodes"_a = nb::none(),
             "links_in"_a = nb::none(), "links_out"_a = nb::none())
        .def("__reduce__", [](const Subproblem& self) {
            return nb::make_tuple(
                nb::type<Subproblem>(),
                nb::make_tuple(self.bound, to_bytes(self.nodes), self.links_in, self.links_out, to_pair(self.sizes),
                               to_bytes(self.warm_start), rules_of(self), quotas_of(self)));
        });
}

}  // namespace qstsp
