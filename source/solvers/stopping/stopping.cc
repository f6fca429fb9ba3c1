#include "solvers/stopping/stopping.h"

#include "kernels/simd/vector_operations.h"

#include <cmath>
#include <limits>

namespace SchwarzMG::internal
{
  Stopping::Stopping(System &system, const double relative, const double absolute,
                     const double b_norm, const double first_norm, const double level)
    : system(system), relative(relative), absolute(absolute),
      required(relative * std::max(b_norm, first_norm)), level(level),
      reference(std::max(b_norm, first_norm))
  {
    if (system.equation.situation().nu_varies())
      reference_over_nu =
        std::max(norm_over_nu(system.b), system.at_zero ? 0. : norm_over_nu(system.r));
  }

  double Stopping::norm_over_nu(const Field<double> &field) const
  {
    const Profile::Section section(system.profile, Kernel::vector_updates, system.pass(16, 3));
    const double sum =
      tally(field.size(),
            [values = field.data(), nu = system.matrix.coefficients->nu[0]->data()](const Index i)
            {
              // Both are zero in the padding.
              const double scaled = values[i] / (nu[i] + 1e-300);
              return Tally<double>{scaled * scaled};
            })
        .sum;
    return std::sqrt(system.communicator().sum(sum));
  }

  double Stopping::floor(const Scaling scaling, const double offset) const
  {
    const Profile::Section section(system.profile, Kernel::vector_updates, system.pass(8, 8));
    double sum = 0;
    system.equation.diagonal().for_each_row(
      [&](const Index first, const std::vector<double> &row)
      {
        const auto term =
          [entries = row.data(), u = system.u.data() + first, added = level + offset](const Index i)
        { return entries[i] * (std::abs(u[i]) + added); };
        const auto sum_of_squares = [&](const auto &of) {
          return tally(length(row), [of](const Index i) { return Tally<double>{of(i) * of(i)}; })
            .sum;
        };
        if (scaling == Scaling::none)
          sum += sum_of_squares(term);
        else
          sum += sum_of_squares([term, nu = system.matrix.coefficients->nu[0]->data() + first](
                                  const Index i) { return term(i) / (nu[i] + 1e-300); });
      });
    // The round-off in Σ b of a floating region cannot be solved for, and spreads over all of it.
    const double imbalance =
      system.equation.floating().is_empty()
        ? 0
        : reference / (scaling == Scaling::by_nu ? system.equation.least_nu() : 1.);
    return std::numeric_limits<double>::epsilon() *
           (std::sqrt(system.communicator().sum(sum)) + imbalance);
  }

  std::optional<Outcome> Stopping::judge_in(const Scaling scaling, const double norm,
                                            const double start, const bool slow) const
  {
    if (norm <= relative * start)
      return Outcome::converged;

    // While steps still pay, only a residual below the floor ends them. The pass is skipped as
    // long as the residual is far above any floor that would not show as a slow step.
    if (system.at_zero || (!slow && norm > 1e-13 * start))
      return std::nullopt;
    auto &[known, n_uses] = known_floors[static_cast<int>(scaling)];
    if (norm > 1e3 * known && ++n_uses < 8)
      return std::nullopt;
    known = floor(scaling);
    n_uses = 0;
    if (norm <= (slow ? 8 : 0.5) * known)
      return Outcome::round_off_floor;
    return std::nullopt;
  }

  std::optional<Outcome> Stopping::judge(const double norm, const bool slow) const
  {
    if (norm <= absolute)
      return Outcome::converged;
    const auto outcome = judge_in(Scaling::none, norm, reference, slow);
    if (outcome && system.equation.situation().nu_varies() &&
        !judge_in(Scaling::by_nu, norm_over_nu(system.at_zero ? system.b : system.r),
                  reference_over_nu, slow))
      return std::nullopt;
    return outcome;
  }

  Criterion Stopping::unmet(const double norm) const
  {
    if (!judge_in(Scaling::none, norm, reference, true))
      return Criterion::residual;
    return judge(norm, true) ? Criterion::error : Criterion::residual_over_nu;
  }

  bool Watchdog::has_stalled(const Index window, const double factor) const
  {
    if (length(norms) < 2 * window)
      return false;
    const auto split = norms.end() - window;
    return *std::min_element(split, norms.end()) >
           factor * *std::min_element(split - window, split);
  }

  std::optional<Outcome> Watchdog::observe(const double norm, const bool has_fallback)
  {
    norms.push_back(norm);
    const bool keeps_rising =
      has_fallback && norms.size() >= 5 &&
      std::adjacent_find(norms.end() - 5, norms.end(),
                         [](const double a, const double b) { return b < 1.2 * a; }) == norms.end();
    const bool diverged = !std::isfinite(norm) || norm > ceiling || keeps_rising;
    if (!diverged && !(has_fallback ? has_stalled(5, 0.6) : has_stalled(30, 0.9)))
      return std::nullopt;
    norms.clear();
    return diverged ? Outcome::diverged : Outcome::stalled;
  }
} // namespace SchwarzMG::internal
