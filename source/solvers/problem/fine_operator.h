#pragma once

#include "base/profile.h"
#include "discretization/gradient/lifted_gradient.h"
#include "discretization/operator/diagonal.h"
#include "discretization/operator/floating_modes.h"
#include "open/open_walls.h"
#include "solvers/problem/sampled_field.h"
#include "solvers/problem/traits.h"

namespace SchwarzMG::internal
{
  /**
   * The operator of the finest level for one set of coefficients, with what follows from it: its
   * floating modes, its open walls, its lifted gradient, and the traits by which a Plan is chosen.
   *
   * It rescales lengths and ν to order 1, so that float stays in range whatever units the user has.
   */
  class FineOperator
  {
  public:
    /// The kernels of open walls are taken from an `earlier` one on these bricks. Collective.
    FineOperator(const BrickMesh &mesh, std::array<SampledField, 3> its_diffusivity,
                 SampledField reaction, const FineOperator *earlier = nullptr);

    const BrickMesh &mesh;
    const std::array<SampledField, 3> diffusivity;

    /// Where the time of the latest solve went.
    Profile profile;

    const SampledField &reaction() const { return its_reaction; }
    const Units &units() const { return finest.units; }
    const Space &space() const { return finest; }
    const Communicator &communicator() const { return mesh.communicator(); }
    LaplaceOperator<double> &matrix() { return laplace; }
    const LaplaceOperator<double> &matrix() const { return laplace; }
    const Diagonal &diagonal() const { return its_diagonal; }
    const FloatingModes &floating() const { return *modes; }

    /// It is made when it is first asked for. Collective.
    LiftedGradient &gradient() const;

    /// Null if no wall is open.
    OpenWalls *open_walls() const { return outside.get(); }

    /// What a Plan is made from. Its grid is in the solver's units.
    const ProblemTraits &traits() const { return facts; }

    double least_nu() const;
    double largest_nu() const;

    /// The ν by which each row of the matrix is scaled. It is the node's own, unless that all but
    /// vanishes, as ν = x does on a wall: the row then lives on the other nodes of its lines.
    const CoefficientField<double> &row_nu() const;

    /// What each row of the pieces counts in a residual: as much as a whole cell's. Else the
    /// round-off of a sliver's stiff rows would hide all others, and its soft rows would not count.
    const std::vector<double> &piece_weights() const { return its_piece_weights; }

    /// The λ for a cycle. Where a constant is held weakly it has a floor, so that the cycle does
    /// not blow up the round-off in that mode.
    double regular_reaction() const;

    /// Replaces one constant λ by another, given in the user's units.
    void set_reaction(double reaction);

    /// Books a pass over vectors that moves this many bytes and does this many operations per
    /// unknown.
    Profile::Section time_pass(double bytes, double flops, Kernel kernel = Kernel::vector_updates);

  private:
    SampledField its_reaction;
    const Space finest;
    LaplaceOperator<double> laplace;
    const Diagonal its_diagonal;
    const std::vector<double> its_piece_weights;
    std::optional<FloatingModes> modes;
    ProblemTraits facts;
    std::unique_ptr<OpenWalls> outside;
    mutable CoefficientField<double> its_row_nu; ///< Found when it is first asked for.
    mutable std::unique_ptr<LiftedGradient> its_gradient;
  };
} // namespace SchwarzMG::internal
