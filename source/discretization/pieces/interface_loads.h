#pragma once

#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_forms.h"

namespace SchwarzMG::internal
{
  /**
   * What the data on the materials' surfaces add to b, as [piece][mode]. It is empty if all are 0.
   * Collective.
   *
   * With the jump [v] across a face, its penalty μ and its mean flux {ν ∂n v}, a jump g adds ∫ g (μ
   * [v] - {ν ∂n v}). A surface source σ adds ∫ σ v, where each side has the other's weight in that
   * flux.
   */
  Block interface_loads(const PieceForms &forms, const std::vector<InterfaceData> &data);
} // namespace SchwarzMG::internal
