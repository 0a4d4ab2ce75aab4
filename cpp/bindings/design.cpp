#include <nanobind/stl/array.h>
#include <nanobind/stl/shared_ptr.h>

#include "bindings/bindings.hpp"
#include "design/design_search.hpp"
#include "design/label_search.hpp"
#include "design/pricing.hpp"
#include "model/ring_pool.hpp"

namespace qstsp {
namespace {

void construct_design(DesignInstance* self, const Instance& shared, nb::bytes states, std::vector<int> hubs,
                      int hubs_a_ring, double ring_cost, int min_rings, int max_rings, bool may_use_paths,
                      const Budget& budget) {
    std::vector<std::uint8_t> own = from_bytes(states);
    nb::gil_scoped_release release;
    new (self) DesignInstance(shared, std::move(own), std::move(hubs), hubs_a_ring, ring_cost, min_rings, max_rings,
                              may_use_paths, budget);
}

using VisitQuota = std::tuple<std::vector<int>, int, int>;

void construct_decisions(Decisions* self, int min_rings, int max_rings, nb::bytes states, std::vector<Link> apart,
                         std::vector<Link> follows, const std::vector<VisitQuota>& quotas, nb::bytes closed) {
    new (self) Decisions{min_rings,          max_rings, from_bytes(states),  std::move(apart),
                         std::move(follows), {},        {from_bytes(closed)}};
    for (const auto& [nodes, least, most] : quotas) self->quotas.push_back({{nodes, true}, least, most});
}

}  // namespace

void bind_design(nb::module_& module) {
    using namespace nb::literals;

    module.def("cutoff_bound_above", [](double value, double size, double step, double smallest) {
        return cutoff_bound_above({value, size}, step, smallest);
    });

    nb::class_<Column>(module, "Column")
        .def_ro("pricing_problem", &Column::pricing_problem)
        .def_ro("ring", &Column::ring)
        .def_ro("route", &Column::route)
        .def_ro("members", &Column::members)
        .def_ro("value", &Column::value)
        .def_ro("size", &Column::size)
        .def_ro("repeats", &Column::repeats);

    nb::class_<DesignInstance>(module, "DesignInstance")
        .def("__init__", construct_design, "shared"_a, "states"_a, "hubs"_a, "hubs_a_ring"_a, "ring_cost"_a,
             "min_rings"_a, "max_rings"_a, "may_use_paths"_a, "budget"_a, nb::keep_alive<1, 2>())
        .def_prop_ro("states", [](const DesignInstance& self) { return to_bytes(self.states); })
        .def_ro("min_rings", &DesignInstance::min_rings)
        .def_ro("max_rings", &DesignInstance::max_rings)
        .def_ro("by_paths", &DesignInstance::by_paths)
        .def_ro("prices_links", &DesignInstance::prices_links)
        .def_ro("typical", &DesignInstance::typical)
        .def_ro("ceiling", &DesignInstance::ceiling)
        .def_ro("floor", &DesignInstance::floor)
        .def_rw("known", &DesignInstance::known)
        .def("pricing_problem_of", &DesignInstance::pricing_problem_of)
        .def("column", &DesignInstance::column)
        .def("walk", &DesignInstance::walk);

    nb::class_<Decisions>(module, "Decisions")
        .def("__init__", construct_decisions, "min_rings"_a, "max_rings"_a, "states"_a, "apart"_a, "follows"_a,
             "quotas"_a, "closed"_a)
        .def("closes", [](const Decisions& self, int i, int j) { return self.closed.has(i, j); });

    nb::class_<DesignCut>(module, "DesignCut")
        .def_ro("nodes", &DesignCut::nodes)
        .def_ro("of_visits", &DesignCut::of_visits)
        .def_ro("least", &DesignCut::least)
        .def_ro("most", &DesignCut::most)
        .def_ro("memory", &DesignCut::memory)
        .def("count", &DesignCut::count);
    module.def("triple_cut", triple_cut, "nodes"_a, "memory"_a.none());
    module.def("capacity_cut", capacity_cut);

    nb::class_<Master>(module, "Master")
        .def(nb::init<const DesignInstance&, int>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def("enter", &Master::enter, WithoutGil())
        .def("solve", &Master::solve, WithoutGil())
        .def_prop_ro("value", &Master::value)
        .def_prop_ro("solution", &Master::solution)
        .def_prop_ro("column_pool_size", [](const Master& self) { return self.column_pool.size(); })
        .def("add", &Master::add)
        .def("likeliest", &Master::likeliest)
        .def("add_cuts", &Master::add_cuts, WithoutGil())
        .def_prop_ro("binding_cuts", &Master::binding_cuts)
        .def_prop_ro("triple_count", [](const Master& self) { return self.duals().triples.size(); })
        .def_prop_ro("visits", &Master::visits)
        .def("grow_ng_sets", &Master::grow_ng_sets, WithoutGil())
        .def("ng_set", [](const Master& self, int node) { return self.ng_sets().of(node); })
        .def("learn_ng_set", &Master::learn_ng_set)
        .def("keep_triples", &Master::keep_triples, WithoutGil())
        .def("fix", &Master::fix)
        .def("guess", &Master::guess, WithoutGil());

    module.def(
        "violated_triples",
        [](const DesignInstance& design, const Master& master, bool limited, Budget& budget) {
            return violated_triples(design, master.solution(), master.cuts(), limited, budget);
        },
        WithoutGil());
    module.def(
        "violated_capacity_cuts",
        [](const DesignInstance& design, const Master& master, Budget& budget) {
            return violated_capacity_cuts(design, master.solution(), budget);
        },
        WithoutGil());

    nb::class_<RootProof>(module, "RootProof")
        .def(nb::init<decltype(RootProof::nodes), double, decltype(RootProof::triples),
                      decltype(RootProof::capacity_cuts), double>(),
             "nodes"_a, "ring"_a, "triples"_a, "capacity_cuts"_a, "reduced_cost"_a)
        .def_ro("nodes", &RootProof::nodes)
        .def_ro("ring", &RootProof::ring)
        .def_ro("triples", &RootProof::triples)
        .def_ro("capacity_cuts", &RootProof::capacity_cuts)
        .def_ro("reduced_cost", &RootProof::reduced_cost);

    nb::class_<ColumnSource::Proof>(module, "Proof")
        .def_ro("bound", &ColumnSource::Proof::bound)
        .def_ro("added", &ColumnSource::Proof::added);

    nb::class_<ColumnSource>(module, "ColumnSource")
        .def(nb::init<const DesignInstance&, Master&, std::uint64_t, bool>(), nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 3>())
        .def("from_column_pool", &ColumnSource::from_column_pool, WithoutGil())
        .def("by_local_search", &ColumnSource::by_local_search, "thorough"_a, "budget"_a, WithoutGil())
        .def("exactly", &ColumnSource::exactly, WithoutGil())
        .def("stabilise", &ColumnSource::stabilise, WithoutGil())
        .def("at_stabilised_duals", &ColumnSource::at_stabilised_duals, WithoutGil())
        .def_prop_ro("stabilised_value", &ColumnSource::stabilised_value)
        .def_prop_ro("is_proving", &ColumnSource::is_proving)
        .def("keep_proof", &ColumnSource::keep_proof, "anew"_a)
        .def_prop_ro("kept_bound", &ColumnSource::kept_bound)
        .def("useless_links",
             [](ColumnSource& self, double cutoff_bound, double work, Budget& budget) {
                 std::optional<LinkSet> links;
                 {
                     nb::gil_scoped_release release;
                     links = self.useless_links(cutoff_bound, work, budget);
                 }
                 return to_bytes(links.value_or(LinkSet{}).bits);
             })
        .def("enumerate_all", &ColumnSource::enumerate_all, "cutoff_bound"_a, "work"_a, "known"_a.none(), "budget"_a,
             WithoutGil())
        .def("kept_proof", &ColumnSource::kept_proof)
        .def("adopt_proof", &ColumnSource::adopt_proof)
        .def("listed_rings", &ColumnSource::listed_rings)
        .def("adopt_list", [](ColumnSource& self, const std::vector<int>& rings,
                              Budget& budget) { return self.adopt_list(rings, budget); })
        .def("drop_list", &ColumnSource::drop_list, WithoutGil())
        .def_prop_ro("is_enumerating", &ColumnSource::is_enumerating)
        .def_prop_ro("has_all", &ColumnSource::has_all)
        .def("begin_dive", &ColumnSource::begin_dive, WithoutGil())
        .def("end_dive", &ColumnSource::end_dive, WithoutGil())
        .def("restart", &ColumnSource::restart)
        .def(
            "best_ring",
            [](ColumnSource& self, int pricing_problem, const Ring& nodes, Budget& budget) {
                return self.tours.best(pricing_problem, nodes, -kInfinity, kInfinity, budget).column;
            },
            WithoutGil());

    nb::class_<LabelSearch>(module, "LabelSearch")
        .def(nb::init<const Instance&, int, int, const Budget&>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def("run", &LabelSearch::run, WithoutGil());

    nb::class_<DesignSearch>(module, "DesignSearch")
        .def(nb::init<const DesignInstance&, std::uint64_t>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def_ro("steps", &DesignSearch::steps)
        .def_prop_ro("progress", &DesignSearch::progress)
        .def("resume", &DesignSearch::resume)
        .def("run", &DesignSearch::run, WithoutGil())
        .def("complete", &DesignSearch::complete, WithoutGil());
}

}  // namespace qstsp
