#include "model/near_passes.hpp"

#include <nanobind/stl/complex.h>

#include <algorithm>

#include "bindings/bindings.hpp"

namespace qstsp {
namespace {

using Positions = nb::ndarray<const Position, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using SharesOut = nb::ndarray<double, nb::shape<2, -1, 6>, nb::c_contig, nb::device::cpu>;
using KindsOut = nb::ndarray<std::uint8_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Each pair's kind is 0 if the pieces are not near, 1 if they are, and 2 if they meet.
void measure_contacts(Positions offsets, Positions firsts, Positions seconds, double distance, SharesOut shares,
                      KindsOut kinds) {
    const std::size_t count = offsets.size();
    if (firsts.size() != count || seconds.size() != count || shares.shape(1) != count || kinds.size() != count)
        throw nb::value_error("not one entry a pair");
    for (std::size_t k = 0; k < count; ++k) {
        const auto contact = contact_of(offsets(k), firsts(k), seconds(k), distance);
        kinds(k) = contact ? 1 + contact->crossing : 0;
        for (int side = 0; contact && side < 2; ++side) std::ranges::copy(contact->shares[side], &shares(side, k, 0));
    }
}

auto listed_passes(Positions line, bool closed, bool on_earth, double distance, double parting) {
    std::vector<std::tuple<double, std::pair<double, double>, bool>> found;
    for (const SecondPass& pass : second_passes({line.data(), line.size()}, closed, on_earth, distance, parting))
        found.emplace_back(pass.length, std::pair(pass.middle.real(), pass.middle.imag()), pass.crossing);
    return found;
}

}  // namespace

void bind_near_passes(nb::module_& module) {
    module.def("measure_contacts", measure_contacts);
    module.def("second_passes", listed_passes);
}

}  // namespace qstsp
