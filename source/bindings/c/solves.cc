// The functions of the C interface that solve, and what they tell of it.

#include "base/text.h"
#include "bindings/c/handle.h"
#include "bindings/c/status.h"

#include <algorithm>
#include <cmath>

using namespace SchwarzMG;
using namespace SchwarzMG::internal;
using namespace SchwarzMG::internal::c;

namespace
{
  void solve_for(schwarzmg_solver *solver, const schwarzmg_array *u, const schwarzmg_data *data,
                 schwarzmg_report *report)
  {
    const OutputArray unknowns = agreed_array(solver, u, "u");
    ArraySolver &core = solver->solver;
    solver->ranks->collectively([&] { solver->b.resize(core.size()); });
    core.assemble_right_hand_side(core.view(solver->b), agreed_loads(solver, data));
    note_solve(*solver);
    with_report(core, report, [&] { core.solve(unknowns, core.view(solver->b)); });
  }
} // namespace

schwarzmg_status schwarzmg_solve(schwarzmg_solver *solver, const schwarzmg_array *u,
                                 const schwarzmg_loads *loads, schwarzmg_report *report)
{
  return schwarzmg_solve_by_material(solver, u, loads, nullptr, report);
}

schwarzmg_status schwarzmg_solve_by_material(schwarzmg_solver *solver, const schwarzmg_array *u,
                                             const schwarzmg_loads *loads,
                                             const schwarzmg_field *sources,
                                             schwarzmg_report *report)
{
  return schwarzmg_solve_with_interfaces(solver, u, loads, sources, nullptr, nullptr, report);
}

schwarzmg_status schwarzmg_solve_with_interfaces(schwarzmg_solver *solver, const schwarzmg_array *u,
                                                 const schwarzmg_loads *loads,
                                                 const schwarzmg_field *sources,
                                                 const schwarzmg_field *jumps,
                                                 const schwarzmg_field *surface_sources,
                                                 schwarzmg_report *report)
{
  return guarded(
    [&]
    {
      schwarzmg_data data = agreed_data(solver, loads);
      data.sources = sources;
      data.jumps = jumps;
      data.surface_sources = surface_sources;
      solve_for(solver, u, &data, report);
    });
}

schwarzmg_status schwarzmg_solve_with_data(schwarzmg_solver *solver, const schwarzmg_array *u,
                                           const schwarzmg_data *data, schwarzmg_report *report)
{
  return guarded([&] { solve_for(solver, u, data, report); });
}

schwarzmg_status schwarzmg_project(schwarzmg_solver *solver, const schwarzmg_array *velocity,
                                   const schwarzmg_array *p, const schwarzmg_data *data,
                                   schwarzmg_report *report)
{
  return guarded(
    [&]
    {
      const OutputArray pressure = agreed_array(solver, p, "p");
      const schwarzmg_array *arrays = &agreed_target(solver, velocity, "velocity");
      std::vector<OutputArray> components;
      components.reserve(solver->dimension);
      for (int d = 0; d < solver->dimension; ++d)
        components.push_back(
          agreed_array(solver, arrays + d, text("velocity in ", axis_letter(d))));
      const schwarzmg_data none = {};
      const ArrayLoads loads = agreed_loads(solver, data != nullptr ? data : &none);
      with_report(solver->solver, report,
                  [&] { solver->solver.project(components, pressure, loads); });
      note_solve(*solver);
    });
}

schwarzmg_status schwarzmg_count_changes(const schwarzmg_solver *solver, int *count)
{
  return guarded(
    [&]
    {
      int &target = agreed_target(solver, count, "count");
      target = static_cast<int>(solver->solver.last_report().changes.size());
    });
}

schwarzmg_status schwarzmg_get_change(const schwarzmg_solver *solver, const int index,
                                      schwarzmg_change *change)
{
  return guarded(
    [&]
    {
      schwarzmg_change &target = agreed_target(solver, change, "change");
      const std::vector<Change> &changes = solver->solver.last_report().changes;
      const Change &found = *agreed(
        solver,
        [&]
        {
          if (index < 0 || index >= length(changes))
            throw InvalidInput(text("There is no change ", index, ". The latest solve made ",
                                    changes.size(), ", which are counted from 0."));
          return &changes[index];
        });
      target = {static_cast<int>(found.iteration), static_cast<int>(found.to),
                found.reason.c_str()};
    });
}

schwarzmg_status schwarzmg_count_electrodes(const schwarzmg_solver *solver, int *count)
{
  return guarded(
    [&]
    {
      int &target = agreed_target(solver, count, "count");
      target = static_cast<int>(solver->solver.electrodes().size());
    });
}

schwarzmg_status schwarzmg_capacitance(schwarzmg_solver *solver, double *matrix,
                                       schwarzmg_report *report)
{
  return guarded(
    [&]
    {
      double *next = &agreed_target(solver, matrix, "matrix");
      with_report(solver->solver, report,
                  [&]
                  {
                    for (const std::vector<double> &row : solver->solver.capacitance().matrix)
                      next = std::copy(row.begin(), row.end(), next);
                  });
    });
}

schwarzmg_status schwarzmg_effective_diffusivity(schwarzmg_solver *solver, const int kind,
                                                 double *matrix, double *porosity,
                                                 double *tortuosity, schwarzmg_report *report)
{
  return guarded(
    [&]
    {
      double *next = &agreed_target(solver, matrix, "matrix");
      const auto problem = static_cast<CellProblem>(
        agreed(solver, [&] { return in_range(kind, 0, SCHWARZMG_BETWEEN_WALLS, "kind"); }));
      EffectiveDiffusivity study;
      with_report(solver->solver, report,
                  [&] { study = solver->solver.effective_diffusivity(problem); });
      for (const std::vector<double> &row : study.matrix)
        next = std::copy(row.begin(), row.end(), next);
      if (porosity != nullptr)
        *porosity = study.porosity;
      study.tortuosity.resize(solver->dimension, std::nan(""));
      if (tortuosity != nullptr)
        std::copy(study.tortuosity.begin(), study.tortuosity.end(), tortuosity);
    });
}
