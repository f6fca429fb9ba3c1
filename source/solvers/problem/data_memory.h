#pragma once

#include "discretization/brick_mesh.h"
#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_values.h"

namespace SchwarzMG::internal
{
  /// What results need to know of the data of a right-hand side.
  struct KeptData
  {
    DataFluxes fluxes; ///< Empty for 0.
    Position mean_gradient = {};
  };

  /**
   * Remembers which boundary data went into each recent right-hand side and solution, so that
   * fluxes can be had from u alone. A vector is known by a hash of one node per face on the
   * boundary or a periodic wall, and one mode per piece.
   */
  class DataMemory
  {
  public:
    using Key = std::uint64_t;

    /// It is started if an `earlier` one, of the mesh before a move, was.
    explicit DataMemory(const BrickMesh &mesh, const DataMemory *earlier = nullptr);

    /// Of a field that has come from the caller.
    Key key_of(const Field<double> &field) const
    {
      return key_of(field, 1, 1, field.data() + mesh.layout.piece_values.begin);
    }

    /// The one that a field will have once it has reached the caller and come back, with these
    /// factors.
    Key key_after_trip(const Field<double> &field, VectorKind kind, double first,
                       double second) const;

    /// Until this is called on all ranks, all data count as 0, and a look-up does not communicate.
    void start() { is_started = true; }

    void note_load(Key key, const KeptData &data) { note(loads, key, data); }
    void note_solution(Key key, const KeptData &data) { note(solutions, key, data); }

    /// The data of a vector, if it is known. Collective.
    std::optional<KeptData> of_load(const Key key) const
    {
      return is_started ? find(loads, key) : KeptData();
    }
    std::optional<KeptData> of_solution(const Key key) const
    {
      return is_started ? find(solutions, key) : KeptData();
    }

    /// The same for the values that a solve has found on the open walls.
    void note_open_walls(Key key, const KeptData &data) { note(open_walls, key, data); }
    std::optional<KeptData> of_open_walls(const Key key) const { return find(open_walls, key); }

    /// After a change of ν, which the share depends on.
    void forget();

  private:
    /// A ring, which takes all its memory at the start.
    struct Entries
    {
      std::vector<Key> keys;
      DataFluxes fluxes; ///< [entry][part]
      std::vector<Position> mean_gradients;
      Index n_noted = 0;
    };

    Key key_of(const Field<double> &field, double first, double second, const double *modes) const;

    void note(Entries &entries, Key key, const KeptData &data) const;
    std::optional<KeptData> find(const Entries &entries, Key key) const;

    const BrickMesh &mesh;
    bool is_started = false;
    Entries loads, solutions, open_walls;
  };
} // namespace SchwarzMG::internal
