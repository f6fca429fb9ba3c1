#pragma once

#include "discretization/brick_mesh.h"
#include "discretization/operator/right_hand_side.h"

namespace SchwarzMG::internal
{
  /**
   * Remembers which boundary data went into each recent right-hand side and solution, so that
   * fluxes can be had from u alone. A vector is known by a hash of one node per boundary face, and
   * of the data only their share in the fluxes is kept.
   */
  class DataMemory
  {
  public:
    using Key = std::uint64_t;

    explicit DataMemory(const BrickMesh &mesh);

    /// Of the values (field * first) * second, which is how they reach the caller and come back.
    Key key_of(const Field<double> &field, double first = 1, double second = 1) const;

    /// Until this is called on all ranks, all data count as 0, and a look-up does not communicate.
    void start() { is_started = true; }

    void note_load(Key key, const DataFluxes &data) { note(loads, key, data); }
    void note_solution(Key key, const DataFluxes &data) { note(solutions, key, data); }

    /// The data of a vector, which have no entries if they are 0, if it is known. Collective.
    std::optional<DataFluxes> of_load(const Key key) const { return find(loads, key); }
    std::optional<DataFluxes> of_solution(const Key key) const { return find(solutions, key); }

    /// After a change of ν, which the share depends on.
    void forget();

  private:
    /// A ring, which takes all its memory at the start.
    struct Entries
    {
      std::vector<Key> keys;
      DataFluxes data; ///< [entry][part]
      Index n_noted = 0;
    };

    void note(Entries &entries, Key key, const DataFluxes &data) const;
    std::optional<DataFluxes> find(const Entries &entries, Key key) const;

    const BrickMesh &mesh;
    bool is_started = false;
    Entries loads, solutions;
  };
} // namespace SchwarzMG::internal
