#pragma once

#include "discretization/operator/right_hand_side.h"
#include "solvers/iteration/history.h"
#include "solvers/solve.h"

namespace SchwarzMG::internal
{
  /**
   * The solver on bricks, which every front calls. It takes and gives values in the caller's units
   * through a Reader or a Writer. The mesh and the vectors last as long as it does,
   * and the operator and its method as long as the coefficients.
   */
  class SolverCore
  {
  public:
    SolverCore(const ProblemDescription &description, const Communicator &communicator,
               Settings settings);

    const BrickMesh &mesh() const { return its_mesh; }
    const FineOperator &fine() const { return *its_operator; }
    const Plan &plan() const { return method->plan(); }

    /// It grows with each change of a coefficient.
    Index revision() const { return n_changes; }

    const Choices &choices() const { return chosen; }

    bool is_singular() const { return fine().floating().n_singular() > 0; }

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

    /// Makes room for output. Only mesh() and fine() may be called afterwards.
    void release_work_arrays();

  private:
    /// The same reader, but with 0 in the solids whatever the caller has there.
    Reader masked(const Reader &reader) const;

    void set_coefficients(std::array<SampledField, 3> diffusivity, SampledField reaction);
    Report solve_from_history(const Writer &u, const Reader &b, const Reader &guess);

    const Settings settings;
    const BrickMesh its_mesh;
    std::unique_ptr<FineOperator> its_operator;
    Iterate x;
    std::optional<CurrentMethod> method;
    std::unique_ptr<History> history;
    Choices chosen;
    Index n_changes = 0;
    Scrutiny scrutiny = Scrutiny::thorough; ///< The first right-hand side gets the closest look.
    std::vector<std::string> warnings;
  };
} // namespace SchwarzMG::internal
