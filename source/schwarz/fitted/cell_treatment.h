#pragma once

#include "discretization/operator/coefficients.h"
#include "schwarz/subdomains/overlap.h"

namespace SchwarzMG::internal
{
  /// How the smoother solves the subdomain of a cell, from the cheapest way to the dearest.
  enum class Treatment : std::uint8_t
  {
    none,   ///< A solid has no subdomain.
    shared, ///< ν varies little: the sweeps for ν = 1, on the residual over ν.
    fitted, ///< Fast diagonalization of a separable fit.
    steep,  ///< No fit is good: a few steps of CG on the true submatrix.
    jump    ///< ν jumps inside a cell, or the type of a wall beside it: many such steps.
  };

  /// How much the coefficients of a level vary over short distances.
  struct Roughness
  {
    double in_cell = 1;        ///< The largest ratio of ν within one cell.
    double across_face = 1;    ///< The same between the two sides of a face.
    bool has_features = false; ///< Whether anything but ν departs from a plain box.

    /// The share of the cells that have a face across which ν jumps more than tenfold.
    double share_with_jumps = 0;

    /// Whether ν is one number in each cell, and for all directions.
    bool is_scalar_per_cell = false;

    /// Whether some subdomains need matrices of their own.
    bool needs_fits() const;

    /// Whether ν is continuous, and smooth enough for the nodes.
    bool is_resolved() const;

    /// Whether some cell may need inner steps.
    bool is_steep() const;
  };

  /// Collective.
  Roughness measure_roughness(const Space &space, const Coefficients<double> &coefficients);

  /// The treatment of each own cell, as [z][y][x]. Collective.
  std::vector<Treatment>
  choose_treatments(const Space &space, const Coefficients<double> &coefficients, double reaction);
} // namespace SchwarzMG::internal
