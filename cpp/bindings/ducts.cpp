#include "model/ducts.hpp"

#include <numeric>

#include "bindings/bindings.hpp"
#include "model/risk_probing.hpp"

namespace qstsp {
namespace {

using Shares = nb::ndarray<const double, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

std::vector<Duct> list_of(const Ends& ends) {
    std::vector<Duct> ducts;
    for (std::size_t k = 0; k < ends.shape(0); ++k) ducts.push_back({ends(k, 0), ends(k, 1), 0, 0});
    return ducts;
}

// Pairs, shares, spans and the parting distance, as in `_model/shared_risks.py`.
using GivenRisks = std::tuple<Ends, Shares, Numbers, double>;

// `place` has each given duct's place among `count`, or -1 if it is left out. The other places are those of ducts that
// close a chain, across which no distance is measured.
std::shared_ptr<SharedRisks> risks_among(const GivenRisks& given, const Ends& ends, const std::vector<int>& place,
                                         int count) {
    const Ends& pairs = std::get<0>(given);
    const Shares& shares = std::get<1>(given);
    const Numbers& spans = std::get<2>(given);
    const double parting = std::get<3>(given);
    // A share that is NaN gives `kFar` too.
    const auto scaled = [&](double distance) { return distance < kFar * parting ? distance / parting : kFar; };
    std::vector<double> own(count, kFar);
    for (int duct = 0; duct < count_of(place); ++duct) {
        if (place[duct] >= 0) own[place[duct]] = scaled(spans(duct));
    }
    std::vector<SharedRisk> risks;
    for (std::size_t k = 0; k < pairs.shape(0); ++k) {
        if (place[pairs(k, 0)] < 0 || place[pairs(k, 1)] < 0) continue;
        const auto spot = [&](int side) {
            const int duct = pairs(k, side);
            const double share = shares(k, side), span = spans(duct);
            return Spot{
                place[duct], {ends(duct, 0), ends(duct, 1)}, {scaled(share * span), scaled((1 - share) * span)}};
        };
        const double along = scaled(std::abs(shares(k, 0) - shares(k, 1)) * spans(pairs(k, 0)));
        if (pairs(k, 0) != pairs(k, 1) || along > kAcceptedParting) risks.push_back({spot(0), spot(1)});
    }
    return std::make_shared<SharedRisks>(std::move(own), std::move(risks), kAcceptedParting);
}

// Leaves out the ducts that no allowed route takes, and returns each given duct's new place, or -1. One more junction,
// which is joined to the entry of each hub of a chain, makes a cycle of every chain.
std::vector<int> drop_hopeless(std::vector<Duct>& ducts, int junction_count, const std::vector<int>& hub_entries,
                               const GivenRisks& given, const Ends& ends) {
    std::vector<int> place(ducts.size());
    std::iota(place.begin(), place.end(), 0);
    std::vector<Duct> closed = ducts;
    for (const int entry : hub_entries) {
        if (entry >= 0) closed.push_back({entry, junction_count, 0, 0});
    }
    const std::vector<char> hopeless =
        find_hopeless_ducts(junction_count + 1, closed, *risks_among(given, ends, place, count_of(closed)));
    ducts.clear();
    for (int duct = 0; duct < count_of(place); ++duct) {
        place[duct] = hopeless[duct] ? -1 : count_of(ducts);
        if (!hopeless[duct]) ducts.push_back(closed[duct]);
    }
    return place;
}

void construct_ducts(Ducts* self, int junction_count, const Ends& ends, const Numbers& lengths,
                     const std::optional<Numbers>& costs, double cost_per_length, std::vector<int> entries,
                     const std::vector<double>& spurs, std::vector<double> spur_costs, const Subproblem& root,
                     const std::vector<int>& chain_hubs, const Budget& budget, const std::optional<GivenRisks>& risks,
                     std::optional<double> landmark_cells, std::optional<int> lp_stops) {
    nb::gil_scoped_release release;
    std::vector<Duct> ducts = list_of(ends);
    for (int k = 0; k < count_of(ducts); ++k)
        ducts[k].length = lengths(k), ducts[k].weight = costs ? (*costs)(k) : lengths(k);
    std::vector<int> hub_entries, place;
    for (const int hub : chain_hubs) hub_entries.push_back(entries[hub]);
    if (risks) place = drop_hopeless(ducts, junction_count, hub_entries, *risks, ends);
    const Ducts::Limits usual;
    new (self) Ducts(junction_count, std::move(ducts), costs.has_value(), cost_per_length, std::move(entries), spurs,
                     std::move(spur_costs), root, chain_hubs,
                     {landmark_cells.value_or(usual.landmark_cells), lp_stops.value_or(usual.lp_stops)}, budget);
    if (risks) self->share_risks(risks_among(*risks, ends, place, self->duct_count));
}

}  // namespace

void bind_ducts(nb::module_& module) {
    using namespace nb::literals;

    module.def("cyclic_blocks", [](int count, const Ends& ends) { return Graph(count, list_of(ends)).blocks(); });

    nb::class_<Ducts>(module, "Ducts")
        .def("__init__", construct_ducts, "junction_count"_a, "ends"_a, "lengths"_a, "costs"_a.none(),
             "cost_per_length"_a, "entries"_a, "spurs"_a, "spur_costs"_a, "root"_a, "chain_hubs"_a, "budget"_a,
             "risks"_a.none(), "landmark_cells"_a = nb::none(), "lp_stops"_a = nb::none())
        .def_ro("entry", &Ducts::entry);
}

}  // namespace qstsp
