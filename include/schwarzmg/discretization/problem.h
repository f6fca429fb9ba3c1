#pragma once

#include <schwarzmg/base/declarations.h>
#include <schwarzmg/mesh/box.h>

#include <array>
#include <map>
#include <string>
#include <vector>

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

    /// Throws InvalidInput if the degree is out of range.
    void check() const;

    /// Declares the program's section Discretization. See Settings::add_parameters().
    void add_parameters(dealii::ParameterHandler &handler);
  };

  enum class WallType
  {
    dirichlet, ///< u = g
    neumann,   ///< ν ∂u/∂n = g, with the outer normal n
    robin,     ///< ν ∂u/∂n + α u = g
    periodic,  ///< On both walls of a direction or on neither.
    /**
     * Empty space lies beyond the wall, and u decays there. That space has the ν and λ of the cells
     * next to the wall. The other walls continue to infinity, and must be periodic, or Dirichlet or
     * Neumann with g = 0.
     */
    open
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
    /// In the order X lower, X upper, Y lower and so on. Walls are found by their position, and not
    /// by boundary ids.
    std::array<Wall, 2 *dim> walls = {};

    /// ν > 0, smooth inside each cell. Null means 1. The Solver reads it in its constructor only.
    const dealii::Function<dim, double> *diffusivity = nullptr;

    /// λ ≥ 0
    double reaction = 0;

    /// The factor c > 1 of the penalty. At a face between two cells, the penalty is c P(P+1)/2
    /// times the mean of 1/h, for the degree P and the cell widths h. At a wall it is twice that.
    double penalty_factor = 2;

    /// Each function that is not null replaces a simpler value: ν for the flux along one axis, the
    /// constant λ, or the constant α of one wall. The Solver reads them in its constructor only.
    std::array<const dealii::Function<dim, double> *, dim> directional_diffusivity = {};
    const dealii::Function<dim, double> *variable_reaction = nullptr;
    std::array<const dealii::Function<dim, double> *, 2 *dim> variable_robin_coefficient = {};

    /**
     * Conditions by the boundary ids of the caller's triangulation, which override the conditions
     * of the walls. If there are any, cells may be missing from the box. Each face towards a
     * missing cell then needs a condition.
     */
    std::map<unsigned int, Wall> boundary_conditions = {};

    /// After parsing, this says why the parameters make no problem, or is empty. check() throws it.
    std::string parameter_error = {};

    /// A region with a ν or a λ of its own. It has the cells at whose centre `where` is not 0. A
    /// coefficient that is null stays that of the problem.
    struct Material
    {
      const dealii::Function<dim, double> *where;
      const dealii::Function<dim, double> *diffusivity = nullptr;
      const dealii::Function<dim, double> *reaction = nullptr;
    };

    /// Where two overlap, the later wins. The Solver reads them in its constructor only.
    std::vector<Material> materials = {};

    CoordinateSystem coordinates = CoordinateSystem::cartesian;

    /// Throws InvalidInput if a member is outside the range that its comment gives.
    void check() const;

    /**
     * Declares the program's sections Problem and Boundary, and the entries Penalty factor and
     * Coordinates. Parsing then sets the walls, the reaction, the penalty factor and the
     * coordinates of this object. The caller reads the formulas. See Settings::add_parameters().
     */
    void add_parameters(dealii::ParameterHandler &handler);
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

  /// The g of the faces with each boundary id. An id that is left out has g = 0.
  template <int dim>
  using BoundaryData = std::map<unsigned int, const dealii::Function<dim, double> *>;

  /// The loads that act through the flux: a vector source and a mean gradient.
  template <int dim>
  struct VectorSource
  {
    /// The F in ∇·(F - ν∇u) + λu = f. Null means 0. A Neumann or Robin condition then prescribes
    /// ν ∂n u - F·n in place of ν ∂n u.
    std::array<const dealii::Function<dim, double> *, dim> components = {};

    /// A mean gradient E, which must be 0 along axes that are not periodic. With it, u - E·x is
    /// periodic in place of u.
    std::array<double, dim> mean_gradient = {};
  };
} // namespace SchwarzMG
