#include <schwarzmg/io/solution.h>

#include "base/call_guard.h"
#include "deal_ii/dof_problem.h"
#include "deal_ii/element.h"
#include "deal_ii/function_sampler.h"
#include "deal_ii/recognition.h"
#include "deal_ii/vector_map.h"
#include "io/write/hdf5_output.h"
#include "io/write/vtu_output.h"
#include "postprocess/errors.h"

#include "postprocess/probes.h"

namespace SchwarzMG
{
  namespace
  {
    template <int dim>
    std::vector<internal::Probe> probe_at(const internal::NodalField &field,
                                          const std::vector<dealii::Point<dim>> &points)
    {
      const internal::DefaultArithmetic arithmetic;
      std::vector<internal::Position> positions(points.size());
      for (std::size_t p = 0; p < points.size(); ++p)
        for (int d = 0; d < dim; ++d)
          positions[p][d] = points[p][d];
      return internal::probe(field, positions);
    }
  } // namespace

  template <int dim>
  Solution<dim>::Solution(const dealii::DoFHandler<dim> &dof_handler, const InputVector u,
                          const CoordinateSystem coordinates)
  {
    const internal::DefaultArithmetic arithmetic;
    const auto communicator =
      std::make_shared<const internal::Communicator>(internal::communicator_of(dof_handler));
    if (communicator->max(u.size != dof_handler.n_locally_owned_dofs() ? 1 : 0) > 0)
      throw InvalidInput("The vector does not have the size of the DoFHandler.");
    const internal::RecognizedMesh mesh = internal::recognize_mesh(
      dof_handler.get_triangulation(), *communicator, internal::Holes::allowed);
    const internal::Grid grid = mesh.grid.with_coordinates(coordinates);
    internal::Geometry geometry;
    geometry.solids = internal::missing_cells(mesh);
    const std::shared_ptr<const internal::BrickMesh> bricks(
      new internal::BrickMesh(grid, internal::recognize_element(dof_handler, *communicator),
                              geometry, Problem<dim>().penalty_factor, {grid, *communicator}),
      [communicator](const internal::BrickMesh *owned)
      { delete owned; }); // It keeps the communicator alive.
    const auto copy = std::make_shared<internal::NodalField>(bricks);
    internal::VectorMap(internal::locate_cells(dof_handler, grid), bricks->partition,
                        bricks->layout)
      .to_field(u.entries, 1, copy->values);
    field = copy;
  }

  template <int dim>
  Errors Solution<dim>::errors(const dealii::Function<dim> &exact, const bool up_to_constant) const
  {
    const internal::DefaultArithmetic arithmetic;
    const auto norms = internal::compute_errors(
      *field, internal::make_sampler(&exact, "The exact solution"),
      std::vector<internal::Index>(field->mesh->domain.regions().size(), up_to_constant ? 0 : -1));
    return {norms.l2, norms.maximum};
  }

  template <int dim>
  std::vector<double> Solution<dim>::values_at(const std::vector<dealii::Point<dim>> &points) const
  {
    std::vector<double> values;
    for (const internal::Probe &probe : probe_at(*field, points))
      values.push_back(probe.value);
    return values;
  }

  template <int dim>
  std::vector<dealii::Tensor<1, dim>>
  Solution<dim>::gradients_at(const std::vector<dealii::Point<dim>> &points) const
  {
    std::vector<dealii::Tensor<1, dim>> gradients;
    for (const internal::Probe &probe : probe_at(*field, points))
      std::copy_n(probe.gradient.begin(), dim, &gradients.emplace_back()[0]);
    return gradients;
  }

  template <int dim>
  double Solution<dim>::integral() const
  {
    const internal::DefaultArithmetic arithmetic;
    return field->mesh->integrate(field->values);
  }

  template <int dim>
  double Solution<dim>::volume() const
  {
    const internal::DefaultArithmetic arithmetic;
    return field->mesh->volume();
  }

  template <int dim>
  void Solution<dim>::write_vtu(const std::filesystem::path &directory) const
  {
    const internal::DefaultArithmetic arithmetic;
    internal::StagedFiles files(directory, field->mesh->communicator());
    internal::stage_vtu(*field, nullptr, {}, files);
    files.commit();
  }

  template <int dim>
  void Solution<dim>::write_hdf5(const std::filesystem::path &directory) const
  {
    const internal::DefaultArithmetic arithmetic;
    internal::StagedFiles files(directory, field->mesh->communicator());
    internal::stage_hdf5(*field, files);
    files.commit();
  }

  template class Solution<2>;
  template class Solution<3>;
} // namespace SchwarzMG
