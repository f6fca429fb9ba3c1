#pragma once

#include "discretization/operator/coefficients.h"
#include "mesh/cell_array.h"

namespace SchwarzMG::internal
{
  /**
   * The size of the operator at each node, as one number: the geometric mean of ν over the
   * directions, plus λ over a typical eigenvalue of the cell. It is 0 in a solid.
   */
  CoefficientField<double> effective_diffusivity(const Space &space,
                                                 const Coefficients<double> &coefficients,
                                                 double reaction);

  /// What lies beyond a face.
  enum class Beyond
  {
    cell,
    boundary,
    piece
  };

  /// The terms of a face that is not between two cells. Towards a piece, α takes back some of the
  /// penalty.
  inline FaceTerms end_terms(const Axis &axis, const double width, const Beyond beyond,
                             const FaceTerms &terms)
  {
    return beyond != Beyond::piece
             ? terms
             : FaceTerms{terms.nu, terms.nu * axis.penalty(width) *
                                     (coupling_share(axis.penalty_factor) - 1)};
  }

  /// The coefficients of one cell along one direction, averaged over the other directions.
  struct CellProfile
  {
    const float *log_nu;        ///< [node], for the flux in this direction.
    const float *log_effective; ///< [node]
    const float *log_reaction;  ///< [node]. Very negative for 0.
    const float *ends;

    Beyond beyond(const int side) const
    {
      return static_cast<Beyond>(static_cast<int>(ends[3 * side]));
    }
    bool is_boundary(const int side) const { return beyond(side) != Beyond::cell; }

    /// On a boundary face: FaceTerms::nu over the cell's ν there, and the logarithm of α.
    double face_factor(const int side) const { return ends[3 * side + 1]; }
    double log_alpha(const int side) const { return ends[3 * side + 2]; }
  };

  /// The profiles of the own cells and of their neighbours. All means are geometric.
  class CellProfiles
  {
  public:
    /// What stands for the logarithm of 0.
    static constexpr float log_of_zero = -1000;

    /// Collective.
    CellProfiles(const Space &space, const Coefficients<double> &coefficients,
                 const CoefficientField<double> &effective, double reaction);

    CellProfile operator()(const Index3 &cell, const int d) const
    {
      const float *first = entries[cell] + d * per_direction();
      return {first, first + n, first + 2 * n, first + 3 * n};
    }

    bool is_open(const Index3 &cell) const { return entries[cell][n] > log_of_zero; }

    /**
     * Whether an own cell's subdomain has overlap layers on this side. It reaches into a solid
     * where the domain cells bend around that solid's edge: a correction that ended there would
     * tear the face between them. With Gauss nodes it stays out of a cell whose far side is a very
     * stiff Robin face: all nodes of a line make up the value there, which unequal weights would
     * spoil.
     */
    bool reaches_beyond(const Index3 &cell, int d, int side) const;

    /**
     * Whether a boundary face of an own cell has a neighbour in its plane that holds u much more
     * firmly, as at the edge of a patch. The cell's fit takes that neighbour's nodes for free ones,
     * and would overshoot the more the wider the overlap is.
     */
    bool is_beside_firmer_face(const Index3 &cell, int d, int side) const;

    /// The stiffness of a boundary face, as α h / ν with the width h across it.
    double grip(const Index3 &cell, int d, int side) const;

    /// That of a Dirichlet face.
    double fixed_grip(const Index3 &cell, int d) const;

    /// The domain cells among a cell and those around it in the plane across a direction.
    std::vector<Index3> domain_around(const Index3 &middle, int d) const;

    /// The mean of a profile.
    double mean(const float *profile) const;

  private:
    Index per_direction() const { return 3 * n + 6; }
    void add_boundary(const Space &space, const Coefficients<double> &coefficients);

    double width(const Index3 &cell, int d) const;

    /// The largest grip() of domain_around() a cell.
    double firmest_grip(const Index3 &middle, int d, int side) const;

    const Space &space;
    int dim;
    Index n;
    CellArray<float> entries;
  };
} // namespace SchwarzMG::internal
