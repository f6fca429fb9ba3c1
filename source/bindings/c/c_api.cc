// The functions of the C interface that describe a problem and change it.

#include "bindings/c/handle.h"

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

schwarzmg_field schwarzmg_constant(const double value)
{
  return {nullptr, {}, {}, value, SCHWARZMG_CONSTANT, {}};
}

schwarzmg_field schwarzmg_field_of(const schwarzmg_array array)
{
  schwarzmg_field field = {array.data, {}, {}, 0, SCHWARZMG_UNSTATED, array.pieces};
  std::copy_n(array.shape, 3, field.shape);
  std::copy_n(array.strides, 3, field.strides);
  return field;
}

schwarzmg_field schwarzmg_per_cell(schwarzmg_field array)
{
  array.kind = SCHWARZMG_CELL_VALUES;
  return array;
}

schwarzmg_field schwarzmg_per_node(schwarzmg_field array)
{
  array.kind = SCHWARZMG_NODE_VALUES;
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
  const auto create = [&]
  {
    if (solver != nullptr)
      *solver = nullptr;
    if (!Communicator::mpi_is_running() || communicator == MPI_COMM_NULL)
      throw InvalidInput("The communicator is not valid. Call MPI_Init first.");
    auto ranks = std::make_unique<Communicator>(communicator);
    Arguments arguments;
    const auto [translated, element, settings] = ranks->agreed(
      [&]
      {
        required(solver, "solver");
        return std::tuple{arguments.problem(required(problem, "problem")), element_of(*problem),
                          settings_of(*problem)};
      });
    ArraySolver core(translated, element, communicator, settings);
    core.keep_solutions(problem->kept_solutions);
    *solver = new schwarzmg_solver{std::move(ranks), std::move(core), arguments};
    (*solver)->note_materials(translated.materials);
  };
  return guarded(std::cref(create));
}

/// What the Fortran module calls for schwarzmg_create().
extern "C" schwarzmg_status schwarzmg_create_fortran(schwarzmg_solver **solver,
                                                     const schwarzmg_problem *problem,
                                                     const MPI_Fint communicator)
{
  return schwarzmg_create(
    solver, problem, Communicator::mpi_is_running() ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL);
}

void schwarzmg_destroy(schwarzmg_solver *solver)
{
  delete solver;
}

schwarzmg_status schwarzmg_get_brick(const schwarzmg_solver *solver, schwarzmg_brick *brick)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   schwarzmg_brick &target = self.target(brick, "brick");
                   std::copy_n(self.solver.brick().first_cell.begin(), 3, target.first_cell);
                   std::copy_n(self.solver.brick().n_cells.begin(), 3, target.n_cells);
                   std::copy_n(self.solver.shape().begin(), 3, target.shape);
                 });
}

schwarzmg_status schwarzmg_get_points(const schwarzmg_solver *solver, const int direction,
                                      double *points)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   const std::vector<double> own = self.solver.points(self.direction(direction));
                   std::copy(own.begin(), own.end(), self.room(points, length(own), "points"));
                 });
}

schwarzmg_status schwarzmg_count_piece_values(const schwarzmg_solver *solver, ptrdiff_t *count)
{
  return guarded(solver, [&](const schwarzmg_solver &self)
                 { self.target(count, "count") = self.n_piece_values(); });
}

schwarzmg_status schwarzmg_get_piece_points(const schwarzmg_solver *solver, double *points)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double *next = self.room(points, self.n_piece_values(), "points");
                   for (const std::array<double, 3> &point : self.solver.cut_cells().points)
                     next = std::copy(point.begin(), point.end(), next);
                 });
}

schwarzmg_status schwarzmg_attach_pieces(const schwarzmg_solver *solver, schwarzmg_array *array,
                                         double *pieces)
{
  return guarded(
    solver,
    [&](const schwarzmg_solver &self)
    {
      const Index count = self.n_piece_values();
      schwarzmg_array &target = self.target(array, "array");
      target.pieces = {self.room(pieces, count, "pieces"), count, self.arguments.n_moves};
    });
}

schwarzmg_status schwarzmg_carry_over(schwarzmg_solver *solver, schwarzmg_array *array,
                                      double *pieces)
{
  return guarded(
    solver,
    [&](schwarzmg_solver &self)
    {
      schwarzmg_array moved = self.target(array, "array");
      const ScalarField earlier = self.ranks->agreed(
        [&] { return self.arguments.field(schwarzmg_per_node(schwarzmg_field_of(moved))); });
      const Index count = self.n_piece_values();
      moved.pieces = {self.room(pieces, count, "pieces"), count, self.arguments.n_moves};
      self.solver.interpolate(self.array(&moved, "array"), earlier);
      *array = moved;
    });
}

schwarzmg_status schwarzmg_set_diffusivity(schwarzmg_solver *solver,
                                           const schwarzmg_field *diffusivity, const int count)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   self.solver.set_diffusivity(self.ranks->agreed(
                     [&] { return self.arguments.diffusivity(diffusivity, count); }));
                 });
}

schwarzmg_status schwarzmg_set_reaction(schwarzmg_solver *solver, const schwarzmg_field *reaction)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   self.solver.set_reaction(self.ranks->agreed(
                     [&] { return self.arguments.field(required(reaction, "reaction")); }));
                 });
}

schwarzmg_status schwarzmg_set_materials(schwarzmg_solver *solver,
                                         const schwarzmg_material *materials, const int count)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   const std::vector<Material> list = self.ranks->agreed(
                     [&] { return self.arguments.material_list(materials, count); });
                   self.solver.set_materials(list);
                   const bool had_shapes = self.has_material_shapes;
                   self.note_materials(list);
                   self.arguments.n_moves += had_shapes || self.has_material_shapes ? 1 : 0;
                 });
}

schwarzmg_status schwarzmg_set_solids(schwarzmg_solver *solver, const schwarzmg_part *solids,
                                      const int count)
{
  return guarded(solver,
                 [&](schwarzmg_solver &self)
                 {
                   self.solver.set_solids(
                     self.ranks->agreed([&] { return self.arguments.solid_list(solids, count); }));
                   self.arguments.n_solids = count;
                   ++self.arguments.n_moves;
                 });
}

schwarzmg_status schwarzmg_get_material_volumes(const schwarzmg_solver *solver, double *volumes)
{
  return guarded(solver,
                 [&](const schwarzmg_solver &self)
                 {
                   double *next = &self.target(volumes, "volumes");
                   const std::map<std::string, double> by_name = self.solver.material_volumes();
                   for (const std::string &name : self.arguments.materials)
                     *next++ = by_name.at(name);
                 });
}
