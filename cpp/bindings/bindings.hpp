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

using Ends = nb::ndarray<const int, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;
using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void bind_pruning(nb::module_& module);
void bind_subproblem(nb::module_& module);
void bind_ducts(nb::module_& module);
void bind_near_passes(nb::module_& module);
void bind_model(nb::module_& module);
void bind_searches(nb::module_& module);
void bind_lp(nb::module_& module);
void bind_simplex(nb::module_& module);
void bind_design(nb::module_& module);
void bind_trench(nb::module_& module);

using Sizes = std::pair<int, int>;
inline Sizes to_pair(SizeRange sizes) { return {sizes.least, sizes.most}; }

inline std::vector<std::uint8_t> from_bytes(const nb::bytes& bytes) {
    return {bytes.c_str(), bytes.c_str() + bytes.size()};
}
inline nb::bytes to_bytes(const std::vector<std::uint8_t>& states) { return nb::bytes(states.data(), states.size()); }

}  // namespace qstsp
