#pragma once

#include "base/call_guard.h"
#include "solvers/iteration/history.h"
#include "solvers/iteration/wall_iteration.h"
#include "solvers/problem/assembly.h"
#include "solvers/problem/data_memory.h"
#include "solvers/problem/medium.h"
#include "solvers/solve.h"

namespace SchwarzMG::internal
{
  /// About all that is known before the loads are.
  std::vector<std::string> set_up_warnings(const FineOperator &fine, const Medium &medium,
                                           const Settings &settings, const Plan &plan);

  /**
   * The solver on bricks, which every front calls. It takes and gives values in the caller's units
   * through a Reader or a Writer. The mesh and the vectors last until a solid or a shape is
   * replaced, and the operator and its method as long as the coefficients.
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
      return {n_calls, access, its_mesh->communicator(), n_threads, settings.thread_safe_functions};
    }

    const BrickMesh &mesh() const { return *its_mesh; }
    const FineOperator &fine() const { return *its_operator; }
    const MaterialMap &materials() const { return medium.map(); }
    const Plan &plan() { return method().plan(); }

    /// It grows with each change of a coefficient.
    Index revision() const { return n_changes; }

    const Choices &choices() const { return chosen; }

    bool is_singular() const { return fine().floating().n_singular() > 0; }

    /// The next report gets the warnings of the set-up and of all calls since the last, unless they
    /// are taken before.
    void warn(const std::vector<std::string> &more);
    std::vector<std::string> take_warnings();

    /// A `velocity` takes the place of the loads' vector source. Returns what results need of
    /// them.
    KeptData assemble_right_hand_side(const Writer &b, const Loads &loads,
                                      const ComponentReader &velocity = nullptr);
    void add_point_sources(const Reader &old_b, const Writer &b, const Points &sources);
    void interpolate(const Writer &u, const Sampler &function);

    /// `guess` is empty for zero. Without the `data` of b, they are looked up by its values.
    Report solve(const Writer &u, const Reader &b, const Reader &guess,
                 std::optional<KeptData> data = std::nullopt);

    /// What the boundary data add to the fluxes of u. Without loads they are those of the solve
    /// that gave u. Throws InvalidInput if those are not known.
    DataFluxes data_of(const Field<double> &u, const std::optional<Loads> &loads);

    /// Whether any right-hand side has had a mean gradient.
    bool has_mean_gradients() const { return had_mean_gradient; }

    /// That of the solve that gave u. Throws InvalidInput if it is not known. Collective.
    Position mean_gradient_of(const Field<double> &u) const;

    /// Throws InvalidInput if there are open walls, which no matrix holds.
    void require_matrix() const;

    /// From now on, the guess comes from this many earlier solutions if there are any.
    void keep_solutions(unsigned int count);

    /// The first two leave a material its own. If one of these throws, nothing has changed.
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
    void drop_method() { its_method.reset(); }

    /// Makes room for output. Only mesh(), fine() and data_of() may be called afterwards.
    void release_work_arrays();

  private:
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

    /// With the rest of the box as it is. Collective.
    Medium medium_with(const BrickMesh &on, const std::vector<MaterialDescription> &materials,
                       std::shared_ptr<const Bodies> bodies) const;

    /// Goes over to a mesh with other contents. The next call that needs the method builds it.
    void move(const Geometry &moved, const Contents &contents,
              const std::vector<MaterialDescription> &materials);

    /// Writes x.b to the caller, and remembers its data if they are known.
    void give_load(const Writer &b, const std::optional<KeptData> &data);

    Report solve_from_history(const Writer &u, const Reader &b, const Reader &guess);

    std::unique_ptr<const BrickMesh> its_mesh;
    std::optional<Geometry> geometry; ///< What a move needs of it, if there may be one.
    Medium
      medium; ///< Unless it keeps their values, its functions are gone, and the operator has those.
    std::unique_ptr<FineOperator> its_operator;
    Iterate x;
    std::optional<CurrentMethod> its_method;
    bool method_had_mpi = false;
    bool had_mean_gradient = false;
    std::unique_ptr<History> history;
    unsigned int n_kept = 0;
    std::optional<DataMemory> memory;
    WallState wall_state;
    Choices chosen;
    Index n_changes = 0;
    int n_calls = 0;
    Scrutiny scrutiny = Scrutiny::thorough; ///< The first right-hand side gets the closest look.
    std::vector<std::string> warnings;
    std::optional<Imbalance> imbalance; ///< Of the latest right-hand side.
  };
} // namespace SchwarzMG::internal
