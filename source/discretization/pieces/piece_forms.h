#pragma once

#include "discretization/pieces/face_traces.h"
#include "discretization/pieces/piece_clusters.h"
#include "discretization/pieces/piece_ties.h"
#include "discretization/space/face_terms.h"
#include "kernels/dense/symmetric_blocks.h"

#include <map>

namespace SchwarzMG::internal
{
  /**
   * The terms of a face between two cells. With the FaceTraces t and f of the values and the fluxes
   * on its two sides, the jump j = t₀ - t₁ and the mean flux q = Σ flux_weights f, its energy is
   * penalty j·j - 2 j·q.
   */
  struct TraceWeights
  {
    double penalty;
    std::array<double, 2> flux_weights;
  };

  /// The part of the bilinear form that has only pieces in it, without λ, for one degree of theirs.
  struct PieceForm
  {
    SymmetricBlocks<double> diagonal;  ///< [own piece], without the faces between cells.
    std::vector<TraceWeights> weights; ///< [inner face], for those.

    /// For the faces inside cells, by PieceForms::link_numbers, with the rows of the first piece.
    PackedBlocks<double> links;

    /// [own piece][mode]: the first row of the diagonal block without the outer faces.
    Block inner_rows;

    /// [own piece][mode]: what the outer faces make of the constant 1.
    Block holds;
  };

  /// One quadrature point of an outer face, in the solver's units.
  struct OuterPoint
  {

    double weight;
    double stiffness;  ///< What multiplies u v.
    double flux_share; ///< What multiplies -(u ν ∂n v + v ν ∂n u): 1 where u is fixed, else 0.

    /// A datum g in the user's units adds g (value_load v - flux_load ν ∂n v) to the right-hand
    /// side.
    double value_load, flux_load;
  };

  /// One quadrature point of an inner face.
  struct InnerPoint
  {
    double penalty;

    /// Of each piece in the mean flux. Their sum is the face's entry in PieceTies::easings.
    std::array<double, 2> shares;
  };

  /**
   * The interior penalty form on the pieces, for all levels.
   *
   * With the conductance G of a FaceTable, the *trace constant* K of a piece is the largest ratio
   * of ∫ (ν ∂n u)² / G, over its faces that carry a flux, to ∫ ν |∇u|² in it. With the Penalty
   * factor c, a Dirichlet face has the penalty c K G. Two pieces weigh their fluxes as 1 / (K G),
   * and have the penalty c / Σ 1 / (K G). So the form is positive definite for c > 1, however thin
   * a piece is.
   *
   * At the *mouth* of a channel, no polynomial of the far wider piece follows the flux that spreads
   * into it. Its K G is raised to ν over the width of that face, or the jump there would act as a
   * resistance.
   */
  class PieceForms
  {
  public:
    /// The arrays have ν and the shape of λ at the nodes of the own pieces, or are null for 1.
    /// Collective.
    PieceForms(const Space &space, const std::array<const double *, 3> &nu, const double *reaction);

    const Space &space; ///< Of the finest level.
    const PieceMedium medium;
    FaceTraces traces;

    /// An inner face as one of its pieces sees it.
    struct Side
    {
      Index face;
      int side;
    };
    std::vector<std::vector<Side>> sides; ///< [piece]

    /// [inner face]: its place among those that lie inside cells.
    std::vector<Index> link_numbers;

    /// [inner face][side]: the factor of K G, which is 1 but at a mouth.
    std::vector<std::array<double, 2>> mouths;

    PieceTies ties;
    PieceClusters clusters;

    /// For a level of this degree, which is the finest one's halved some times.
    const PieceForm &of_level(const Index degree) const
    {
      return levels.at(std::min<Index>(degree, space.pieces().degree)).form;
    }

    /// [own piece]: its mass matrix with the shape of λ, of which there is just the first entry if
    /// λ is constant in the piece. The list is empty if λ is constant everywhere.
    std::vector<Block> reaction_masses;

    /// [outer face][mode]: its share of PieceForm::holds on the finest level. Its product with a
    /// function is what flows out there without data.
    Block outflows;

    /// [own piece]: the integral of the penalty where u is fixed.
    std::vector<double> dirichlet_holds;

    /// [own piece]: the conductance from its centroid through its outer faces, for the twin.
    std::vector<double> groundings;

    /// The most by which the energy of a mode of an own piece exceeds that of some function with
    /// this mode in it. On a thin, curved piece a smooth function is a sum of steep modes that
    /// cancel.
    double cancellation = 1;

    /// The diagonal entry that a constant has in the cell of a piece, if that is whole and fixed
    /// all around.
    double usual_stiffness(Index piece) const;

    /// Visits the points of an outer face on the finest level.
    using PointVisitor = std::function<void(Index number, const OuterPoint &, const double *values,
                                            const double *fluxes)>;
    void for_each_point(Index face, const PointVisitor &visit) const;

    /// Visits the points of an inner face on the finest level, a stretch at a time.
    using StretchVisitor = std::function<void(Index first, const std::vector<InnerPoint> &,
                                              const std::array<FaceTable, 2> &)>;
    void for_each_inner_stretch(Index face, const StretchVisitor &visit) const;

    /// What turns a density on the user's surface into one on this element in the cell of a piece.
    double load_unit(Index piece, const Position &area) const;

  private:
    struct Level
    {
      std::vector<double> trace_constants; ///< [piece]
      PieceForm form;
    };

    /// Tabulates both pieces on each stretch of a face, and then calls `visit(first point,
    /// tables)`.
    template <typename Visitor>
    void tabulate_inner_face(const InnerFace &face, const Visitor &visit) const;

    /// For the conductances of its two pieces at a point.
    InnerPoint inner_point(Index face, const std::array<double, 2> &conductances,
                           const Level &level) const;
    std::vector<InnerPoint> inner_points(Index face, const std::array<FaceTable, 2> &tables,
                                         const Level &level) const;

    /// Those of a table that starts at the point `first` of the face's rule.
    std::vector<OuterPoint> outer_points(Index face, const SurfaceRule &rule, Index first,
                                         const FaceTable &table, double trace_constant) const;

    /// Finds the terms that one piece has by itself.
    class PieceSetUp;

    void add_inner_face(Index face);
    void add_face_in_cell(Index face);

    std::map<Index, Level> levels; ///< By the degree of the pieces.
  };
} // namespace SchwarzMG::internal
