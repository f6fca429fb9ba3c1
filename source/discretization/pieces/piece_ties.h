#pragma once

#include "cut/pieces/piece_mesh.h"

namespace SchwarzMG::internal
{
  class PieceForms;

  /**
   * Finds the *ties*: the inner faces that join two pieces far more firmly than anything else holds
   * them. The two halves of a film on a cell face are an example, and so are neighbours across thin
   * cells. The penalty of such a face grows as the pieces get thinner, while a function that varies
   * along the face costs less and less.
   *
   * The measure is the *strength* of a face, its area times the conductance of a FaceTable. That
   * is the penalty without the trace constant, which only counts as far as it exceeds a compact
   * piece's. It does so in a film that is curved or turns a corner.
   */
  struct PieceTies
  {
    PieceTies() = default;

    /// It needs the space and the medium of the forms, and the finest level's trace constants of
    /// the pieces and ghosts. Collective.
    PieceTies(const PieceForms &forms, const std::vector<double> &trace_constants);

    /// [inner face]. A smoother must solve for the pieces of a tie together.
    std::vector<bool> is_tie;

    /**
     * [inner face]: the factor of all its terms. It is below 1 where their round-off would swamp
     * what else holds the pieces. The face then acts as a contact resistance too small to matter.
     */
    std::vector<double> easings;
    bool has_easing = false; ///< On any rank.

    /// The largest ratio, on any rank, between a tie and what else holds its pieces.
    double tightness = 1;

    /// The most by which a channel of pieces conducts less than whole cells would, on any rank.
    double narrowness = 1;
  };

  /**
   * Gives each piece and ghost the largest of the values of all pieces that the chosen inner faces
   * join it to, on any rank. Collective.
   */
  void spread_maxima(const PieceMesh &mesh, const std::vector<bool> &is_chosen,
                     std::vector<double> &values);
} // namespace SchwarzMG::internal
