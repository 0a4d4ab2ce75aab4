// Finds the groups of ducts that the legs of a `LegProgram` visit more than once. `risk_groups.hpp` says why a route
// does not.
#include <algorithm>
#include <map>

#include "ducts/leg_program.hpp"
#include "model/shared_risks.hpp"

namespace qstsp {
namespace {

constexpr double kLeastRiskViolation = 1e-5;

// Two ducts start a group if they carry more than this: three ducts in one trench with over 1 in all have such a pair.
constexpr double kLeastSeed = 2.0 / 3;

// More ducts make a stronger row, but also a larger passage.
constexpr int kLargestGroup = 16;

// What the legs do on one duct.
struct DuctUse {
    double value = 0;
    std::uint64_t users = 0;  // a hash of which legs they are
    std::vector<int> flows;
};

}  // namespace

// Along a stretch that the same legs share, one row does what all would: it goes in the middle.
bool LegProgram::separate_risks(Budget& budget) {
    const SharedRisks& risks = *ducts_.core_risks;
    std::map<int, DuctUse> uses;
    std::vector<int> used;  // in the order of the legs
    std::uint64_t key = 0;
    for (int flow = 0; flow < count_of(flows_); ++flow) {
        const std::vector<int>& path = flows_[flow].way->junctions;
        key = key * 0x9e3779b97f4a7c15 + 0xbf58476d1ce4e5b9;
        for (int k = 1; k < count_of(path); ++k) {
            const int duct = ducts_.core.between(path[k - 1], path[k])->duct;
            if (risks.on(duct).empty()) continue;
            DuctUse& use = uses[duct];
            if (use.flows.empty()) used.push_back(duct);
            use.value += flows_[flow].value, use.users ^= key, use.flows.push_back(flow);
            budget.charge(100 + 40 * risks.on(duct).size());
        }
        budget.charge(10 * path.size());
    }

    const auto visits = [&](const RiskGroup& group) {
        std::vector<int> flows;
        for (const int duct : group.ducts) std::ranges::copy(uses.at(duct).flows, std::back_inserter(flows));
        std::ranges::sort(flows);
        flows.erase(std::unique(flows.begin(), flows.end()), flows.end());
        double sum = 0;
        for (const int flow : flows) {
            sum += flows_[flow].value * group.visits(*flows_[flow].way, ducts_.core);
            budget.charge(15 * flows_[flow].way->junctions.size());
        }
        return sum;
    };
    const auto partners = [&](int duct) {
        std::vector<int> found;
        for (const int risk : risks.on(duct)) found.push_back(risks.other(risk, duct));
        std::ranges::sort(found);
        found.erase(std::unique(found.begin(), found.end()), found.end());
        return found;
    };
    const auto grow = [&](RiskGroup& group, int duct) {
        if (count_of(group.ducts) >= kLargestGroup) return false;
        std::optional<RiskGroup> larger = grouper_.with(group, duct, budget);
        if (!larger || std::ranges::any_of(larger->passage, [&](int at) { return stops_.place(at) >= 0; }))
            return false;
        group = std::move(*larger);
        return true;
    };

    // A larger passage can only merge visits, so a duct is taken only if the visits then add up to more.
    std::map<std::uint64_t, std::vector<RiskGroup>> crowded;
    for (const int duct : used) {
        const DuctUse& own = uses.at(duct);
        std::vector<int> others = partners(duct);
        std::erase_if(others, [&](int other) { return other == duct || !uses.contains(other); });
        std::ranges::stable_sort(others, std::greater{}, [&](int other) { return uses.at(other).value; });
        if (others.empty() || own.value + uses.at(others[0]).value <= kLeastSeed) continue;
        RiskGroup group{{duct}};
        double most = own.value;
        std::uint64_t users = own.users * (own.users >> 7);
        for (const int other : others) {
            RiskGroup larger = group;
            if (!grow(larger, other)) continue;
            const double sum = visits(larger);
            if (sum <= most + kLeastRiskViolation) continue;
            most = sum, group = std::move(larger);
            users += uses.at(other).users * (uses.at(other).users >> 7);
        }
        if (most > 1 + kLeastRiskViolation) crowded[users].push_back(std::move(group));
    }

    // Ducts that no leg takes yet join the group too, or the legs would only move over to them.
    const int rows_before = count_of(rows_);
    for (auto& [users, groups] : crowded) {
        RiskGroup& group = groups[groups.size() / 2];
        for (const int other : partners(group.ducts[0])) {
            RiskGroup larger = group;
            if (uses.contains(other) || !grow(larger, other)) continue;
            if (visits({group.ducts, larger.passage}) > 1 + kLeastRiskViolation) group = std::move(larger), uses[other];
        }
        LegRow row{LegRow::kRisk};
        row.group = std::move(group);
        if (std::ranges::none_of(rows_, [&](const LegRow& other) { return other.group == row.group; }))
            add_row(std::move(row), budget);
    }
    return count_of(rows_) > rows_before;
}

}  // namespace qstsp
