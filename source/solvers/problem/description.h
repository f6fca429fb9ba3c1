#pragma once

#include "discretization/boundary/geometry.h"
#include "discretization/fields.h"

namespace SchwarzMG::internal
{
  /// A scalar ν, and what replaces it for the flux in single directions.
  struct DiffusivitySamplers
  {
    Sampler scalar;
    std::array<std::optional<Sampler>, 3> directional = {};

    const Sampler &operator[](const int d) const
    {
      return directional[d] ? *directional[d] : scalar;
    }

    template <typename Visitor>
    void for_each(const Visitor &visit)
    {
      visit(scalar);
      for (std::optional<Sampler> &nu : directional)
        if (nu)
          visit(*nu);
    }
  };

  /// Cells, or a shape, with coefficients of their own. What it leaves out is as in the rest of the
  /// box.
  struct MaterialDescription
  {
    CellSelection cells;
    std::optional<DiffusivitySamplers> diffusivity = std::nullopt;
    std::optional<Sampler> reaction = std::nullopt;
  };

  std::vector<CellSelection> selections_of(const std::vector<MaterialDescription> &materials);

  /// Throws InvalidInput unless the scheme is stable with it.
  void check_penalty_factor(double factor);

  /// The one description of a problem. A front only converts its callers' types into it.
  struct ProblemDescription
  {
    /// It has ν = 1 and λ = 0. Throws InvalidInput if a part is out of range or out of place.
    ProblemDescription(Grid its_grid, const Element &element, Geometry its_geometry,
                       double penalty_factor);

    Grid grid; ///< It is periodic where the walls are.
    Element element;
    Geometry geometry;
    double penalty_factor;
    DiffusivitySamplers diffusivity;
    Sampler reaction;
    std::vector<MaterialDescription> materials; ///< Where two overlap, the later wins.

    /// Set if the caller has cut the box. Else the bricks are balanced by domain cells, if
    /// `may_balance`.
    std::optional<Cuts> cuts = std::nullopt;
    bool may_balance = true;

    /// Whether solids or shapes may be replaced later. What they cover must then be kept.
    bool may_move = false;
  };
} // namespace SchwarzMG::internal
