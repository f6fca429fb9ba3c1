#include <schwarzmg/io/solution.h>

#include "deal_ii/dof_field.h"
#include "deal_ii/function_sampler.h"
#include "io/errors.h"
#include "io/hdf5_output.h"
#include "io/probes.h"
#include "io/vtu_output.h"

namespace SchwarzMG
{
  template <int dim>
  Solution<dim>::Solution(const dealii::DoFHandler<dim> &dof_handler, const InputVector u)
  {
    if (u.size != dof_handler.n_locally_owned_dofs())
      throw InvalidInput("The vector does not have the size of the DoFHandler.");
    field = internal::make_nodal_field(dof_handler, u.entries);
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
    internal::StagedFiles files(directory, *field->communicator);
    internal::stage_vtu(*field, nullptr, 0, files);
    files.commit();
  }

  template <int dim>
  void Solution<dim>::write_hdf5(const std::filesystem::path &directory) const
  {
    internal::StagedFiles files(directory, *field->communicator);
    internal::stage_hdf5(*field, files);
    files.commit();
  }

  template class Solution<2>;
  template class Solution<3>;
} // namespace SchwarzMG
