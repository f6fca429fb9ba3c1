#pragma once

#include "schwarz/fitted/cell_treatment.h"

namespace SchwarzMG::internal
{
  /// What the automatic choices depend on.
  struct ProblemTraits
  {
    Grid grid;
    std::array<Wall, 6> walls;
    Element element;
    int n_ranks = 1;
    double contrast = 1;        ///< The largest ν over the least.
    double reaction = 0;        ///< λ h² / ν, with the longest edge h.
    double robin_stiffness = 0; ///< The largest α over the penalty of a Dirichlet face there.
    std::optional<Roughness> roughness =
      std::nullopt; ///< Set unless the operator separates by axis.
    std::optional<int> layer_axis = std::nullopt;

    /// The most layers for which the finest level has room.
    Index3 most_layers = {max_degree + 1, max_degree + 1, max_degree + 1};

    bool has_pieces = false;
    double piece_cancellation = 1; ///< As in PieceForms, on any rank.

    /// The larger of the tightness and the narrowness of the PieceTies.
    double piece_spread = 1;

    bool is_separable() const { return !nu_varies() && !roughness; }
    bool nu_varies() const { return contrast > 1; }

    /// By what factor the scales of the matrix's rows differ, from the cell widths, thin pieces
    /// and ν.
    double spread() const
    {
      return contrast * std::max(std::pow(grid.aspect_ratio(), 2), piece_spread);
    }
  };

  /// The contrast of a ν with these extremes. It is 1 if they differ only by round-off.
  inline double contrast_of(const double least, const double largest)
  {
    constexpr double round_off = 1e-14;
    return largest > least * (1 + round_off) ? largest / least : 1;
  }
} // namespace SchwarzMG::internal
