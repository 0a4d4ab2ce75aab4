#include "bindings/bindings.hpp"
#include "lp/clusters.hpp"
#include "lp/separators.hpp"

namespace qstsp {
namespace {

template <typename T>
auto view(std::vector<T> Batch::* member) {
    return [member](Batch& self) {
        return nb::ndarray<nb::numpy, T, nb::ndim<1>>((self.*member).data(), {(self.*member).size()});
    };
}

using LinkTuples = std::vector<std::tuple<int, int, double>>;

LinkTuples to_tuples(const std::vector<LinkTerm>& links) {
    LinkTuples tuples;
    for (const auto& [i, j, value] : links) tuples.emplace_back(i, j, value);
    return tuples;
}

void construct_cut(Cut* self, const std::vector<std::pair<int, double>>& columns, const LinkTuples& links,
                   const std::vector<std::pair<std::vector<int>, double>>& boundaries, double upper) {
    new (self) Cut{{}, {}, {}, upper};
    for (const auto& [column, value] : columns) self->columns.push_back({column, value});
    for (const auto& [i, j, value] : links) self->links.push_back({i, j, value});
    for (const auto& [nodes, value] : boundaries) self->boundaries.push_back({nodes, value});
}

}  // namespace

void bind_lp(nb::module_& module) {
    using namespace nb::literals;

    nb::class_<Cut>(module, "Cut")
        .def("__init__", construct_cut, nb::kw_only(), "columns"_a = nb::tuple(), "links"_a = nb::tuple(),
             "boundaries"_a = nb::tuple(), "upper"_a)
        .def_prop_ro("columns",
                     [](const Cut& self) {
                         std::vector<std::pair<int, double>> pairs;
                         for (const auto& [column, value] : self.columns) pairs.emplace_back(column, value);
                         return pairs;
                     })
        .def_prop_ro("links", [](const Cut& self) { return to_tuples(self.links); })
        .def_prop_ro("boundaries",
                     [](const Cut& self) {
                         std::vector<std::pair<std::vector<int>, double>> pairs;
                         for (const auto& [nodes, value] : self.boundaries) pairs.emplace_back(nodes, value);
                         return pairs;
                     })
        .def_ro("upper", &Cut::upper);

    nb::class_<Point>(module, "Point")
        .def_ro("y", &Point::y)
        .def_prop_ro("links", [](const Point& self) { return to_tuples(self.links); })
        .def("violation", &Point::violation);

    nb::class_<Batch>(module, "Batch")
        .def_prop_ro("objective", view(&Batch::objective))
        .def_prop_ro("lower", view(&Batch::lower))
        .def_prop_ro("upper", view(&Batch::upper))
        .def_prop_ro("values", view(&Batch::values))
        .def_prop_ro("starts", view(&Batch::starts))
        .def_prop_ro("indices", view(&Batch::indices))
        .def("__len__", [](const Batch& self) { return self.lower.size(); });

    nb::class_<Pricing>(module, "Pricing").def_ro("bound", &Pricing::bound).def_ro("wanted", &Pricing::wanted);

    nb::class_<Relaxation>(module, "Relaxation")
        .def(nb::init<const Instance&, bool, bool>(), "instance"_a, "pair_columns"_a, "inside_form"_a,
             nb::keep_alive<1, 2>(), WithoutGil())
        .def("node_columns", &Relaxation::node_columns)
        .def("first_rows", &Relaxation::first_rows)
        .def("drop_far_links", &Relaxation::drop_far_links, WithoutGil())
        .def("nearest_links", &Relaxation::nearest_links, WithoutGil())
        .def("add_links", &Relaxation::add_links)
        .def("add_cuts", &Relaxation::add_cuts)
        .def("add_quota", &Relaxation::add_quota)
        .def("quota_row", &Relaxation::quota_row)
        .def("enter_rows", &Relaxation::enter_rows)
        .def("keep_rows", &Relaxation::keep_rows)
        .def("retire_rows", &Relaxation::retire_rows)
        .def("retire_links", &Relaxation::retire_links)
        .def("take_from_pool", &Relaxation::take_from_pool, WithoutGil())
        .def("point", &Relaxation::point, nb::keep_alive<0, 1>())
        .def("enter", &Relaxation::enter)
        .def("price", &Relaxation::price, "duals"_a, "factor"_a, "with_objective"_a, "is_root"_a, "cutoff_bound"_a,
             WithoutGil())
        .def("fix_nodes", [](const Relaxation& self, double bound,
                             double cutoff_bound) { return to_bytes(self.fix_nodes(bound, cutoff_bound)); })
        .def("free_link", &Relaxation::free_link, "subproblem"_a, "point"_a.none())
        .def_prop_ro("has_known", [](const Relaxation& self) { return !self.instance().known.empty(); })
        .def("loses_known", &Relaxation::loses_known)
        .def("link_column", &Relaxation::link_column)
        .def_prop_ro("cuts", &Relaxation::cuts)
        .def_prop_ro("links", &Relaxation::links)
        .def_prop_ro("row_count", &Relaxation::row_count)
        .def_prop_ro("column_count", &Relaxation::column_count)
        .def_prop_ro("entry_count", &Relaxation::entry_count);

    nb::class_<Clusters>(module, "Clusters")
        .def(nb::init<const Instance&>(), WithoutGil())
        .def("count", &Clusters::count)
        .def("fractional", &Clusters::fractional, WithoutGil());

    module.def("subtours_by_components", subtours_by_components, WithoutGil());
    module.def("subtours_by_flows", subtours_by_flows, "point"_a, "least"_a, "shrink"_a, "cutoff_bound"_a,
               WithoutGil());
    module.def("rule_covers", rule_covers, WithoutGil());
    module.def("capacity_rows", capacity_rows, WithoutGil());
    module.def("subtours_round_groups", subtours_round_groups, WithoutGil());
    module.def("blossoms", blossoms, WithoutGil());
    module.def("cycle_covers", cycle_covers, WithoutGil());
    module.def("link_rows", link_rows);
    module.def("pair_rows", pair_rows);
    module.def("pair_floor_rows", pair_floor_rows);
    module.def("star_rows", star_rows);
    module.def("revenue_rows", revenue_rows, WithoutGil());
    module.def("follow", [](const Point& point, double least_y) {
        return follow(point.relaxation->instance(), point.y, point.links, least_y);
    });
}

}  // namespace qstsp
