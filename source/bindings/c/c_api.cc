#include "arrays/agreement.h"
#include "base/call_guard.h"
#include "base/text.h"
#include "base/threads.h"
#include "bindings/c/arguments.h"
#include "bindings/c/handle.h"
#include "bindings/c/status.h"

#include <algorithm>

using namespace SchwarzMG;
using namespace SchwarzMG::internal;
using namespace SchwarzMG::internal::c;

const char *schwarzmg_last_error()
{
  return last_error().c_str();
}

schwarzmg_problem schwarzmg_default_problem()
{
  const Settings settings;
  schwarzmg_problem problem = {};
  problem.dimension = 3;
  problem.degree = static_cast<int>(Element().degree);
  problem.diffusivity = schwarzmg_constant(1);
  std::fill_n(problem.robin_coefficients, 6, schwarzmg_constant(Wall().robin_coefficient));
  problem.penalty_factor = Problem<3>().penalty_factor;
  problem.relative_tolerance = settings.relative_tolerance;
  problem.maximum_iterations = static_cast<int>(settings.maximum_iterations);
  return problem;
}

schwarzmg_status schwarzmg_set_threads(const int count)
{
  return guarded([count]
                 { wanted_threads() = in_range(count, 0, most_threads, "The number of threads"); });
}

schwarzmg_field schwarzmg_constant(const double value)
{
  return {nullptr, {}, {}, value};
}

schwarzmg_field schwarzmg_field_of(const schwarzmg_array array)
{
  schwarzmg_field field = {array.data, {}, {}, 0};
  std::copy_n(array.shape, 3, field.shape);
  std::copy_n(array.strides, 3, field.strides);
  return field;
}

schwarzmg_field schwarzmg_per_cell(schwarzmg_field array)
{
  array.value = array.data != nullptr ? per_cell_tag : array.value;
  return array;
}

schwarzmg_field schwarzmg_per_node(schwarzmg_field array)
{
  array.value = array.data != nullptr ? per_node_tag : array.value;
  return array;
}

schwarzmg_array schwarzmg_dense(double *data, const ptrdiff_t shape[3], const ptrdiff_t ghosts[3])
{
  schwarzmg_array array = {};
  array.data = data;
  std::ptrdiff_t stride = 1;
  for (int d = 0; d < 3 && data != nullptr && shape != nullptr; ++d)
  {
    const std::ptrdiff_t layers = ghosts != nullptr ? ghosts[d] : 0;
    array.data += layers * stride;
    array.shape[d] = shape[d];
    array.strides[d] = stride;
    stride *= shape[d] + 2 * layers;
  }
  return array;
}

schwarzmg_status schwarzmg_create(schwarzmg_solver **solver, const schwarzmg_problem *problem,
                                  MPI_Comm communicator)
{
  return schwarzmg_create_with_shapes(solver, problem, nullptr, communicator);
}

schwarzmg_status schwarzmg_create_with_shapes(schwarzmg_solver **solver,
                                              const schwarzmg_problem *problem,
                                              const schwarzmg_shape *shapes, MPI_Comm communicator)
{
  return guarded(
    [&]
    {
      if (solver != nullptr)
        *solver = nullptr;
      if (!Communicator::mpi_is_running() || communicator == MPI_COMM_NULL)
        throw InvalidInput("The communicator is not valid. Call MPI_Init first.");
      auto ranks = std::make_unique<Communicator>(communicator);
      const ArrayProblem translated =
        agreed(*ranks,
               [&]
               {
                 required(solver, "solver");
                 return problem_of(required(problem, "problem"), shapes);
               });
      const Element element = agreed(*ranks, [&] { return element_of(*problem); });
      const Settings settings = agreed(*ranks, [&] { return settings_of(*problem); });
      ArraySolver core(translated, element, communicator, settings);
      core.keep_solutions(problem->kept_solutions);

      *solver = new schwarzmg_solver{std::move(ranks), std::move(core), problem->dimension,
                                     problem->n_solids, problem->n_patches};
    });
}

schwarzmg_status schwarzmg_create_fortran(schwarzmg_solver **solver,
                                          const schwarzmg_problem *problem,
                                          const MPI_Fint communicator)
{
  return schwarzmg_create_with_shapes_fortran(solver, problem, nullptr, communicator);
}

schwarzmg_status schwarzmg_create_with_shapes_fortran(schwarzmg_solver **solver,
                                                      const schwarzmg_problem *problem,
                                                      const schwarzmg_shape *shapes,
                                                      const MPI_Fint communicator)
{
  return schwarzmg_create_with_shapes(solver, problem, shapes,
                                      Communicator::mpi_is_running() ? MPI_Comm_f2c(communicator)
                                                                     : MPI_COMM_NULL);
}

void schwarzmg_destroy(schwarzmg_solver *solver)
{
  delete solver;
}

schwarzmg_status schwarzmg_get_brick(const schwarzmg_solver *solver, schwarzmg_brick *brick)
{
  return guarded(
    [&]
    {
      schwarzmg_brick &target = agreed_target(solver, brick, "brick");
      const Brick own = solver->solver.brick();
      const Extents shape = solver->solver.shape();
      std::copy(own.first_cell.begin(), own.first_cell.end(), target.first_cell);
      std::copy(own.n_cells.begin(), own.n_cells.end(), target.n_cells);
      std::copy(shape.begin(), shape.end(), target.shape);
    });
}

schwarzmg_status schwarzmg_get_points(const schwarzmg_solver *solver, const int direction,
                                      double *points)
{
  return guarded(
    [&]
    {
      const int d = agreed_direction(solver, direction);
      const std::vector<double> own = solver->solver.points(d);
      std::copy(own.begin(), own.end(),
                agreed(solver, [&] { return own.empty() ? points : &required(points, "points"); }));
    });
}

schwarzmg_status schwarzmg_count_piece_values(const schwarzmg_solver *solver, ptrdiff_t *count)
{
  return guarded(
    [&]
    {
      ptrdiff_t &target = agreed_target(solver, count, "count");
      target = n_piece_values(*solver);
    });
}

schwarzmg_status schwarzmg_get_piece_points(const schwarzmg_solver *solver, double *points)
{
  return guarded(
    [&]
    {
      double *next =
        agreed(solver,
               [&] { return n_piece_values(*solver) == 0 ? points : &required(points, "points"); });
      for (const std::array<double, 3> &point : solver->solver.cut_cells().points)
        next = std::copy(point.begin(), point.end(), next);
    });
}

schwarzmg_status schwarzmg_attach_pieces(schwarzmg_solver *solver, const schwarzmg_array *array,
                                         double *pieces)
{
  return guarded(
    [&]
    {
      const double *start = agreed_target(solver, array, "array").data;
      if (pieces == nullptr)
        solver->pieces.erase(start);
      else
        solver->pieces[start] = {pieces, n_piece_values(*solver)};
    });
}

schwarzmg_status schwarzmg_carry_over(schwarzmg_solver *solver, const schwarzmg_array *array,
                                      double *pieces)
{
  return guarded(
    [&]
    {
      OutputArray result = agreed(solver, [&] { return array_of(array, "array"); });
      const ScalarField earlier = with_pieces(*solver, ScalarField::per_node(result));
      result.n_piece_values = n_piece_values(*solver);
      result.pieces = agreed(
        solver, [&] { return result.n_piece_values == 0 ? pieces : &required(pieces, "pieces"); });
      solver->solver.interpolate(result, earlier);
      solver->pieces[result.data] = {pieces, result.n_piece_values};
    });
}

schwarzmg_status schwarzmg_set_diffusivity(schwarzmg_solver *solver,
                                           const schwarzmg_field *diffusivity, const int count)
{
  return guarded(
    [&]
    {
      const Diffusivity nu =
        agreed(solver, [&] { return diffusivity_of(diffusivity, count, solver->dimension); });
      solver->solver.set_diffusivity(with_pieces(*solver, nu));
    });
}

schwarzmg_status schwarzmg_set_reaction(schwarzmg_solver *solver, const schwarzmg_field *reaction)
{
  return guarded(
    [&]
    {
      const ScalarField lambda = field_of(agreed_target(solver, reaction, "reaction"));
      solver->solver.set_reaction(with_pieces(*solver, lambda));
    });
}

schwarzmg_status schwarzmg_set_materials(schwarzmg_solver *solver,
                                         const schwarzmg_material *materials, const int count)
{
  return schwarzmg_set_materials_with_shapes(solver, materials, nullptr, count);
}

schwarzmg_status schwarzmg_set_materials_with_shapes(schwarzmg_solver *solver,
                                                     const schwarzmg_material *materials,
                                                     const schwarzmg_shape *shapes, const int count)
{
  return guarded(
    [&]
    {
      std::vector<Material> list =
        agreed(solver, [&] { return materials_of(materials, shapes, count, solver->dimension); });
      bool has_shapes = false;
      for (Material &material : list)
      {
        has_shapes = has_shapes || material.where.shape;
        if (material.diffusivity)
          material.diffusivity = with_pieces(*solver, *material.diffusivity);
        if (material.reaction)
          material.reaction = with_pieces(*solver, *material.reaction);
      }
      solver->solver.set_materials(list);
      if (std::exchange(solver->has_material_shapes, has_shapes) || has_shapes)
        note_move(*solver);
    });
}

schwarzmg_status schwarzmg_set_solids(schwarzmg_solver *solver, const schwarzmg_part *solids,
                                      const schwarzmg_shape *shapes, const int count)
{
  return guarded(
    [&]
    {
      const std::vector<Solid> list =
        agreed(solver, [&] { return solids_of(solids, shapes, count); });
      solver->solver.set_solids(list);
      solver->n_solids = count;
      note_move(*solver);
    });
}

schwarzmg_status schwarzmg_get_material_volumes(const schwarzmg_solver *solver, double *volumes)
{
  return guarded(
    [&]
    {
      double *target = &agreed_target(solver, volumes, "volumes");
      const std::map<std::string, double> by_name = solver->solver.material_volumes();
      for (std::size_t m = 0; m < by_name.size(); ++m)
        target[m] = by_name.at(text("Material ", m + 1));
    });
}
