#pragma once

#include "support/cases.h"

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>

#include <map>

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

  /// The system by deal.II's FEValues and face integrals, straight from the weak form.
  struct AssembledSystem
  {
    std::vector<std::map<unsigned int, double>> rows;
    dealii::Vector<double> right_hand_side;
    dealii::Vector<double> mass;

    dealii::Vector<double> multiply(const dealii::Vector<double> &u) const;
  };

  /// `data` serves as f and as the g of every wall.
  template <int dim>
  AssembledSystem assemble(const SerialMesh<dim> &mesh, const dealii::Function<dim> &data,
                           const CellDiffusivity<dim> &nu = {});

  /// A smooth function with no symmetry.
  template <int dim>
  dealii::ScalarFunctionFromFunctionObject<dim> wavy_function()
  {
    return dealii::ScalarFunctionFromFunctionObject<dim>(
      [](const dealii::Point<dim> &p)
      { return 0.3 + std::sin(3 * p[0] + 2 * p[1] * p[dim - 1]) * std::exp(p[1] / 2); });
  }
} // namespace SchwarzMG::tests
