#pragma once

#include <array>

namespace dealii
{
  template <int, typename>
  class Function;
}

namespace SchwarzMG
{
  /// The nodes of the Lagrange basis, which are also the quadrature points of every integral.
  enum class Basis
  {
    gauss_lobatto, ///< dealii::FE_DGQ
    gauss          ///< dealii::FE_DGQArbitraryNodes on dealii::QGauss<1>
  };

  struct Element
  {
    unsigned int degree = 8; ///< From 1 to 32.
    Basis basis = Basis::gauss_lobatto;
  };

  enum class WallType
  {
    dirichlet, ///< u = g
    neumann,   ///< ν ∂u/∂n = g, with the outer normal n
    robin,     ///< ν ∂u/∂n + α u = g
    periodic   ///< On both walls of a direction or on neither.
  };

  struct Wall
  {
    WallType type = WallType::dirichlet;
    double robin_coefficient = 1; ///< α ≥ 0
  };

  /// The operator -∇·(ν∇u) + λu with its boundary conditions.
  template <int dim>
  struct Problem
  {
    /// X lower, X upper, Y lower and so on. The boundary ids of a mesh play no part.
    std::array<Wall, 2 *dim> walls = {};

    /// ν > 0, smooth inside each cell. Null means 1. The Solver reads it in its constructor only.
    const dealii::Function<dim, double> *diffusivity = nullptr;

    /// λ ≥ 0
    double reaction = 0;

    /// c > 1. The penalty is c P(P+1)/2 times the mean of 1/h at a face, and twice that at a wall.
    double penalty_factor = 2;

    /// Throws InvalidInput if one of the conditions above does not hold.
    void check() const;
  };

  /// A source q δ(x - point).
  template <int dim>
  struct PointSource
  {
    std::array<double, dim> point;
    double strength;
  };

  /// The g of each wall, in the order of Problem::walls. Null means 0.
  template <int dim>
  using WallData = std::array<const dealii::Function<dim, double> *, 2 * dim>;
} // namespace SchwarzMG
