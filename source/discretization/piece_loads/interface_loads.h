#pragma once

#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_forms.h"

namespace SchwarzMG::internal
{
  /**
   * What is given between two pieces, as [inner face][point], and empty where it is 0. Of the two
   * ranks that may know a face, only one has each term.
   */
  struct InnerData
  {
    /// `periods` are the jumps from the upper end of each axis to the lower. It does not
    /// communicate.
    InnerData(const BrickMesh &mesh, const Loads &loads, const Position &periods);

    SheetValues jumps; ///< u on the first piece less u on the second.
    SheetValues sources;
  };

  /// Adds their terms to [piece][mode], which has the ghosts too.
  void add_inner_loads(const PieceForms &forms, const InnerData &data, Block &loads);

  /**
   * What the data on the materials' surfaces add to b, as [piece][mode]. It is empty if all are 0.
   * Collective.
   *
   * With the jump [v] across a face, its penalty μ and its mean flux {ν ∂n v}, a jump g adds ∫ g (μ
   * [v] - {ν ∂n v}). A surface source σ adds ∫ σ v, where each side has the other's weight in that
   * flux.
   */
  Block interface_loads(const PieceForms &forms, const Loads &data);
} // namespace SchwarzMG::internal
