// The functions of the C interface that read a solution.

#include "bindings/c/handle.h"
#include "bindings/c/status.h"

#include <algorithm>

using namespace SchwarzMG;
using namespace SchwarzMG::internal;
using namespace SchwarzMG::internal::c;

namespace
{
  void find_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                 const schwarzmg_data *data, const char *name, double *flux)
  {
    double &target = agreed_target(solver, flux, "flux");
    const InputArray values = agreed_array(solver, u, "u");
    const auto fluxes = solver->ranks->max(data != nullptr ? 1 : 0) > 0
                          ? solver->solver.fluxes(values, agreed_loads(solver, data))
                          : solver->solver.fluxes(values);
    target = agreed_entry(solver, fluxes, name, "part of the boundary");
  }
} // namespace

schwarzmg_status schwarzmg_evaluate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                    const double point[3], double *value, double gradient[3])
{
  return guarded(
    [&]
    {
      const InputArray values = agreed_array(solver, u, "u");
      double &target = agreed_target(solver, value, "value");
      const double *x = &agreed_target(solver, point, "point");
      const ArraySolver::PointValue found =
        solver->solver.evaluate(values, {{x[0], x[1], solver->dimension == 3 ? x[2] : 0}})[0];
      target = found.value;
      if (gradient != nullptr)
        std::copy_n(found.gradient.begin(), solver->dimension, gradient);
    });
}

schwarzmg_status schwarzmg_evaluate_points(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                           const ptrdiff_t n_points, const double *points,
                                           double *values, double *gradients)
{
  return guarded(
    [&]
    {
      const InputArray nodal = agreed_array(solver, u, "u");
      const auto table = [n_points](double *data, const Index n_columns)
      {
        return data == nullptr ? std::nullopt
                               : std::optional(OutputArray(data, {n_columns, n_points, 1}));
      };
      solver->solver.evaluate_into(table(values, 1), table(gradients, solver->dimension), nodal,
                                   {points, {solver->dimension, n_points, 1}});
    });
}

schwarzmg_status schwarzmg_derivative(const schwarzmg_solver *solver, const schwarzmg_array *result,
                                      const schwarzmg_array *u, const int direction)
{
  return guarded(
    [&]
    {
      const OutputArray target = agreed_array(solver, result, "result");
      const InputArray values = agreed_array(solver, u, "u");
      solver->solver.derivative(target, values, agreed_direction(solver, direction));
    });
}

schwarzmg_status schwarzmg_integrate(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                     double *integral)
{
  return guarded(
    [&]
    {
      double &target = agreed_target(solver, integral, "integral");
      target = solver->solver.integral(agreed_array(solver, u, "u"));
    });
}

schwarzmg_status schwarzmg_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                const schwarzmg_loads *loads, const char *name, double *flux)
{
  return guarded(
    [&]
    {
      const schwarzmg_data data = agreed_data(solver, loads);
      find_flux(solver, u, &data, name, flux);
    });
}

schwarzmg_status schwarzmg_flux_with_data(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                          const schwarzmg_data *data, const char *name,
                                          double *flux)
{
  return guarded([&] { find_flux(solver, u, data, name, flux); });
}

schwarzmg_status schwarzmg_largest_surface_gradient(const schwarzmg_solver *solver,
                                                    const schwarzmg_array *u, const char *name,
                                                    double *gradient)
{
  return guarded(
    [&]
    {
      double &target = agreed_target(solver, gradient, "gradient");
      const InputArray values = agreed_array(solver, u, "u");
      target = agreed_entry(solver, solver->solver.largest_surface_gradients(values), name,
                            "solid with a shape");
    });
}

schwarzmg_status schwarzmg_mean_flux(const schwarzmg_solver *solver, const schwarzmg_array *u,
                                     const schwarzmg_data *data, double *flux)
{
  return guarded(
    [&]
    {
      double *target = &agreed_target(solver, flux, "flux");
      const InputArray values = agreed_array(solver, u, "u");
      std::copy_n(solver->solver.mean_flux(values, agreed_loads(solver, data)).begin(),
                  solver->dimension, target);
    });
}
