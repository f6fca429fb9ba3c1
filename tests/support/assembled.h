#pragma once

#include "support/assembled_system.h"
#include "support/cases.h"

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/grid/tria.h>

#include <optional>

namespace SchwarzMG::tests
{
  /// A serial deal.II mesh and DoFHandler of a case, made with no code of the library.
  template <int dim>
  struct SerialMesh
  {
    explicit SerialMesh(const TestCase &test_case);

    /// Numbers the DoFs as the dense array [z][y][x] of all nodes.
    void number_lexicographically();

    void number_randomly(Random &random);

    TestCase test_case;
    dealii::Triangulation<dim> triangulation;
    std::unique_ptr<dealii::FiniteElement<dim>> fe;
    dealii::DoFHandler<dim> dof_handler;
  };

  /// ν at a point, as the cell with the given centre sees it.
  template <int dim>
  using CellDiffusivity =
    std::function<double(const dealii::Point<dim> &point, const dealii::Point<dim> &center)>;

  /// What a TestCase does not hold. Each function may be left empty.
  template <int dim>
  struct Refinements
  {
    /// A factor on ν for the flux in one direction, in the cell with this centre.
    std::function<double(int d, const dealii::Point<dim> &center)> anisotropy = nullptr;

    /// A factor on λ and on every α.
    std::function<double(const dealii::Point<dim> &)> modulation = nullptr;

    /// The condition towards the cell with this centre, if it is solid.
    std::function<std::optional<Wall>(const dealii::Point<dim> &center)> solid = nullptr;

    /// What replaces a wall's condition on the face with this centre.
    std::function<std::optional<Wall>(int wall, const dealii::Point<dim> &center)> patch = nullptr;
  };

  /// `data` serves as f and as the g of every wall.
  template <int dim>
  AssembledSystem assemble(const SerialMesh<dim> &mesh, const dealii::Function<dim> &data,
                           const CellDiffusivity<dim> &nu = {},
                           const Refinements<dim> &refinements = {});

  /// A smooth function with no symmetry.
  template <int dim>
  dealii::ScalarFunctionFromFunctionObject<dim> wavy_function()
  {
    return dealii::ScalarFunctionFromFunctionObject<dim>(
      [](const dealii::Point<dim> &p)
      { return 0.3 + std::sin(3 * p[0] + 2 * p[1] * p[dim - 1]) * std::exp(p[1] / 2); });
  }
} // namespace SchwarzMG::tests
