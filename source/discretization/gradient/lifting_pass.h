#pragma once

#include "discretization/gradient/gauss_traces.h"

namespace SchwarzMG::internal
{
  /// One component of the LiftedGradient on the whole cells, without the data of the boundary.
  struct LiftingTerms
  {
    LineTiles tiles;

    /// Half the ν of each face, times its weight. A side adds its F / ν times this to {F}.
    FaceValues shares;

    std::vector<TraceCorrection> corrections;
    SharedField<double> nu; ///< Null for 1.
  };

  /**
   * Each pass runs once through a brick, and does all that belongs to its cells and its inner
   * faces. In `faces`, its first and last face get this side's part alone.
   */
  struct LiftingPasses
  {
    using Pass = void(const LiftingTerms &terms, const Field<double> &in, Field<double> *out,
                      FaceValues &faces);

    Pass *add_load; ///< Adds ∫ F Gv to b, and sets the faces to {F}.
    Pass *subtract; ///< Takes ν Gu from a flux, unless that is null, and sets the faces to [u].
  };

  /// For lines of `n` nodes.
  template <Index bits>
  LiftingPasses lifting_passes(Index n);
} // namespace SchwarzMG::internal
