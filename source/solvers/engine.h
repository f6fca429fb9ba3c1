#pragma once

#include "deal_ii/vector_map.h"
#include "discretization/diagonal.h"
#include "discretization/right_hand_side.h"
#include "solvers/iteration.h"

namespace SchwarzMG::internal
{
  /// A problem with its dimension as a run-time value.
  struct Description
  {
    Grid grid;
    Element element;
    std::array<Wall, 6> walls;
    double penalty_factor;
    double reaction;
    Sampler diffusivity;
  };

  /**
   * All of Solver that needs no deal.II mesh. It takes the own parts of the caller's vectors, in
   * the caller's units, and converts them to bricks in the solver's units.
   */
  class Engine
  {
  public:
    Engine(const Description &description, DofCells cells, const Communicator &communicator,
           const Settings &settings);

    const Choices &choices() const { return chosen; }
    const Profile &profile() const { return system->profile; }
    bool is_singular() const { return system->matrix.is_singular(); }

    void assemble_right_hand_side(double *b, const Loads &loads);
    void interpolate(double *u, const Sampler &function);

    /// `size` is the number of entries that this rank owns.
    Report solve(double *u, const double *b, Index size);

    void set_reaction(double reaction);
    void apply_system(double *out, const double *in);
    void apply_mass(double *out, const double *in);
    void apply_cycle(double *out, const double *in);

  private:
    /// Samples ν, fixes the units and the plan, and builds the finest space.
    void discretize(const Description &description, Situation situation);

    /// Loads b and the guess, and returns a factor by which both were divided to stay in range.
    double load(const double *u, const double *b, Index size);

    void iterate(double unit, Report &report);

    /// Makes the iteration follow the plan. The eigenproblems of the direct method are kept.
    void build_iteration();

    const Communicator &communicator;
    const Settings settings;
    std::optional<Domain> domain;
    std::optional<Plan> plan;
    std::optional<Space> space;
    std::optional<Diffusivity<double>> nu;
    std::optional<VectorMap> map;
    std::optional<System> system;
    std::optional<Diagonal> diagonal;
    std::unique_ptr<Iteration> iteration;
    std::unique_ptr<Iteration> cycle_beside_direct; ///< Built when it is first asked for.
    Choices chosen;
    double contrast = 1;
    double b_norm = 0;
  };
} // namespace SchwarzMG::internal
