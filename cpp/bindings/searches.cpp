#include "bindings/bindings.hpp"
#include "ducts/route_search.hpp"
#include "heuristics/local_search.hpp"
#include "moats/degree_bound.hpp"
#include "subset/path_search.hpp"
#include "subset/set_search.hpp"

namespace qstsp {

void bind_searches(nb::module_& module) {
    nb::class_<LocalSearch>(module, "LocalSearch")
        .def(nb::init<const Instance&, std::uint64_t>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def("run", &LocalSearch::run, WithoutGil())
        .def("polish", &LocalSearch::polish, WithoutGil())
        .def("greedy_add", &LocalSearch::greedy_add, WithoutGil())
        .def("greedy_drop", &LocalSearch::greedy_drop, WithoutGil());

    nb::class_<RouteSearch>(module, "RouteSearch")
        .def(nb::init<const Instance&, std::uint64_t>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def("run", &RouteSearch::run, WithoutGil());

    nb::class_<Outcome>(module, "Outcome")
        .def_ro("open", &Outcome::open, nb::rv_policy::copy)  // a reference would keep all its siblings alive
        .def_ro("subproblems", &Outcome::subproblems)
        .def_ro("first_bound", &Outcome::first_bound)
        .def_ro("sketch", &Outcome::sketch)
        .def_ro("counts", &Outcome::counts);

    nb::class_<SetSearch>(module, "SetSearch")
        .def(nb::init<const Instance&, bool, bool, LocalSearch*>(), nb::arg("instance"), nb::arg("semidefinite"),
             nb::arg("everywhere"), nb::arg("local_search").none() = nb::none(), nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 5>(), WithoutGil())
        .def("run", &SetSearch::run, WithoutGil());

    nb::class_<PathSearch>(module, "PathSearch")
        .def(nb::init<const Instance&>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def("run", &PathSearch::run, WithoutGil());

    nb::class_<DegreeBound>(module, "DegreeBound")
        .def(nb::init<const Instance&, bool, std::uint64_t>(), nb::arg("instance"), nb::arg("with_tables"),
             nb::arg("seed"), nb::keep_alive<1, 2>(), WithoutGil())
        .def("take_sketch", &DegreeBound::take_sketch)
        .def("improve", &DegreeBound::improve, WithoutGil());
}

}  // namespace qstsp
