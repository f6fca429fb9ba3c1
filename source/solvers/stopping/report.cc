#include <schwarzmg/solvers/report.h>

#include <cmath>
#include <limits>

namespace SchwarzMG
{
  double Report::rate() const
  {
    if (n_iterations() == 0)
      return 0;
    // A residual that is exactly zero has gained what double precision can tell, not infinity.
    const double gain = residuals.back() > 0 ? std::log10(residuals.front() / residuals.back())
                                             : -std::log10(std::numeric_limits<double>::epsilon());
    return gain / n_iterations();
  }
} // namespace SchwarzMG
