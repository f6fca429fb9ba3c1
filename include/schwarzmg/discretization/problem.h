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
    /// Empty space lies beyond it, with the ν and λ next to it, and u decays there. The other walls
    /// must be periodic, or Dirichlet or Neumann with g = 0, and go on to infinity.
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
    /// X lower, X upper, Y lower and so on. They are named by position.
    std::array<Wall, 2 *dim> walls = {};

    /// ν > 0, smooth inside each cell. Null means 1. The Solver reads it in its constructor only.
    const dealii::Function<dim, double> *diffusivity = nullptr;

    /// λ ≥ 0
    double reaction = 0;

    /// c > 1. The penalty is c P(P+1)/2 times the mean of 1/h at a face, and twice that at a wall.
    double penalty_factor = 2;

    /// If not null, these replace ν for the flux in one direction, λ, and the α of a wall.
    /// The Solver reads them in its constructor only.
    std::array<const dealii::Function<dim, double> *, dim> directional_diffusivity = {};
    const dealii::Function<dim, double> *variable_reaction = nullptr;
    std::array<const dealii::Function<dim, double> *, 2 *dim> variable_robin_coefficient = {};

    /**
     * Conditions by the boundary ids of the caller's triangulation. They replace those of the
     * walls. If there are any, cells may be missing from the box; each face towards them needs one.
     */
    std::map<unsigned int, Wall> boundary_conditions = {};

    /// Why the values in a ParameterHandler make no problem, if so. check() throws it.
    std::string parameter_error = {};

    /// The cells at whose centre `where` is not 0, and what replaces ν and λ in them, if not null.
    struct Material
    {
      const dealii::Function<dim, double> *where;
      const dealii::Function<dim, double> *diffusivity = nullptr;
      const dealii::Function<dim, double> *reaction = nullptr;
    };

    /// Where two overlap, the later wins. The Solver reads them in its constructor only.
    std::vector<Material> materials = {};

    CoordinateSystem coordinates = CoordinateSystem::cartesian;

    /// Throws InvalidInput if one of the conditions above does not hold.
    void check() const;

    /**
     * Declares the program's sections Problem and Boundary with the Penalty factor and the
     * Coordinates, and follows those two, the walls and the Reaction. Formulas are left for the
     * caller to read. See Settings::add_parameters().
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

  /// The g of the faces with a boundary id. One that is left out has 0.
  template <int dim>
  using BoundaryData = std::map<unsigned int, const dealii::Function<dim, double> *>;

  /// What drives u besides f and the g.
  template <int dim>
  struct VectorSource
  {
    /// F in ∇·(F - ν∇u) + λu = f. Null means 0. The g of a Neumann or Robin condition is then that
    /// of ν ∂n u - F·n.
    std::array<const dealii::Function<dim, double> *, dim> components = {};

    /// E, which is 0 along axes that are not periodic. Then u - E·x is periodic, and not u.
    std::array<double, dim> mean_gradient = {};
  };
} // namespace SchwarzMG
