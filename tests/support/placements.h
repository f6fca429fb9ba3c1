#pragma once

#include "solvers/solver_core.h"

// Solids with an exact shape, and solutions that are known around any of them.
namespace SchwarzMG::tests
{
  using namespace internal;

  using PointFunction = std::function<double(const Position &)>;

  /// A level set with its gradient.
  struct Surface
  {
    PointFunction value;
    std::function<Position(const Position &)> gradient;

    Surface operator-() const;
  };

  Surface ball(const Position &centre, double radius);

  /// Its radii belong to three directions, which are orthonormal.
  Surface ellipsoid(const Position &centre, const std::array<Position, 3> &axes,
                    const Position &radii);

  Surface torus(const Position &centre, const Position &axis, double radius, double tube);

  /// Negative behind the normal.
  Surface plane(const Position &point, const Position &normal);

  Sampler sampler_of(const PointFunction &function, int dim,
                     Admissible admissible = Admissible::finite);

  /// u with its gradient and its Laplacian.
  struct KnownSolution
  {
    Surface u;
    PointFunction laplacian;
  };

  /// One of total degree `degree`, for which the scheme is exact.
  KnownSolution polynomial_solution(int dim, int degree);
  KnownSolution wave_solution(int dim);

  /// One solid in the unit box, with u given on the walls.
  struct Placement
  {
    Grid grid;
    Element element;
    std::vector<Surface> surfaces;
    bool is_union = true; ///< Else the solid is the intersection of their insides.
    WallType type = WallType::dirichlet;
    double reaction = 0;
    std::string story = {};

    ProblemDescription description() const;
    Loads loads(const KnownSolution &solution) const;

    ImplicitShape shape() const;
    bool holds(const Position &x) const;

    /// That of the nearest surface, which leaves the shape.
    Position normal(const Position &x) const;
  };

  /**
   * The shape of a placement as a material in ν = 1. The data on the walls do not depend on the
   * side, so round-off there cannot spoil them: between Neumann walls the flux is smooth and u
   * jumps, and between Dirichlet walls u is smooth and the flux jumps.
   */
  struct Immersion
  {
    Placement placement;
    double nu;
    bool has_jump;
    KnownSolution smooth;

    ProblemDescription description() const;
    Loads loads() const;
    double u(const Position &x, bool is_inside) const;
  };

  Grid unit_grid(int dim, Index n_cells);

  /// Many have a surface through a vertex, along a face or tangent to one, or just beside that.
  Placement draw_placement(unsigned int seed);

  struct Measured
  {
    Report report;
    double largest_error, l2_error;
    double imbalance;        ///< Of the fluxes, over the sum of their magnitudes.
    double surface_gradient; ///< The largest.
  };

  Measured measure(SolverCore &core, const Loads &loads, const PointFunction &exact);
} // namespace SchwarzMG::tests
