#include "model/ducts.hpp"

#include "bindings/bindings.hpp"

namespace qstsp {
namespace {

using Ends = nb::ndarray<const int, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;
using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

std::vector<Duct> list_of(const Ends& ends) {
    std::vector<Duct> ducts;
    for (std::size_t k = 0; k < ends.shape(0); ++k) ducts.push_back({ends(k, 0), ends(k, 1), 0, 0});
    return ducts;
}

void construct(Ducts* self, int junction_count, const Ends& ends, const Numbers& lengths,
               const std::optional<Numbers>& costs, double cost_per_length, std::vector<int> entries,
               const std::vector<double>& spurs, const Subproblem& root, std::optional<double> compass_cells,
               std::optional<int> lp_stops) {
    nb::gil_scoped_release release;
    std::vector<Duct> ducts = list_of(ends);
    for (int k = 0; k < count_of(ducts); ++k)
        ducts[k].length = lengths(k), ducts[k].weight = costs ? (*costs)(k) : lengths(k);
    const Ducts::Limits usual;
    new (self) Ducts(junction_count, ducts, costs.has_value(), cost_per_length, std::move(entries), spurs, root.nodes,
                     {compass_cells.value_or(usual.compass_cells), lp_stops.value_or(usual.lp_stops)});
}

}  // namespace

void bind_ducts(nb::module_& module) {
    using namespace nb::literals;

    module.def("cyclic_blocks", [](int count, const Ends& ends) { return Graph(count, list_of(ends)).blocks(); });

    nb::class_<Ducts>(module, "Ducts")
        .def("__init__", construct, "junction_count"_a, "ends"_a, "lengths"_a, "costs"_a.none(), "cost_per_length"_a,
             "entries"_a, "spurs"_a, "root"_a, "compass_cells"_a = nb::none(), "lp_stops"_a = nb::none())
        .def_ro("entry", &Ducts::entry);
}

}  // namespace qstsp
