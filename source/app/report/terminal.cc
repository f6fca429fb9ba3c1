#include "app/report/terminal.h"

#include "solvers/stopping/error_bounds.h"

#include <deal.II/base/config.h>

#include <boost/format.hpp>

namespace SchwarzMG::app
{
  using boost::format;

  namespace
  {
    std::string overlap_text(const LevelDescription &level, const int dim)
    {
      std::vector<std::string> parts(dim);
      for (int d = 0; d < dim; ++d)
        parts[d] = level.whole_axis[d] ? "whole axis" : std::to_string(level.overlap_nodes[d]);
      return join(parts, ", ");
    }

    std::string counted(const Index count, const std::string &noun)
    {
      return text(count, " ", noun, count == 1 ? "" : "s");
    }

    void print_capacitance(Log &log, const Capacitance &study)
    {
      log.line("Capacitance: the flux of each row, with the part of each column at 1");
      for (std::size_t i = 0; i < study.names.size(); ++i)
      {
        std::string row = (format("         %-8s") % study.names[i]).str();
        for (const double entry : study.matrix[i])
          row += (format(" % 17.10g") % entry).str();
        log.line(row);
      }
    }

    void print_diffusivity(Log &log, const EffectiveDiffusivity &study)
    {
      const bool has_tortuosity = !study.tortuosity.empty();
      std::string head = "    ";
      for (std::size_t d = 0; d < study.matrix.size(); ++d)
        head += (format(" %17c") % "xyz"[d]).str();
      log.line(format("Effective diffusivity, at a porosity of %.10g:\n") % study.porosity, head,
               has_tortuosity ? "    tortuosity" : "");
      for (std::size_t d = 0; d < study.matrix.size(); ++d)
      {
        std::string row = text("   ", "xyz"[d]);
        for (const double entry : study.matrix[d])
          row += (format(" %17.10g") % entry).str();
        if (study.matrix[d][d] == 0)
          row += "       no path";
        else if (has_tortuosity)
          row += (format(" %13.7g") % study.tortuosity[d]).str();
        log.line(row);
      }
    }

    std::string choices_text(const Choices &choices, const int dim)
    {
      std::string lines = text("Method:  ", name_of(method_names, choices.method), " in ",
                               name_of(precision_names, choices.precision), " precision");
      if (choices.method == Method::direct || choices.method == Method::low_order_cg)
        return lines;
      for (std::size_t l = 0; l < choices.levels.size(); ++l)
      {
        const LevelDescription &level = choices.levels[l];
        const std::string role =
          l == 0 ? "coarse solver " + name_of(coarse_solver_names, choices.coarse_solver)
                 : text("overlap ", overlap_text(level, dim), "; smoothing ",
                        level.pre_smoothing_steps, " + ", level.post_smoothing_steps);
        lines += (format("\nLevel %1%: degree %2$2d, %3%") % l % level.degree % role).str();
        if (level.n_fitted_cells > 0)
          lines += "; own fits in " + counted(static_cast<Index>(level.n_fitted_cells), "cell");
        if (level.n_cells_with_inner_steps > 0)
          lines += text(", inner steps in ", level.n_cells_with_inner_steps);
      }
      if (choices.layer_axis)
        lines +=
          text("\nMedium:  in layers across ", axis_letter(static_cast<int>(*choices.layer_axis)),
               ", which the subdomains hold exactly");
      for (int d = 0; d < dim; ++d)
        if (choices.columns[d])
          lines += text("\nColumns: along the thin axis ", axis_letter(d));

      return lines;
    }
  } // namespace

  std::string version_text()
  {
    return text("SchwarzMG ", SCHWARZMG_VERSION, " (deal.II ", DEAL_II_PACKAGE_VERSION, ", ",
                simd_bits_in_use(), "-bit SIMD, ", SCHWARZMG_BUILD_TYPE, " build)");
  }

  void print_setup(Log &log, const Result &result, const std::vector<std::string> &remarks)
  {
    log.line("\nMesh:    ", extents_text(result.n_cells, result.dim),
             result.coordinates == CoordinateSystem::axisymmetric ? " axisymmetric" : "",
             " cells of degree ", result.element.degree, " (",
             name_of(basis_names, result.element.basis), "), ", result.n_unknowns(), " unknowns, ",
             counted(result.n_ranks, "rank"),
             result.n_threads > 1 ? text(" of ", result.n_threads, " threads") : "");
    if (const Index n_solid = product(result.n_cells) - result.n_whole_cells - result.n_cut_cells;
        n_solid > 0)
      log.line("Solids:  ", n_solid, " cells are left out");
    if (result.n_cut_cells > 0)
      log.line("Shapes:  they cut ", counted(result.n_cut_cells, "cell"));
    for (const auto &[name, volume] : result.material_volumes)
      log.line("Medium:  ", name, " has the volume ", volume);
    for (const std::string &remark : remarks)
      log.line("Field:   ", remark);
    log.line(choices_text(result.choices, result.dim));
    log.line("\n  cycle    residual   orders gained");
  }

  void print_iteration(Log &log, const unsigned int iteration, const double residual,
                       const double previous)
  {
    const std::string gain = iteration > 0 && residual > 0
                               ? (format("   %5.2f") % std::log10(previous / residual)).str()
                               : "";
    log.line(format("%7d   %.3e%s") % iteration % residual % gain);
  }

  void print_change(Log &log, const Change &change)
  {
    log.line("Change:  to ", name_of(remedy_names, change.to),
             change.to == Remedy::double_precision ? " precision. " : ". ", change.reason);
  }

  void print_result(Log &log, const Result &result, const Input &input)
  {
    const Report &report = result.report;
    log.line("\n", report.converged() ? "Converged in " : "Not converged after ",
             counted(report.n_iterations(), "cycle"),
             report.rate() > 0 ? (format(": rate %.2f, n10 = %.0f, tau10 = %.3g us") %
                                  report.rate() % result.n10() % result.tau10())
                                   .str()
                               : "");
    if (report.outcome == Outcome::round_off_floor)
      log.line(format("Stopped at the round-off floor: the residual %.3e cannot fall to %.3e in "
                      "double precision.") %
               report.residuals.back() % report.required_residual);
    if (report.n_wall_steps > 1)
      log.line("Walls:   the open ones took ", report.n_wall_steps,
               " steps, which share these cycles.");
    if (report.n_check_cycles > 0)
      log.line(format("Checked: the error is about %.0e of u, by %s more.") %
               report.error_estimate % counted(report.n_check_cycles, "cycle"));
    if (result.n_floating_regions > 0 && result.n_whole_cells == product(result.n_cells))
      log.line(format("Singular problem: f was shifted by %.3e, and u has integral zero.") %
               report.source_shift);
    else if (result.n_floating_regions > 0)
      log.line(
        format(
          "Singular in %s: in each, f was shifted, by at most %.3e, and u has integral zero.") %
        counted(result.n_floating_regions, "sealed region") % report.source_shift);
    if (result.errors)
      log.line(format("Error:   L2 %.6e, maximum %.6e") % result.errors->l2 %
               result.errors->maximum);
    for (std::size_t p = 0; p < result.probes.size(); ++p)
      log.line("Probe:   u", point_text(input.probe_points[p], result.dim), " = ",
               result.probes[p].value, ", gradient ",
               point_text(result.probes[p].gradient, result.dim));
    if (result.reaction_energy)
      log.line("Energy:  the point sources have the reaction energy ", *result.reaction_energy);
    if (result.no_reaction_energy)
      log.line("Energy:  ", *result.no_reaction_energy);
    for (const auto &[name, flux] : result.fluxes)
      log.line(format("Flux:    %-8s % .10g") % name % flux);
    if (result.has_vector_loads && result.integrals)
      log.line("Flux:    its mean over the box is ", point_text(result.mean_flux, result.dim));
    for (const auto &[name, size] : result.surface_gradients)
      log.line(format("Surface: %-8s has gradients up to %.7g") % name % size);
    if (result.capacitance)
      print_capacitance(log, *result.capacitance);
    if (result.effective_diffusivity)
      print_diffusivity(log, *result.effective_diffusivity);
    if (result.integrals)
      log.line("Volume:  ", result.integrals->volume, ", over which u has the integral ",
               result.integrals->of_u);
    log.line(format("Time:    set-up %.3f s, solve %.3f s, output %.3f s") % result.setup_seconds %
             report.seconds % result.output_seconds);
    log.line("Memory:  ", bytes_text(result.peak_memory), " at the peak");
  }

  void print_convergence_table(Log &log, const std::vector<Result> &results)
  {
    const bool has_errors = results.front().errors.has_value();
    log.line("\nConvergence table\n",
             format("%18s %6s %11s %6s %9s") % "cells" % "degree" % "unknowns" % "cycles" %
               "solve (s)",
             has_errors
               ? (format(" %11s %5s %11s %5s") % "L2 error" % "order" % "max error" % "order").str()
               : "");
    for (std::size_t r = 0; r < results.size(); ++r)
    {
      const Result &result = results[r];
      std::string row = (format("%18s %6d %11d %6d %9.3f") %
                         extents_text(result.n_cells, result.dim) % result.element.degree %
                         result.n_unknowns() % result.report.n_iterations() % result.report.seconds)
                          .str();
      const bool halved = r > 0 && result.n_cells[0] == 2 * results[r - 1].n_cells[0];
      for (const auto norm : {&ErrorNorms::l2, &ErrorNorms::maximum})
        if (result.errors)
        {
          const double error = *result.errors.*norm;
          const double order = halved ? std::log2(*results[r - 1].errors.*norm / error) : HUGE_VAL;
          row += (format(" %11.4e %5s") % error %
                  (std::isfinite(order) ? (format("%.2f") % order).str() : "-"))
                   .str();
        }
      log.line(row);
    }
  }

  std::string failure_text(const Result &result, const Input &input)
  {
    const Report &report = result.report;
    const Settings &settings = input.solver.settings;
    if (report.outcome == Outcome::ill_conditioned)
      return "Not converged: the residual is small, but round-off leaves u too few digits." +
             (report.error_estimate < 0.01
                ? (format(" To accept them, set Relative tolerance = %.0e.") %
                   (2 * ErrorTolerances::tolerance_for(report.error_estimate)))
                    .str()
                : "");

    std::vector<std::string> remedies;
    if (report.outcome == Outcome::iteration_limit)
      remedies.emplace_back("more Maximum iterations");
    if (result.choices.method == Method::multigrid || settings.method == Method::direct)
      remedies.emplace_back("Method = MG-CG");
    if (result.choices.method != Method::low_order_cg)
      remedies.emplace_back("Method = LOR-CG");
    if (settings.multigrid.overlap != Overlap::automatic)
      remedies.emplace_back("Overlap = auto");
    if (result.choices.precision == Precision::mixed)
      remedies.emplace_back("Precision = double");
    if (input.problem.nu_may_vary())
      remedies.emplace_back(
        "a Material with a Shape for each jump of the diffusivity inside cells");
    remedies.emplace_back(result.choices.method == Method::low_order_cg
                            ? "a larger Relative tolerance"
                            : "more smoothing steps");

    const char *unmet =
      report.unmet == Criterion::residual_over_nu
        ? " The residual meets the tolerance, but r/nu, the residual divided by the diffusivity, "
          "does not."
      : report.unmet == Criterion::error
        ? " The residual meets the tolerance, but the estimated error of u is too large."
        : "";
    const char *what = report.outcome == Outcome::diverged  ? "diverged"
                       : report.outcome == Outcome::stalled ? "stalled"
                                                            : "reached Maximum iterations";
    return (format("Not converged: the solver %s after %s. The first residual was %.3e, the last "
                   "%.3e, and %.3e is required.%s Try %s.") %
            what % counted(report.n_iterations(), "cycle") % report.residuals.front() %
            report.residuals.back() % report.required_residual % unmet % join(remedies, ", "))
      .str();
  }
} // namespace SchwarzMG::app
