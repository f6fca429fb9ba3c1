#pragma once

#include "cut/shapes/polynomial_fit.h"
#include "discretization/domain/bodies.h"

namespace SchwarzMG::internal
{
  /// What becomes of a part of a shape that is too thin to be told from round-off.
  enum class Films
  {
    thickened, ///< That suits a solid.
    refused,   ///< That suits a diffusivity, whose film may conduct or resist at any thickness.
    dropped
  };

  /// The level sets of one cell as polynomials, of the least degree that follows them to round-off.
  class CellFits
  {
  public:
    /// The cell is counted on the whole axes, and `nodes` are those of the reference cell.
    CellFits(const Grid &grid, const Index3 &cell, const std::vector<double> &nodes,
             Placing placing);

    /// Adds what is left of a body to the shape. Returns it with that shape's level sets.
    Logic add(const ImplicitShape &body, Logic logic, Films films, CellShape &shape);

    /// Whether a level set has values throughout the cell, as far as a fit would tell.
    bool is_finite(const LevelSet &level_set) const;

    /// Whether a surface may be visibly misplaced.
    bool is_rough = false;

  private:
    using Fits = std::map<Index, PolynomialFit>; ///< By the number of the level set.

    /// It varies by 1 over the cell, unless it is constant.
    PolynomialFit fit(const LevelSet &level_set) const;
    PolynomialFit fit_function(const Sampler &level_set) const;

    /// Throws InvalidInput if the bounds of a level set lead to a part that its fit has missed.
    void refuse_specks(const ImplicitShape &body, Films films, const Fits &fits) const;

    /// The level sets that bound a part of a body so thin that it would be left out.
    std::vector<Index> thin_parts(const ImplicitShape &body, const Logic &logic, Films films,
                                  const Fits &fits) const;

    /// Throws InvalidInput if the polynomial through a nodal level set loses a thin part of a body,
    /// or a thin gap in it.
    void refuse_hidden_sheets(const ImplicitShape &body, const Logic &logic, Films films,
                              const Fits &fits) const;

    std::string place() const;

    /// Whether a level set times its `polarity` is negative on a wall, and nowhere else in the cell
    /// but for round-off. Its fit must be at least `least` there.
    bool lines_wall(const LevelSet &level_set, const Polynomial &fitted, int polarity,
                    double least) const;

    const Grid &grid;
    const IndexBox box;
    const std::vector<double> &nodes;
    const Placing placing;
    double noise = 0; ///< Of a level set that varies by 1 over the cell.
    double snap;      ///< A surface that is this close to a face is moved onto it.
  };

} // namespace SchwarzMG::internal
