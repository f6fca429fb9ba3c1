#include <schwarzmg/solvers/settings.h>

#include "base/text.h"
#include "base/threads.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG
{
  void Settings::check() const
  {
    using internal::text;
    if (!(relative_tolerance >= 0 && relative_tolerance < 1))
      throw InvalidInput(text("Relative tolerance = ", relative_tolerance,
                              " is not allowed. Use a number from 0 to below 1, such as 1e-10."));
    if (!(absolute_tolerance >= 0 && std::isfinite(absolute_tolerance)))
      throw InvalidInput(text("Absolute tolerance = ", absolute_tolerance,
                              " is not allowed. Use a finite number that is 0 or positive."));
    if (!(multigrid.overlap_width >= 0 && multigrid.overlap_width <= 1))
      throw InvalidInput(
        text("Overlap width = ", multigrid.overlap_width,
             " is not allowed. Use a fraction of a cell from 0 to 1, such as 0.08."));
    if (multigrid.pre_smoothing_steps == 0 && multigrid.post_smoothing_steps == 0)
      throw InvalidInput("Pre-smoothing steps and Post-smoothing steps are both 0, so the cycle "
                         "cannot converge. Make one at least 1.");
    if (multigrid.pre_smoothing_steps > 100 || multigrid.post_smoothing_steps > 100)
      throw InvalidInput("Pre-smoothing steps and Post-smoothing steps may be at most 100.");
    if (threads > internal::most_threads)
      throw InvalidInput(text("Threads = ", threads, " is not allowed. Use auto, or at most ",
                              internal::most_threads, " per rank."));
    if (multigrid.smoothing_growth < 1 || multigrid.smoothing_growth > 10)
      throw InvalidInput(text("Smoothing growth = ", multigrid.smoothing_growth,
                              " is not allowed. Use a whole number from 1 to 10."));
  }
} // namespace SchwarzMG
