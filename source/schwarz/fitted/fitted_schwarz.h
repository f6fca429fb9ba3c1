#pragma once

#include "mesh/halo.h"
#include "schwarz/fitted/box_batches.h"
#include "schwarz/fitted/cell_treatment.h"
#include "schwarz/fitted/submatrix.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The weighted Schwarz method on those cells whose subdomains have matrices of their own.
   *
   * A subdomain fits ν by ν₀ a(x) b(y) c(z), which keeps its matrix a Kronecker sum. The residual
   * is scaled by min(1 / ν₀, a b c / ν), so that a corner that is stiffer than the fit does not
   * overshoot. Where ν is steep inside a cell, the fit only preconditions CG on the true submatrix.
   */
  template <typename Number>
  class FittedSchwarz final : public SmoothingStage<Number>
  {
  public:
    /// It takes the cells with Treatment::fitted or a dearer one. Collective.
    FittedSchwarz(const Space &space, const Coefficients<double> &coefficients, double reaction,
                  const CellProfiles &profiles, SharedField<Number> resistances,
                  const std::vector<Treatment> &treatments,
                  const std::array<AxisOverlap, 3> &overlap, Weight weight);

    void apply(Field<Number> &u, Field<Number> &r, Start start) override;
    Work work(Start /*start*/) const override { return cost; }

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
    void gather(const Region &region, const BoxFit<Number> &fit, const Field<Number> &r,
                Number resistance);

    /// u += W box
    template <bool contiguous>
    void scatter(const Region &region, const BoxFit<Number> &fit, Field<Number> &u);

    /// Replaces the residual in `box` by the result of some steps of CG.
    void iterate(const Submatrix<Number> &matrix, const BoxFit<Number> &fit, int n_steps);

    const Space &space;
    LineFits<Number> fits;
    std::optional<BoxBatches<Number>> batches;
    std::vector<Cell> cells;                    ///< Those that are in no batch.
    std::vector<Submatrix<Number>> submatrices; ///< Of the cells that have steps, in their order.

    std::array<std::vector<Index>, 3>
      offsets; ///< Of the nodes of an axis, from one cell before the brick.
    Halo<Number> halo;
    SharedField<Number> resistances; ///< 1 over the effective ν, with its margins.
    Field<Number> blending;          ///< From blending_factors(). Empty in a plain box.
    BoxSolver<Number> solver;
    typename Submatrix<Number>::Workspace workspace;
    Buffer<Number> box, residual, preconditioned, direction, image;
    Work cost;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
