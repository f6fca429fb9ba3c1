#pragma once

#include "discretization/gradient/cell_lifting.h"
#include "discretization/gradient/piece_lifting.h"

#include <deque>

namespace SchwarzMG::internal
{
  /// Copies component `d` of a vector field, times a factor, into a field. Collective.
  using ComponentReader = std::function<void(int d, double factor, Field<double> &field)>;

  /// The other way round.
  using ComponentWriter = std::function<void(int d, const Field<double> &field, double factor)>;

  /**
   * The gradient G within the cells, corrected by the jumps between them:
   *
   *   ∫ Gv·w = Σ ∫ ∇v·w - Σ ∮ [v] {w·n}
   *
   * The mean has the weights of the operator's, and where u is not fixed a boundary has no term. On
   * an open wall, u counts as meeting its value.
   * A vector source F has the load ∫ F·Gv, and the flux that belongs to it is F - ν Gu.
   *
   * Vector fields come and go in the user's units, one component at a time and through `work`.
   * All functions are collective.
   */
  class LiftedGradient
  {
  public:
    /// The arguments must outlive it.
    LiftedGradient(const Space &space, const std::optional<Coefficients<double>> &coefficients);

    /// Adds the load of F to b, and what F adds to the fluxes, in the solver's units.
    void add_load(const ComponentReader &source, Field<double> &work, Field<double> &b,
                  DataFluxes &fluxes);

    /// Writes F - ν Gu, for a u with the data of `loads`. An empty `source` is 0.
    void write_flux(const ComponentReader &source, const Field<double> &u, const Loads &loads,
                    Field<double> &work, const ComponentWriter &result);

    CellLifting &on_cells(const int d) { return cells[d]; }

    /// Those of a function on the pieces and their ghosts. They are valid until the next call.
    const Block &modes_of(const Field<double> &u);

  private:
    const Space &space;
    std::deque<CellLifting> cells;
    PieceLifting pieces;
    Block modes;
  };
} // namespace SchwarzMG::internal
