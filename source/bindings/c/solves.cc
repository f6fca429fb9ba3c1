// The functions of the C interface that solve, and those that read a solution.

#include "base/text.h"
#include "bindings/c/handle.h"

#include <algorithm>
#include <cmath>

using namespace SchwarzMG;
using namespace SchwarzMG::internal;
using namespace SchwarzMG::internal::c;

namespace
{
  void copy_rows(const std::vector<std::vector<double>> &matrix, double *next)
  {
    for (const std::vector<double> &row : matrix)
      next = std::copy(row.begin(), row.end(), next);
  }
} // namespace

schwarzmg_status schwarzmg_solve(schwarzmg_solver *solver, const schwarzmg_array *u,
                                 const schwarzmg_loads *loads, schwarzmg_report *report)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   const OutputArray unknowns = self.array(u, "u");
                   ArraySolver &core = self.solver;
                   self.ranks->collectively([&] { self.b.resize(core.size()); });
                   core.assemble_right_hand_side(core.view(self.b), self.loads(loads));
                   self.arguments.n_moves_at_solve = self.arguments.n_moves;
                   self.solving(report, [&] { core.solve(unknowns, core.view(self.b)); });
                 });
}

schwarzmg_status schwarzmg_project(schwarzmg_solver *solver, const schwarzmg_array *velocity,
                                   const schwarzmg_array *p, const schwarzmg_loads *loads,
                                   schwarzmg_report *report)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   const OutputArray pressure = self.array(p, "p");
                   const schwarzmg_array *arrays = &self.target(velocity, "velocity");
                   std::vector<OutputArray> components;
                   components.reserve(self.arguments.dimension);
                   for (int d = 0; d < self.arguments.dimension; ++d)
                     components.push_back(
                       self.array(arrays + d, text("velocity in ", axis_letter(d))));
                   const schwarzmg_loads none = {};
                   const ArrayLoads data = self.loads(loads != nullptr ? loads : &none);
                   self.arguments.n_moves_at_solve = self.arguments.n_moves;
                   self.solving(report, [&] { self.solver.project(components, pressure, data); });
                 });
}

schwarzmg_status schwarzmg_count_changes(const schwarzmg_solver *solver, int *count)
{
  return guarded(
    solver, [&](const schwarzmg_solver &self)
    { self.target(count, "count") = static_cast<int>(self.solver.last_report().changes.size()); });
}

schwarzmg_status schwarzmg_get_change(const schwarzmg_solver *solver, const int index,
                                      schwarzmg_change *change)
{
  static_assert(SCHWARZMG_TO_LOW_ORDER_CG == static_cast<int>(Remedy::low_order_cg));
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   schwarzmg_change &target = self.target(change, "change");
                   const std::vector<Change> &changes = self.solver.last_report().changes;
                   self.ranks->collectively(
                     [&]
                     {
                       if (index < 0 || index >= length(changes))
                         throw InvalidInput(text("There is no change ", index,
                                                 ". The latest solve made ", changes.size(),
                                                 ", which are counted from 0."));
                     });
                   const Change &found = changes[index];
                   target = {static_cast<int>(found.iteration), static_cast<int>(found.to),
                             found.reason.c_str()};
                 });
}

schwarzmg_status schwarzmg_count_electrodes(const schwarzmg_solver *solver, int *count)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self) {
                   self.target(count, "count") = static_cast<int>(self.solver.electrodes().size());
                 });
}

schwarzmg_status schwarzmg_capacitance(schwarzmg_solver *solver, double *matrix,
                                       schwarzmg_report *report)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   double *first = &self.target(matrix, "matrix");
                   self.solving(report,
                                [&] { copy_rows(self.solver.capacitance().matrix, first); });
                 });
}

schwarzmg_status schwarzmg_effective_diffusivity(schwarzmg_solver *solver, const int kind,
                                                 double *matrix, double *porosity,
                                                 double *tortuosity, schwarzmg_report *report)
{
  return guarded(
    solver,
    [&](schwarzmg_solver &self)
    {
      double *first = &self.target(matrix, "matrix");
      self.ranks->collectively([&] { in_range(kind, 0, SCHWARZMG_BETWEEN_WALLS, "kind"); });
      EffectiveDiffusivity study;
      self.solving(report, [&]
                   { study = self.solver.effective_diffusivity(static_cast<CellProblem>(kind)); });
      copy_rows(study.matrix, first);
      if (porosity != nullptr)
        *porosity = study.porosity;
      study.tortuosity.resize(self.arguments.dimension, std::nan(""));
      if (tortuosity != nullptr)
        std::copy(study.tortuosity.begin(), study.tortuosity.end(), tortuosity);
    });
}

schwarzmg_status schwarzmg_evaluate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                    const double point[3], double *value, double gradient[3])
{
  return schwarzmg_evaluate_points(solver, u, 1, point, value, gradient);
}

schwarzmg_status schwarzmg_evaluate_points(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                           const ptrdiff_t n_points, const double *points,
                                           double *values, double *gradients)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   const auto table = [n_points](double *data, const Index n_columns)
                   {
                     return data == nullptr
                              ? std::nullopt
                              : std::optional(OutputArray(data, {n_columns, n_points, 1}));
                   };
                   const int dim = self.arguments.dimension;
                   self.solver.evaluate_into(table(values, 1), table(gradients, dim),
                                             self.array(u, "u"), {points, {dim, n_points, 1}});
                 });
}

schwarzmg_status schwarzmg_derivative(const schwarzmg_solver *solver, const schwarzmg_array *result,
                                      const schwarzmg_array *u, const int direction)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   const OutputArray target = self.array(result, "result");
                   const InputArray values = self.array(u, "u");
                   self.solver.derivative(target, values, self.direction(direction));
                 });
}

schwarzmg_status schwarzmg_integrate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                     double *integral)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double &target = self.target(integral, "integral");
                   target = self.solver.integral(self.array(u, "u"));
                 });
}

schwarzmg_status schwarzmg_reaction_energy(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                           double *energy)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double &target = self.target(energy, "energy");
                   target = self.solver.reaction_energy(self.array(u, "u"));
                 });
}

schwarzmg_status schwarzmg_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                const schwarzmg_loads *loads, const char *name, double *flux)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double &target = self.target(flux, "flux");
                   const InputArray values = self.array(u, "u");
                   const auto fluxes = self.ranks->max(loads != nullptr ? 1 : 0) > 0
                                         ? self.solver.fluxes(values, self.loads(loads))
                                         : self.solver.fluxes(values);
                   target = self.entry(fluxes, name, "part of the boundary");
                 });
}

schwarzmg_status schwarzmg_largest_surface_gradient(const schwarzmg_solver *solver,
                                                    const schwarzmg_array *u, const char *name,
                                                    double *gradient)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double &target = self.target(gradient, "gradient");
                   target = self.entry(self.solver.largest_surface_gradients(self.array(u, "u")),
                                       name, "solid with a shape");
                 });
}

schwarzmg_status schwarzmg_mean_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                     const schwarzmg_loads *loads, double *flux)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double *target = &self.target(flux, "flux");
                   const InputArray values = self.array(u, "u");
                   std::copy_n(self.solver.mean_flux(values, self.loads(loads)).begin(),
                               self.arguments.dimension, target);
                 });
}
