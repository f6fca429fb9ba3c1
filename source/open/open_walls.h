#pragma once

#include "open/requirements.h"
#include "open/wall_faces.h"

namespace SchwarzMG::internal
{
  /**
   * The space beyond the open walls of one operator, in the solver's units.
   *
   * The operator has Dirichlet walls there, and this class finds their values g from the Green's
   * function of the empty space,
   *
   *   G = ∫ exp(-λt) kx(t) ky(t) kz(t) dt,
   *
   * where the k are the 1D heat kernels. A quadrature in t makes G a short sum of Kronecker
   * products, so no dense matrix between sources and walls is needed. All functions are collective.
   */
  class OpenWalls
  {
  public:
    /// It takes the kernels of `earlier` if they fit. Throws InvalidInput if the problem does not
    /// allow open walls.
    OpenWalls(const LaplaceOperator<double> &matrix, const OpenWalls *earlier);

    Index n_values() const { return potential->n_entries(); }

    /// Whether the box is as empty as the space around it, so that potential_of() is the answer.
    bool is_empty_box() const { return !matrix.coefficients; }

    /// Whether u approaches a multiple of ln r, which depends on the unit of length.
    bool is_logarithmic() const
    {
      return reaction() == 0 && potential->rule.n_far_directions() == 2;
    }

    /// Throws InvalidInput if the loads have no potential.
    void check_net_source(const Field<double> &b) const;

    /// That of the loads in empty space.
    WallValues potential_of(const Field<double> &b);

    /// What g lacks, if u is the solution for g. In an empty box it is just that.
    WallValues defect(const Field<double> &u, const WallValues &g);

    void add_loads(const WallValues &g, Field<double> &b) const { faces.add_loads(g, b); }
    DataFluxes data_fluxes(const WallValues &g) const { return faces.data_fluxes(g); }

    /// The values of u on the walls.
    WallValues trace(const Field<double> &u) const;

  private:
    /// λ in the potential's units.
    double reaction() const
    {
      return medium.reaction * matrix.reaction() * matrix.space.units.reaction / units.reaction;
    }

    /// Whether the field of a net source does not weaken by itself, as that of a charged plane.
    bool is_channel() const { return potential->rule.n_far_directions() == 1; }

    /// What the box takes up of a net source as its level rises by 1, in the potential's units.
    double hold() const
    {
      return (holds.of_parts + holds.of_reaction * matrix.reaction()) *
             matrix.space.units.matrix() / units.matrix();
    }

    /// In a channel, turns the mean of a defect into the change of level that removes it.
    void adjust_level(WallValues &defect, double net_source) const;

    const LaplaceOperator<double> &matrix;
    const OuterMedium medium;
    const Units units; ///< Of the potential: ν is 1 in them, and so is the extent in x.
    const std::shared_ptr<WallPotential> potential;
    WallFaces faces;
    const Holds holds;
  };
} // namespace SchwarzMG::internal
