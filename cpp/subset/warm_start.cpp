#include "subset/warm_start.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace qstsp {
namespace {

// The first byte. It must change with the layout, since checkpoints outlive versions.
constexpr std::uint8_t kLayout = 2;

constexpr float kVectorUnit = 32767, kByteUnit = 127;

struct Writer {
    std::vector<std::uint8_t> bytes;

    template <typename T>
    void put(T value) {
        const auto raw = std::bit_cast<std::array<std::uint8_t, sizeof(T)>>(value);
        for (const std::uint8_t byte : raw) bytes.push_back(byte);
    }

    // The upper half of a float: three digits.
    void put_rough(float value) { put<std::uint16_t>((std::bit_cast<std::uint32_t>(value) + 0x8000) >> 16); }
};

// Gives zeros from the first fault on, so that every loop over it ends.
struct Reader {
    const std::vector<std::uint8_t>& bytes;
    std::size_t at = 0;
    bool sound = true;

    template <typename T>
    T get(double least = -1e30, double most = 1e30) {
        T value{};
        sound = sound && at + sizeof(T) <= bytes.size();
        if (sound) std::memcpy(&value, bytes.data() + at, sizeof(T));
        at += sizeof(T);
        sound = sound && least <= value && value <= most;
        return sound ? value : T{};
    }

    // Up to 0x7100 the sign is plus, and the value is finite.
    float get_rough() { return std::bit_cast<float>(std::uint32_t{get<std::uint16_t>(0, 0x7100)} << 16); }
};

using States = std::vector<std::uint8_t>;

void put_semidefinite(Writer& out, const SemidefiniteBound::SemidefiniteStart& start, const States& states) {
    for (int node = 0; node < count_of(states); ++node) {
        if (states[node] != kOut) out.put<double>(start.duals.of_node[node]), out.put(start.duals.moats_round[node]);
        if (states[node] != kOpen) continue;
        for (const float part : start.vectors[node].at) {
            out.put<std::int16_t>(std::abs(part) <= 1 ? part * kVectorUnit : std::copysign(kVectorUnit, part));
        }
    }
    out.put<double>(start.duals.of_length);
    for (const double width : start.duals.widths) out.put<float>(width);
    for (const float part : start.size_multiplier.at) out.put<float>(part);

    const auto open = [&](int node) { return node < 0 || states[node] == kOpen; };
    const auto kept = [&](const Triangle& row) { return !row.idle() && open(row.i) && open(row.j) && open(row.k); };
    out.put<std::uint32_t>(std::ranges::count_if(start.triangles, kept));
    for (const Triangle& row : start.triangles) {
        if (!kept(row)) continue;
        for (const std::int16_t node : {row.i, row.j, row.k}) out.put(node);
        out.put<std::uint8_t>(2 * (row.flip_j > 0) + (row.flip_k > 0));
        out.put_rough(row.multiplier);
    }
}

void get_semidefinite(Reader& in, SemidefiniteBound::SemidefiniteStart& start, const States& states) {
    const int n = count_of(states);
    start.duals.of_node.resize(n);
    start.duals.moats_round.resize(n);
    start.vectors.resize(n);
    for (int node = 0; node < n; ++node) {
        if (states[node] != kOut)
            start.duals.of_node[node] = in.get<double>(-1e200, 1e200),
            start.duals.moats_round[node] = in.get<std::uint64_t>();
        if (states[node] != kOpen) continue;
        for (float& part : start.vectors[node].at) part = in.get<std::int16_t>() / kVectorUnit;
    }
    start.duals.of_length = in.get<double>(0, 1e200);
    for (double& width : start.duals.widths) width = in.get<float>(0);
    for (float& part : start.size_multiplier.at) part = in.get<float>();

    start.triangles.resize(in.get<std::uint32_t>(0, in.bytes.size()));
    for (Triangle& row : start.triangles) {
        row.i = in.get<std::int16_t>(-1, n - 1);
        row.j = in.get<std::int16_t>(row.i + 1, n - 1);
        row.k = in.get<std::int16_t>(row.j + 1, n - 1);
        const int flips = in.get<std::uint8_t>(0, 3);
        row.flip_j = flips & 2 ? 1 : -1, row.flip_k = flips & 1 ? 1 : -1;
        row.applied = row.multiplier = in.get_rough();
    }
}

// Each multiplier is a byte: its share of the cut's largest.
void put_node_cuts(Writer& out, const std::vector<NodeCutDuals::PricedCut>& cuts, const States& states) {
    for (const auto& [cut, multipliers] : cuts) {
        float largest = 0;
        for (const float multiplier : multipliers) largest = std::max(largest, std::abs(multiplier));
        if (states[cut.site] == kOut || !(largest > 0)) continue;
        for (const int number : {cut.site, cut.anchor, count_of(cut.nodes)}) out.put<std::int16_t>(number);
        for (const int node : cut.nodes) out.put<std::int16_t>(node);
        out.put(largest);
        for (int node = 0; node < count_of(states); ++node) {
            if (states[node] == kOpen) out.put<std::int8_t>(std::lround(kByteUnit * multipliers[node] / largest));
        }
    }
}

// They come last, so those of an earlier version simply end before them.
void get_node_cuts(Reader& in, std::vector<NodeCutDuals::PricedCut>& cuts, const States& states) {
    const int n = count_of(states);
    while (in.sound && in.at < in.bytes.size()) {
        auto& [cut, multipliers] = cuts.emplace_back();
        cut.site = in.get<std::int16_t>(0, n - 1), cut.anchor = in.get<std::int16_t>(0, n - 1);
        cut.nodes.resize(in.get<std::int16_t>(0, n));
        for (int last = -1; int& node : cut.nodes) last = node = in.get<std::int16_t>(last + 1, n - 1);
        const float unit = in.get<float>(0, 1e6) / kByteUnit;
        for (const std::uint8_t state : states)
            multipliers.push_back(state == kOpen ? unit * in.get<std::int8_t>() : 0);
    }
}

void put_moats(Writer& out, const MoatBound::MoatBoundStart& start, const States& states) {
    for (int node = 0; node < count_of(states); ++node) {
        if (states[node] != kOut) out.put<float>(start.moats.duals[node]);
        if (states[node] != kOpen) continue;
        const Share& share = start.shares[node];
        for (const float part : {share.likelihood, share.size_dual, share.weight_dual}) out.put<float>(part);
    }
    out.put<std::uint32_t>(start.moats.moats.size());
    for (const auto& [members, teeth, width] : start.moats.moats) {
        out.put<float>(width), out.put<std::int16_t>(members.size()), out.put<std::int16_t>(teeth.size());
        for (const auto& [node, part] : members)
            out.put<std::int16_t>(node), out.put<std::uint8_t>(255 * clipped(part) + 0.5f);
        for (const auto& [i, j] : teeth) out.put<std::int16_t>(i), out.put<std::int16_t>(j);
    }
    out.put<std::uint32_t>(start.moats.edges.size());
    for (const Moats::Edge& edge : start.moats.edges) {
        out.put<std::int16_t>(edge.i), out.put<std::int16_t>(edge.j);
        for (const float part : {edge.x, edge.link_dual_i, edge.link_dual_j}) out.put_rough(part);
    }
    out.put<float>(start.capacity_dual), out.put<float>(start.size_dual);
}

void get_moats(Reader& in, MoatBound::MoatBoundStart& start, const States& states) {
    const int n = count_of(states);
    start.moats.duals.resize(n);
    start.shares.resize(n);
    for (int node = 0; node < n; ++node) {
        if (states[node] != kOut) start.moats.duals[node] = in.get<float>();
        if (states[node] == kOpen) start.shares[node] = {in.get<float>(), in.get<float>(0), in.get<float>(0)};
    }
    const auto node = [&] { return in.get<std::int16_t>(0, n - 1); };
    start.moats.moats.resize(in.get<std::uint32_t>(0, in.bytes.size()));
    for (auto& [members, teeth, width] : start.moats.moats) {
        width = in.get<float>(0);
        members.resize(in.get<std::int16_t>(0, n));
        teeth.resize(in.get<std::int16_t>(0));
        for (Moats::Claim& member : members) member = {node(), in.get<std::uint8_t>() / 255.0f};
        for (Link& tooth : teeth) tooth = {node(), node()};
    }
    start.moats.edges.resize(in.get<std::uint32_t>(0, in.bytes.size()));
    for (Moats::Edge& edge : start.moats.edges) edge = {node(), node(), in.get_rough(), in.get_rough(), in.get_rough()};
    start.capacity_dual = in.get<float>(0), start.size_dual = in.get<float>();
}

}  // namespace

std::vector<std::uint8_t> pack_warm_start(const WarmStart& start, const States& states) {
    const bool semidefinite = !start.semidefinite.vectors.empty(), moats = !start.moats.is_cold();
    if (!semidefinite && !moats) return {};
    Writer out{{kLayout, semidefinite, moats}};
    if (semidefinite) put_semidefinite(out, start.semidefinite, states);
    if (moats) put_moats(out, start.moats, states);
    if (semidefinite) put_node_cuts(out, start.semidefinite.node_cuts, states);
    out.bytes.shrink_to_fit();
    return std::move(out.bytes);
}

WarmStart unpack_warm_start(const std::vector<std::uint8_t>& bytes, const States& states) {
    Reader in{bytes};
    in.get<std::uint8_t>(kLayout, kLayout);
    const bool semidefinite = in.get<std::uint8_t>(0, 1), moats = in.get<std::uint8_t>(0, 1);
    WarmStart start;
    if (semidefinite) get_semidefinite(in, start.semidefinite, states);
    if (moats) get_moats(in, start.moats, states);
    if (semidefinite) get_node_cuts(in, start.semidefinite.node_cuts, states);
    return in.sound && in.at == bytes.size() ? start : WarmStart{};
}

}  // namespace qstsp
