#pragma once

#include <schwarzmg/mesh/box.h>
#include <schwarzmg/solvers/solver.h>

#include <filesystem>

namespace SchwarzMG
{
  namespace internal
  {
    struct NodalField;
  }

  /// Norms of the difference from an exact solution. Both are taken on P+2 Gauss points per cell
  /// and direction.
  struct Errors
  {
    double l2 = 0;
    double maximum = 0;
  };

  /**
   * A copy of a DG function, to evaluate and to write. It uses sum factorization, so it also works
   * at degrees where DataOut and integrate_difference() run out of memory. It accepts the
   * DoFHandlers that Solver accepts. All functions are collective.
   */
  template <int dim>
  class Solution
  {
  public:
    /// Pass the coordinates of the Problem, since the integrals and the L2 error depend on them.
    Solution(const dealii::DoFHandler<dim> &dof_handler, InputVector u,
             CoordinateSystem coordinates = CoordinateSystem::cartesian);

    /// With `up_to_constant`, as for a singular problem, the mean of the error is removed first.
    Errors errors(const dealii::Function<dim> &exact, bool up_to_constant = false) const;

    /// A point on a face belongs to the cell above the face. A point outside the box throws
    /// InvalidInput.
    std::vector<double> values_at(const std::vector<dealii::Point<dim>> &points) const;
    std::vector<dealii::Tensor<1, dim>>
    gradients_at(const std::vector<dealii::Point<dim>> &points) const;

    /// ∫ u and ∫ 1 over the mesh.
    double integral() const;
    double volume() const;

    /// Writes solution.pvtu and the .vtu files that it lists. If that fails, it leaves no partial
    /// file, and throws ResourceError.
    void write_vtu(const std::filesystem::path &directory) const;

    /// Writes solution.h5, and fails in the same way.
    void write_hdf5(const std::filesystem::path &directory) const;

  private:
    std::shared_ptr<const internal::NodalField> field;
  };

  extern template class Solution<2>;
  extern template class Solution<3>;
} // namespace SchwarzMG
