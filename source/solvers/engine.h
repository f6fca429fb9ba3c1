#pragma once

#include "discretization/operator/right_hand_side.h"
#include "solvers/iteration/history.h"
#include "solvers/solve.h"

namespace SchwarzMG::internal
{
  /**
   * The solver on bricks, which every front calls. It takes and gives values in the caller's units
   * through a Reader or a Writer. Its parts have three lifetimes: a Discretization and its Vectors
   * last as long as the mesh, an Equation and its Scheme as long as the coefficients, and a Solve
   * for one call.
   */
  class Engine
  {
  public:
    Engine(const Description &description, const Communicator &communicator, Settings settings);

    const Discretization &discretization() const { return mesh; }
    const Equation &equation() const { return *its_equation; }
    const Plan &plan() const { return current->scheme.plan(); }

    /// The λ of the cycle, in the solver's units.
    double cycle_reaction() const { return current->system.regular_reaction(); }

    /// It grows with each change of a coefficient.
    Index revision() const { return n_changes; }

    const Choices &choices() const { return chosen; }
    const Profile &profile() const { return current->system.profile; }
    bool is_singular() const { return equation().floating().n_singular() > 0; }

    /// The next report gets its warnings.
    void assemble_right_hand_side(const Writer &b, const Loads &loads);
    void add_point_sources(const Reader &old_b, const Writer &b,
                           const std::vector<PointLoad> &sources);
    void interpolate(const Writer &u, const Sampler &function);

    /// `guess` is empty for zero.
    Report solve(const Writer &u, const Reader &b, const Reader &guess);

    /// From now on, the guess comes from this many earlier solutions if there are any.
    void keep_solutions(unsigned int count);

    /// If one of these throws InvalidInput, nothing has changed.
    void set_diffusivity(const DiffusivitySamplers &diffusivity);
    void set_reaction(const Sampler &reaction);

    void apply_system(const Writer &out, const Reader &in);
    void apply_mass(const Writer &out, const Reader &in);
    void apply_cycle(const Writer &out, const Reader &in);

    /// Makes room for output. Only discretization() and equation() may be called afterwards.
    void release_work_arrays();

  private:
    /// The method for the present equation.
    struct Solving
    {
      Solving(Equation &equation, Vectors &vectors, const Settings &settings)
        : system(equation, vectors), scheme(system, settings)
      {
      }

      System system;
      Scheme scheme;
    };

    /// The same reader, but with 0 in the solids whatever the caller has there.
    Reader masked(const Reader &reader) const;

    void set_medium(Medium medium);
    Report solve_from_history(const Writer &u, const Reader &b, const Reader &guess);

    const Settings settings;
    const Discretization mesh;
    Vectors vectors;
    std::unique_ptr<Equation> its_equation;
    std::unique_ptr<Solving> current;
    std::unique_ptr<History> history;
    Choices chosen;
    Index n_changes = 0;
    Scrutiny scrutiny = Scrutiny::thorough; ///< The first right-hand side gets the closest look.
    std::vector<std::string> warnings;
  };
} // namespace SchwarzMG::internal
