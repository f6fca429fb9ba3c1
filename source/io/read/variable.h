#pragma once

#include "io/formats/dataset.h"

#include <cmath>

namespace SchwarzMG::internal
{
  /// A dataset as NetCDF's conventions read it: packed numbers are unpacked, and missing ones NaN.
  class Variable
  {
  public:
    /// Throws InvalidInput if a part is not in the file.
    explicit Variable(std::unique_ptr<const Dataset> its_dataset);

    const Dataset &dataset() const { return *stored; }
    bool is_packed() const { return scale != 1 || offset != 0; }

    /// Whether an entry can be NaN.
    bool may_have_gaps() const;

    /// As Dataset::read().
    void read(const Shape &start, const Shape &count, double *values) const;

  private:
    bool has_valid_range() const { return valid[0] > -HUGE_VAL || valid[1] < HUGE_VAL; }
    double as_unsigned(const double value) const { return value < 0 ? value + shift : value; }

    std::unique_ptr<const Dataset> stored;
    double scale = 1, offset = 0;
    double shift = 0; ///< Added to negative numbers that stand for unsigned ones.
    std::vector<double> marks;
    std::array<double, 2> valid;
  };
} // namespace SchwarzMG::internal
