#include "solvers/iteration/load.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct LoadThresholds
    {
      /// Within this factor of 1, sums of squares are safe down to the round-off of a norm.
      static constexpr double safe_range = 1e80;

      /// The reciprocal of a unit must not overflow.
      static constexpr double least_unit = 1e-290;

      /// Of a constant source in a floating region only round-off is left, which need not balance.
      /// So below these shares of b the rest is balanced again, or counts as zero.
      static constexpr double cancelled = 1e-3;
      static constexpr double vanished = 1e-13;
    };

    /// Infinite if there is a NaN.
    double largest_entry(const Field<double> &field, const Communicator &communicator)
    {
      const bool has_nan = std::any_of(field.data(), field.data() + field.size(),
                                       [](const double x) { return std::isnan(x); });
      return communicator.max(has_nan ? HUGE_VAL : largest_magnitude(field));
    }

    void read_in_range(Iterate &x, const Reader &b, const Reader &guess, LoadScales &scales)
    {
      const double matrix_unit = x.fine->units().matrix();
      const auto read = [&](const double b_factor, const double u_factor)
      {
        const auto section = x.fine->time_pass(24, 1, Kernel::layout_copies);
        b(b_factor, x.b);
        if (guess)
          guess(u_factor, x.u);
      };
      x.at_zero = !guess;
      read(1 / matrix_unit, 1);
      scales.b_norm = x.norm(x.b);
      const double range = LoadThresholds::safe_range;
      if (scales.b_norm > 1 / range && scales.b_norm < range && (x.at_zero || x.norm(x.u) < range))
        return;

      read(1, 1);
      const Communicator &communicator = x.fine->communicator();
      const double largest = std::max(largest_entry(x.b, communicator) / matrix_unit,
                                      guess ? largest_entry(x.u, communicator) : 0.);
      if (!std::isfinite(largest))
      {
        x.u.set_zero();
        throw InvalidInput("The right-hand side or the initial guess holds a NaN or an Inf, or the "
                           "solution would overflow. Rescale the problem.");
      }
      scales.unit =
        largest == 0 ? 1. : std::max(std::exp2(std::ilogb(largest)), LoadThresholds::least_unit);
      read(1 / (scales.unit * matrix_unit), 1 / scales.unit);
      scales.b_norm = x.norm(x.b);
    }

    void split_off_constants(Iterate &x, LoadScales &scales)
    {
      const FloatingModes &floating = x.fine->floating();
      {
        const auto section = x.fine->time_pass(24, 3);
        scales.level_bound = floating.largest_level(x.b);
        const FloatingModes::Imbalance imbalance = floating.balance(x.b);
        scales.levels = imbalance.levels;
        for (Index region = 0; region < length(scales.levels); ++region)
        {
          scales.level = std::max(scales.level, std::abs(scales.levels[region]));
          const double shift = scales.unit * x.fine->units().reaction * imbalance.shifts[region];
          if (std::abs(shift) > std::abs(scales.source_shift))
            scales.source_shift = shift;
        }
        if (!x.at_zero)
          floating.project(x.u);
      }
      scales.b_norm = x.norm(x.b);
      if (scales.b_norm < LoadThresholds::cancelled * scales.given_b_norm)
        floating.balance(x.b);
      if (scales.b_norm < LoadThresholds::vanished * scales.given_b_norm)
      {
        x.b.set_zero();
        scales.b_norm = 0;
      }
      if (scales.level == 0)
        scales.given_b_norm = scales.b_norm;
    }
  } // namespace

  LoadScales load(Iterate &x, const Reader &b, const Reader &guess)
  {
    LoadScales scales;
    read_in_range(x, b, guess, scales);
    scales.given_b_norm = scales.b_norm;
    scales.total_load = scales.b_norm * std::sqrt(x.fine->space().n_unknowns());
    if (!x.fine->floating().is_empty())
      split_off_constants(x, scales);
    scales.least_size = scales.level > 0 || scales.b_norm > 0 ? scales.level : x.size();
    return scales;
  }
} // namespace SchwarzMG::internal
