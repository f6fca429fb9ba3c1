#pragma once

#include "solvers/points/coulomb_potential.h"
#include "solvers/points/element_media.h"

namespace SchwarzMG::internal
{
  /**
   * A point source with the potential S that stands for it nearby: G for the ν and λ at its point,
   * and the mirror images of G in the walls that are close.
   *
   * If ν rises by the share 2t from the source to a point, S is (1 - t) G there to first order. Its
   * flux counts as J = ν₀ ((1 + t) ∇G - G ∇t), whose divergence is known. ν ∇S - J stays bounded.
   */
  struct SingularSource
  {
    PointLoad given;
    CoulombPotential potential;

    struct Image
    {
      Position centre;
      double sign;
      Position tilt; ///< ∇t
    };
    std::vector<Image> images = {};          ///< The first is the source, within the box.
    std::array<std::int8_t, 6> mirrors = {}; ///< By wall: 1 for Neumann, -1 for Dirichlet, else 0.

    double cell_size =
      0;             ///< The longest edge of its cell. This and the next are stretched lengths.
    double core = 0; ///< Within this distance, the values at nodes and in plots are levelled.

    /// The largest of each member among the elements that touch the source.
    ElementMedium home = {};

    /// Of S. It is more than the source's own on a plane that takes no flux, and 0 if the mesh
    /// cannot carry S.
    double strength = 0;

    /// Whether S is other than G at the source, which lies on a surface then.
    bool is_on_surface = false;

    /// The multiple of its own ν with which the flux of S counts in an element, or 0 if S is of no
    /// use there.
    double conductance_in(const ElementMedium &medium) const;

    bool is_tilted() const { return images[0].tilt != Position{}; }

    // All below is for a unit strength.

    struct Terms
    {
      PointValue s;
      Position flux = {};    ///< J
      double divergence = 0; ///< Of J.
    };

    /// `radius` is as for CoulombPotential::levelled(), or 0 for the exact values.
    Terms at(const Position &x, double radius) const;

    /// Adds a multiple of that S at many points, for the copy of the source that is moved by
    /// `shift`.
    void add_values(const Position &shift, const std::vector<Position> &points, double radius,
                    double factor, std::vector<PointValue> &sums) const;

    /// For that copy: sets S and J·n on a face, with the source's own `potential` or another.
    void trace(const CoulombPotential &kernel, const Position &shift, const FacePoints &face,
               FaceData &result) const;

    /// For that copy: the share of a face in the integral of S over what it encloses.
    double integral_within(const Position &shift, const FacePoints &face) const;
  };

  /// They must have passed add_point_sources(). Collective.
  std::vector<SingularSource> describe_sources(const FineOperator &fine, const ElementMedia &media,
                                               const std::vector<PointLoad> &loads);
} // namespace SchwarzMG::internal
