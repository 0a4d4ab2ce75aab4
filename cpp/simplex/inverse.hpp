// The inverse of a simplex basis, as a table by row of the LP and position in the basis.
//
// Only rows that bind are stored. For any other, the inverse is -1 at the position of the row's own sum, and 0
// elsewhere.
#pragma once

#include <utility>
#include <vector>

#include "model/matrix.hpp"

namespace qstsp {

struct Entry {
    int index;
    double value;
};

// A number for each position, and zeros up to a whole number of vectors.
class Strip {
  public:
    void resize(int count) { blocks_.resize(padded(count) / 8); }
    void clear(int count) { blocks_.assign(padded(count) / 8, {}); }
    int width() const { return 8 * count_of(blocks_); }
    double* data() { return reinterpret_cast<double*>(blocks_.data()); }
    const double* data() const { return reinterpret_cast<const double*>(blocks_.data()); }
    double& operator[](int position) { return data()[position]; }
    double operator[](int position) const { return data()[position]; }

    void add(double factor, const Strip& other);
    double dot(const Strip& other) const;

  private:
    struct alignas(64) Block {
        double at[8];
    };

    std::vector<Block> blocks_;
};

class Inverse {
  public:
    const std::vector<int>& binding() const { return binding_; }
    const Strip& operator[](int row) const { return strips_[row]; }

    // No row binds.
    void reset(int count);

    // The new row's sum takes the new last position. `basic` has the row's entries by position.
    void add_row(const std::vector<Entry>& basic);

    // Each list gives the new numbers, or -1. No row that goes may bind, and only the positions of their sums go.
    void remove(const std::vector<int>& new_rows, const std::vector<int>& new_positions, int count);

    // The binding rows' part of one position's line.
    void read_line(int position, std::vector<Entry>& line) const;

    // An exchange has three steps: `bind` if a row's sum leaves, `pivot`, and `release` if a row's sum enters.
    // `column` is the inverse times what enters. `overlap` is set to the old inverse times the line.
    void bind(int row, int position);
    void pivot(int position, const std::vector<Entry>& line, const Strip& column, Strip& overlap);
    void release(int row);

    // Exchanges between these two calls are undone. Only the strips that they change are kept twice.
    void begin_trial();
    void end_trial();

  private:
    // Leaves a spare strip in the place of one that a trial must not lose. Returns the old numbers.
    const Strip& set_aside(int row);

    int count_ = 0;
    std::vector<Strip> strips_;  // by row; those of rows that do not bind are empty
    std::vector<int> binding_;
    std::vector<Strip> spares_;

    std::vector<char> precious_;  // by row, in a trial: it has not been set aside yet
    std::vector<std::pair<int, Strip>> aside_;
    std::vector<int> binding_before_;
};

}  // namespace qstsp
