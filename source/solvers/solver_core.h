#pragma once

#include "base/call_guard.h"
#include "solvers/iteration/history.h"
#include "solvers/iteration/wall_iteration.h"
#include "solvers/problem/assembly.h"

#include "solvers/problem/medium.h"
#include "solvers/solve.h"

namespace SchwarzMG::internal
{
  /// About all that is known before the loads are.
  std::vector<std::string> set_up_warnings(const FineOperator &fine, const Medium &medium,
                                           const Settings &settings, const Plan &plan);

  /**
   * The solver that every front calls: the program, Solver<dim>, and ArraySolver with its bindings.
   * So each check and each step of a solve is written once.
   *
   * It assembles b and solves A u = b on bricks. Values come in through a Reader and leave through
   * a Writer, in the caller's units and layout, so the core knows no vector type of a caller.
   *
   * Its state has two lifetimes. The mesh and the vectors last until a solid or a shape is
   * replaced. The operator and its method last until a coefficient changes.
   */
  class SolverCore
  {
  public:
    SolverCore(const ProblemDescription &description, const Communicator &communicator,
               const Settings &settings);

    const Settings settings;
    const int n_threads;

    /// A front holds this during each call that computes.
    [[nodiscard]] CallGuard enter(const Access access)
    {
      return {n_calls, access, mesh().communicator(), n_threads, settings.thread_safe_functions};
    }

    const BrickMesh &mesh() const { return *state->mesh; }
    const std::shared_ptr<const BrickMesh> &shared_mesh() const { return state->mesh; }
    const FineOperator &fine() const { return *state->fine; }
    const MaterialMap &materials() const { return state->medium.map(); }
    const Plan &plan() { return method().plan(); }

    /// These grow with each change of a coefficient, and with each change of ν.
    Index revision() const { return n_changes; }
    Index diffusivity_revision() const { return n_diffusivities; }

    const Choices &choices() const { return chosen; }

    bool is_singular() const { return fine().floating().n_singular() > 0; }

    /// The next report gets the warnings of the set-up and of all calls since the last, unless they
    /// are taken before.
    void warn(const std::vector<std::string> &more);
    std::vector<std::string> take_warnings();

    /// What the results need to know of the loads, beyond u.
    struct LoadTerms
    {
      DataFluxes fluxes = {};
      Position mean_gradient = {};
      std::shared_ptr<const SingularPart> singular = nullptr;
    };

    /// A `velocity` takes the place of the loads' vector source.
    LoadTerms assemble_right_hand_side(const Writer &b, const Loads &loads,
                                       const ComponentReader &velocity = nullptr);

    /// Says which assembled loads the next solve has. Unless it is called, they are those assembled
    /// last.
    void expect_loads(const LoadTerms &terms);

    void add_point_sources(const Reader &old_b, const Writer &b, const Points &sources);
    void interpolate(const Writer &u, const Sampler &function);

    /// `guess` is empty for zero.
    Report solve(const Writer &u, const Reader &b, const Reader &guess);

    /// What the values that the latest solve has found on the open walls add to the fluxes.
    DataFluxes open_wall_fluxes() const;

    /// Throws InvalidInput if there are open walls, which no matrix holds.
    void require_matrix() const;

    /// From now on, the guess comes from this many earlier solutions if there are any.
    void keep_solutions(unsigned int count);

    /// These do not change a coefficient that a material has of its own. If one throws, nothing has
    /// changed.
    void set_diffusivity(const DiffusivitySamplers &diffusivity);
    void set_reaction(const Sampler &reaction);

    /// Solids, and materials with a shape, give it a new mesh() on the same bricks. For that the
    /// problem must have had `may_move`.
    void set_materials(const std::vector<MaterialDescription> &materials);
    void set_solids(std::vector<SolidShape> solids);

    void apply_system(const Writer &out, const Reader &in);
    void apply_mass(const Writer &out, const Reader &in);
    void apply_cycle(const Writer &out, const Reader &in);

    /// Makes room for another method. The next call that needs this one builds it anew.
    void drop_method() { state->method.reset(); }

    /// Makes room for output. Only the const functions may be called afterwards.
    void release_work_arrays();

  private:
    /// All that lasts as long as one mesh. A move makes a new one.
    struct State
    {
      /// The kernels of open walls are taken from an `earlier` operator. Collective.
      State(std::shared_ptr<const BrickMesh> its_mesh,
            const std::function<Medium(const BrickMesh &)> &make_medium,
            const FineOperator *earlier);

      const std::shared_ptr<const BrickMesh> mesh;
      Medium medium; ///< Unless it keeps their values, its functions are gone, and the operator has
                     ///< those.
      std::unique_ptr<FineOperator> fine;
      Iterate x;
      std::optional<CurrentMethod> method;
      std::unique_ptr<History> history;
      std::optional<Imbalance> imbalance; ///< Of the latest right-hand side.
    };

    /// The scope spans the set-up.
    SolverCore(const ProblemDescription &description, const Communicator &communicator,
               Settings its_settings, const ThreadScope &scope);

    /// A field that may be written anywhere: a work array, or else `spare`. Collective.
    Field<double> &scratch(Field<double> &spare);

    /// The same reader, but with 0 in the solids whatever the caller has there.
    Reader masked(const Reader &reader) const;

    /// It is built anew if a failure has taken it away, or if its twin has lost MPI.
    CurrentMethod &method();

    /// Runs a task that may rebuild parts of the method, and drops the method if resources fail.
    template <typename Task>
    auto with_method(const Task &task);

    void set_coefficients(std::array<SampledField, 3> diffusivity, SampledField reaction);

    /// Collective.
    void start_history(State &target) const;

    /// With the rest of the box as it is. Collective.
    Medium medium_with(const BrickMesh &on, const std::vector<MaterialDescription> &materials,
                       std::shared_ptr<const Bodies> bodies) const;

    /// Goes over to a mesh with other contents. The next call that needs the method builds it.
    void move(const Geometry &moved, const Contents &contents,
              const std::vector<MaterialDescription> &materials);

    Report solve_from_history(const Writer &u, const Reader &b, const Reader &guess);

    std::unique_ptr<State> state;
    std::optional<Geometry> geometry; ///< What a move needs of it, if there may be one.
    bool method_had_mpi = false;
    unsigned int n_kept = 0;
    WallState wall_state;
    Choices chosen;
    Index n_changes = 0, n_diffusivities = 0;
    int n_calls = 0;
    Scrutiny scrutiny = Scrutiny::thorough; ///< The first right-hand side gets the closest look.
    std::vector<std::string> warnings;
  };
} // namespace SchwarzMG::internal
