#include <schwarzmg/io/solution.h>

#include "deal_ii/element.h"
#include "deal_ii/function_sampler.h"
#include "deal_ii/recognition.h"
#include "deal_ii/vector_map.h"
#include "io/errors.h"
#include "io/hdf5_output.h"
#include "io/probes.h"
#include "io/vtu_output.h"

namespace SchwarzMG
{
  template <int dim>
  Solution<dim>::Solution(const dealii::DoFHandler<dim> &dof_handler, const InputVector u)
  {
    const auto communicator =
      std::make_shared<const internal::Communicator>(dof_handler.get_communicator());
    if (communicator->max(u.size != dof_handler.n_locally_owned_dofs() ? 1 : 0) > 0)
      throw InvalidInput("The vector does not have the size of the DoFHandler.");
    const internal::Grid grid =
      internal::recognize_grid(dof_handler.get_triangulation(), *communicator);
    const auto copy = std::make_shared<internal::NodalField>(
      grid, internal::Partition(grid, *communicator),
      internal::recognize_element(dof_handler, *communicator));
    copy->keep_alive = communicator;
    internal::VectorMap(internal::locate_cells(dof_handler, grid), copy->partition, copy->layout)
      .to_field(u.entries, 1, copy->values);
    field = copy;
  }

  template <int dim>
  Errors Solution<dim>::errors(const dealii::Function<dim> &exact, const bool up_to_constant) const
  {
    const auto norms = internal::compute_errors(
      *field, internal::make_sampler(&exact, "The exact solution"), up_to_constant);
    return {norms.l2, norms.maximum};
  }

  template <int dim>
  std::vector<double> Solution<dim>::values_at(const std::vector<dealii::Point<dim>> &points) const
  {
    std::vector<internal::Position> positions(points.size());
    for (std::size_t p = 0; p < points.size(); ++p)
      for (int d = 0; d < dim; ++d)
        positions[p][d] = points[p][d];
    return internal::probe(*field, positions);
  }

  template <int dim>
  void Solution<dim>::write_vtu(const std::filesystem::path &directory) const
  {
    internal::StagedFiles files(directory, field->communicator);
    internal::stage_vtu(*field, nullptr, 0, files);
    files.commit();
  }

  template <int dim>
  void Solution<dim>::write_hdf5(const std::filesystem::path &directory) const
  {
    internal::StagedFiles files(directory, field->communicator);
    internal::stage_hdf5(*field, files);
    files.commit();
  }

  template class Solution<2>;
  template class Solution<3>;
} // namespace SchwarzMG
