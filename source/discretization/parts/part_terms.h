#pragma once

#include "discretization/operator/right_hand_side.h"
#include "discretization/parts/face_data.h"

namespace SchwarzMG::internal
{
  /**
   * The terms on the faces of one FieldPart that are no part of A: what the data add to b, and what
   * u adds to the fluxes. They are in the solver's units, and all functions are collective.
   */
  class PartTerms
  {
  public:
    virtual ~PartTerms() = default;

    /// Adds the data on the boundary and on the surfaces of materials to b, which holds M f.
    virtual void add_loads(const Loads &loads, Scrutiny scrutiny, Field<double> &b,
                           Assembly &result) const = 0;

    /**
     * Adds the loads of data on any faces to b. It asks `source` for the faces of the whole
     * `cells`, of all pieces and on the boundary, on one thread. The `fluxes` become those of u
     * less the fluxes of the data.
     */
    virtual void add_face_data(const std::vector<Index3> &cells, const FaceDataSource &source,
                               Field<double> &b, DataFluxes &fluxes) const = 0;

    /// Adds the face terms of b - A u for v = 1 to the flux of each part of the boundary.
    virtual void add_fluxes(const Field<double> &u, DataFluxes &fluxes) const = 0;

    /// Adds this rank's share of ∫ f + ∮ g to the total of each region, in the user's units. The
    /// rules are finer than those of b.
    virtual void add_load_totals(const Loads &loads, std::vector<double> &totals) const = 0;

    /// The share of Σ |b| by which its rules may miss the total of polynomial data.
    virtual double rule_error() const = 0;
  };

  /// Those of all parts that have elements on some rank. The operator must outlive them.
  std::vector<std::unique_ptr<const PartTerms>> terms_of(const LaplaceOperator<double> &matrix);

  std::unique_ptr<const PartTerms> make_piece_terms(const LaplaceOperator<double> &matrix);
} // namespace SchwarzMG::internal
