// Small sets, held as the bits of a word.
#pragma once

#include <bit>
#include <cstdint>

namespace qstsp {

// Calls `visit` with the number of each bit that is set, the lowest first.
void for_bits(std::uint64_t bits, auto visit) {
    for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

}  // namespace qstsp
