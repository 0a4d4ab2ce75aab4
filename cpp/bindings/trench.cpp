#include <nanobind/stl/array.h>
#include <nanobind/stl/shared_ptr.h>

#include "bindings/bindings.hpp"
#include "trench/corridors.hpp"
#include "trench/trench_relaxation.hpp"
#include "trench/trench_search.hpp"

namespace qstsp {
namespace {

// Python only hands it on, from the LP to the local search.
struct DugShares {
    std::vector<float> by_duct;
};

// The kernels number the ducts anew, and leave out those that no route can take.
void construct_trench(TrenchInstance* self, const DesignInstance& design, const Ends& ends, const Numbers& digs,
                      std::vector<double> spur_digs, const std::vector<std::pair<Ring, Route>>& built) {
    nb::gil_scoped_release release;
    const Ducts& ducts = *design.shared.ducts;
    std::vector<double> own(ducts.duct_count, 0);
    for (std::size_t k = 0; k < ends.shape(0); ++k) {
        if (const Graph::Arc* arc = ducts.whole.between(ends(k, 0), ends(k, 1))) own[arc->duct] = digs(k);
    }
    new (self) TrenchInstance(design, own, std::move(spur_digs), built);
}

}  // namespace

void bind_trench(nb::module_& module) {
    using namespace nb::literals;

    nb::class_<DugShares>(module, "DugShares");

    nb::class_<TrenchInstance>(module, "TrenchInstance")
        .def("__init__", construct_trench, "design"_a, "ends"_a, "digs"_a, "spur_digs"_a, "built"_a,
             nb::keep_alive<1, 2>())
        .def_ro("sites", &TrenchInstance::sites)
        .def_ro("step", &TrenchInstance::step)
        .def_ro("unit", &TrenchInstance::unit)
        .def_ro("ceiling", &TrenchInstance::ceiling)
        .def_ro("floor", &TrenchInstance::floor)
        .def_prop_ro("duct_count", [](const TrenchInstance& self) { return self.ducts.size(); })
        .def("value", &TrenchInstance::value)
        .def(
            "corridors",
            [](const TrenchInstance& self, const Design& incumbent, const DugShares* dug, std::uint64_t seed,
               Budget& budget) {
                return corridors(self, incumbent, dug ? std::span<const float>(dug->by_duct) : std::span<const float>(),
                                 seed, budget);
            },
            "incumbent"_a, "dug"_a.none(), "seed"_a, "budget"_a, WithoutGil());

    nb::class_<TrenchSearch>(module, "TrenchSearch")
        .def(nb::init<const TrenchInstance&, std::uint64_t, int>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def_ro("steps", &TrenchSearch::steps)
        .def_ro("cycles", &TrenchSearch::cycles)
        .def("guide", [](TrenchSearch& self, const DugShares& dug) { self.guide(dug.by_duct); })
        .def("run", &TrenchSearch::run, WithoutGil());

    nb::class_<TrenchColumns>(module, "TrenchColumns")
        .def(nb::init<const TrenchInstance&>(), nb::keep_alive<1, 2>())
        .def("slot", &TrenchColumns::slot)
        .def("slot_node", &TrenchColumns::slot_node)
        .def("key_of", &TrenchColumns::key_of)
        .def("column_of", &TrenchColumns::column_of)
        .def("lies_within", lies_within);

    nb::class_<TrenchRelaxation>(module, "TrenchRelaxation")
        .def(nb::init<const TrenchColumns&, std::uint64_t, int, Design>(), nb::keep_alive<1, 2>())
        .def("enter", [](TrenchRelaxation& self, const std::vector<ColumnBound>& decisions,
                         const nb::bytes& fixed) { return self.enter(decisions, from_bytes(fixed)); })
        .def("solve", &TrenchRelaxation::solve, WithoutGil())
        .def_prop_ro("value", &TrenchRelaxation::value)
        .def_prop_ro("is_exact", &TrenchRelaxation::is_exact)
        .def_prop_ro("row_count", &TrenchRelaxation::row_count)
        .def("separate", &TrenchRelaxation::separate, WithoutGil())
        .def("fix", &TrenchRelaxation::fix, WithoutGil())
        .def_prop_ro("fixed", [](const TrenchRelaxation& self) { return to_bytes(self.fixed()); })
        .def_prop_ro(
            "known",
            [](const TrenchRelaxation& self) { return self.known() ? std::optional(*self.known()) : std::nullopt; })
        .def("dug", [](const TrenchRelaxation& self) { return DugShares{self.dug()}; })
        .def("candidates", &TrenchRelaxation::candidates)
        .def("try_value", &TrenchRelaxation::try_value, WithoutGil())
        .def("weight", &TrenchRelaxation::weight)
        .def("network", &TrenchRelaxation::network)
        .def("split", &TrenchRelaxation::split)
        .def("fixed_network", &TrenchRelaxation::fixed_network);
}

}  // namespace qstsp
