#pragma once

#include "solvers/solver_core.h"

namespace SchwarzMG::internal
{
  /**
   * A SolverCore as a library's caller uses it, with b and u in the caller's hands between calls.
   *
   * The fluxes of u depend on the data that went into b. So it keeps those of the latest b, and of
   * the latest solution. It checks that a vector which comes back is that one, and refuses to guess
   * the data of any other.
   */
  class Session
  {
  public:
    Session(const ProblemDescription &description, const Communicator &communicator,
            const Settings &settings)
      : core(description, communicator, settings)
    {
    }

    SolverCore core;

    // All functions are collective.

    void assemble_right_hand_side(const Writer &b, const Loads &loads);
    void add_point_sources(const Reader &old_b, const Writer &b, const Points &sources);
    Report solve(const Writer &u, const Reader &b, const Reader &guess);

    /// Where the fields of a projection are, per component, and where the pressure and its guess
    /// are.
    struct Projection
    {
      std::vector<Reader> velocity;
      std::vector<Writer> result;
      Writer pressure;
      Reader guess; ///< Empty for zero.
    };

    /**
     * Solves for p with the velocity as the vector source, and writes the velocity less ν Gp. The
     * result may be where the velocity is. If the solve fails, only p is written.
     */
    Report project(const Projection &vectors, const Loads &loads);

    /// As boundary_fluxes(). Without loads, u must be the latest solution.
    std::vector<std::pair<std::string, double>> fluxes(const Field<double> &u,
                                                       const std::optional<Loads> &loads) const;

    /// Whether any right-hand side has had a mean gradient.
    bool has_mean_gradients() const { return had_mean_gradient; }

    /// Throws InvalidInput unless u is the latest solution.
    Position mean_gradient_of(const Field<double> &u) const;

    /// Null unless u is the latest solution, and that had exact point sources.
    std::shared_ptr<const SingularPart> singular_part_of(const Field<double> &u) const;

  private:
    /// A sum of some entries of a vector with random weights, and that of their magnitudes.
    using Signature = std::array<double, 2>;

    using Data = SolverCore::LoadTerms;

    /// A vector that the caller has got.
    struct Record
    {
      Signature signature = {};
      Index revision = -1; ///< Of ν.
      std::optional<Data> data = std::nullopt;
    };

    Signature signature_of(const Field<double> &field, double factor) const;
    bool is_recorded(const Record &record, const Signature &signature) const;

    /// Those of a vector, if they are known.
    std::optional<Data> data_of(const Record &record, const Signature &signature) const;

    /// The same writer or reader, but it also notes which vector has passed.
    Writer noting(const Writer &writer, Record &record) const;
    Reader noting(const Reader &reader, std::optional<Signature> &signature) const;

    Data assemble(const Writer &b, const Loads &loads, const ComponentReader &velocity);

    Record load, solution;
    DataFluxes on_open_walls; ///< Of that solution.
    bool had_data = false;    ///< Until then, the data of any vector are 0.
    bool had_mean_gradient = false;
    Field<double> work, pressure;
  };

  /// Throws InvalidInput unless there is one component per direction. Collective.
  void check_components(const BrickMesh &mesh, std::size_t count, const std::string &name);
} // namespace SchwarzMG::internal
