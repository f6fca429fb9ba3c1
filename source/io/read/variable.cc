#include "io/read/variable.h"

#include "base/strings.h"
#include "base/text.h"
#include "kernels/simd/width.h"

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What NetCDF leaves in entries that were never written. Bytes have no value to spare.
    std::vector<double> default_fill(const Dataset &dataset)
    {
      const NumberType type = dataset.type;
      if (type.kind == NumberType::Kind::real) // No data hold it, so it counts in any format.
        return {9.969209968386869e36};
      if (!dataset.is_netcdf || type.bytes == 1)
        return {};
      const double range = std::ldexp(1., 8 * type.bytes);
      return {type.kind == NumberType::Kind::signed_integer ? 1 - range / 2 : range - 1};
    }
  } // namespace

  Variable::Variable(std::unique_ptr<const Dataset> its_dataset)
    : stored(std::move(its_dataset)), valid{-HUGE_VAL, HUGE_VAL}
  {
    const auto set = [this](double &target, const char *key)
    {
      const std::vector<double> &numbers = stored->attribute(key).numbers;
      if (stored->attributes.count(key) > 0 && (numbers.size() != 1 || std::isnan(numbers[0])))
        stored->refuse(text("whose attribute ", key, " is not one number."));
      target = numbers.empty() ? target : numbers[0];
    };
    set(scale, "scale_factor");
    set(offset, "add_offset");
    set(valid[0], "valid_min");
    set(valid[1], "valid_max");
    if (const std::vector<double> &range = stored->attribute("valid_range").numbers;
        range.size() == 2)
      valid = {range[0], range[1]};

    const NumberType type = stored->type;
    marks = stored->attributes.count("_FillValue") > 0 ? stored->attribute("_FillValue").numbers
                                                       : default_fill(*stored);
    const std::vector<double> &missing = stored->attribute("missing_value").numbers;
    marks.insert(marks.end(), missing.begin(), missing.end());
    if (type.kind == NumberType::Kind::real && type.bytes < 8)
      for (double &mark : marks)
        mark = static_cast<float>(mark);
    stored->check_storage(marks);

    // The attributes have the signed type of the numbers, and mean unsigned ones as those do.
    if (type.kind == NumberType::Kind::signed_integer &&
        fold(stored->attribute("_Unsigned").text) == "true")
      shift = std::ldexp(1., 8 * type.bytes);
    for (double &mark : marks)
      mark = as_unsigned(mark);

    // Integers that are packed may have their range in floating point, which is then unpacked.
    const bool is_range_unpacked =
      is_packed() && scale != 0 && type.kind != NumberType::Kind::real &&
      (stored->attribute("valid_range").is_real || stored->attribute("valid_min").is_real ||
       stored->attribute("valid_max").is_real);
    for (double &end : valid)
      end = is_range_unpacked ? std::round((end - offset) / scale) : as_unsigned(end);
    if (is_range_unpacked && scale < 0)
      std::swap(valid[0], valid[1]);
  }

  bool Variable::may_have_gaps() const
  {
    return !marks.empty() || has_valid_range() || stored->type.kind == NumberType::Kind::real;
  }

  void Variable::read(const Shape &start, const Shape &count, double *values) const
  {
    stored->read(start, count, values);
    double *const end = values + static_cast<Index>(n_entries(count));
    if (shift != 0)
      std::transform(values, end, values, [this](const double x) { return as_unsigned(x); });
    for (const double mark : marks)
      vectorized(
        [=]
        {
#pragma omp simd
          for (double *value = values; value < end; ++value)
            *value = *value == mark ? std::nan("") : *value;
        });
    if (is_packed() || has_valid_range())
      std::transform(values, end, values,
                     [this](const double x)
                     { return x < valid[0] || x > valid[1] ? std::nan("") : scale * x + offset; });
  }
} // namespace SchwarzMG::internal
