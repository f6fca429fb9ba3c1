#pragma once

#include "base/stopwatch.h"
#include "schwarz/fitted/box_batches.h"
#include "schwarz/fitted/cell_treatment.h"
#include "schwarz/fitted/submatrix.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// What the fitted subdomains of a level are made from.
  struct FitSources
  {
    const Space &space;
    const CellProfiles &profiles;
    const std::optional<GhostedCoefficients> &ghosted; ///< Set if a cell takes inner steps.
    const std::vector<Treatment> &treatments;
    const std::array<AxisOverlap, 3> &overlap;
    Weight weight;
  };

  /// The fitted subdomains of a box of cells, which one thread sets up and solves.
  template <typename Number>
  class FittedCells
  {
  public:
    FittedCells(const FitSources &sources, const IndexBox &own);

    /// Adds their corrections to u.
    void apply(const BoxFields<Number> &fields);

    Work cost;

  private:
    struct Cell
    {
      std::array<std::int32_t, 3> index;
      std::array<typename LineFits<Number>::Id, 3> fits;
      Number resistance; ///< 1 / ν₀
      Number shift;
      int n_steps;
    };

    /// Where the nodes of a subdomain lie in a field.
    struct Region
    {
      std::array<const Index *, 3> offsets;
      bool is_contiguous; ///< In x. It is not where a periodic axis wraps around.
    };

    /// Moves the cells that suit them into `batches`.
    void form_batches();

    BoxFit<Number> fit_of(const Cell &cell) const;
    Region region_of(const Cell &cell, const BoxFit<Number> &fit) const;

    /// box = r, times the scale of the fit if `resistance` is positive.
    template <bool contiguous>
    void gather(const Region &region, const BoxFit<Number> &fit, const BoxFields<Number> &fields,
                Number resistance);

    /// u += W box
    template <bool contiguous>
    void scatter(const Region &region, const BoxFit<Number> &fit, const BoxFields<Number> &fields);

    /// Replaces the residual in `box` by the result of some steps of CG.
    void iterate(const Submatrix<Number> &matrix, const BoxFit<Number> &fit, int n_steps);

    const Space &space;
    LineFits<Number> fits;
    std::optional<BoxBatches<Number>> batches;
    std::vector<Cell> cells;                    ///< Those that are in no batch.
    std::vector<Submatrix<Number>> submatrices; ///< Of the cells that have steps, in their order.

    std::array<std::vector<Index>, 3>
      offsets; ///< Of the nodes of an axis, from one cell before the brick.
    BoxSolver<Number> solver;
    typename Submatrix<Number>::Workspace workspace;
    Buffer<Number> box, residual, preconditioned, direction, image;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
