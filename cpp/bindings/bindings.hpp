// Each part of the module binds itself. `src/qstsp/_kernels.pyi` gives the types.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "model/subproblem.hpp"

namespace qstsp {

namespace nb = nanobind;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void bind_model(nb::module_& module);
void bind_searches(nb::module_& module);
void bind_lp(nb::module_& module);

inline nb::bytes to_bytes(const std::vector<std::uint8_t>& states) { return nb::bytes(states.data(), states.size()); }

}  // namespace qstsp

// A subproblem is a plain tuple in Python.
template <>
struct nanobind::detail::type_caster<qstsp::Subproblem> {
    NB_TYPE_CASTER(qstsp::Subproblem, const_name("tuple"))

    using Links = std::vector<qstsp::Link>;
    using Fields = std::tuple<double, nanobind::bytes, Links, Links, int, int>;

    bool from_python(handle source, auto, cleanup_list*) noexcept {
        Fields fields;
        if (!try_cast(source, fields)) return false;
        auto& [bound, nodes, links_in, links_out, min_nodes, max_nodes] = fields;
        value = {bound, {nodes.c_str(), nodes.c_str() + nodes.size()}, links_in, links_out, min_nodes, max_nodes};
        return true;
    }

    static handle from_cpp(const qstsp::Subproblem& subproblem, rv_policy, cleanup_list*) noexcept {
        return nanobind::make_tuple(
                   subproblem.bound, qstsp::to_bytes(subproblem.nodes), nanobind::tuple(cast(subproblem.links_in)),
                   nanobind::tuple(cast(subproblem.links_out)), subproblem.min_nodes, subproblem.max_nodes)
            .release();
    }
};
