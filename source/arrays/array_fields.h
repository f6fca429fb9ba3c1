#pragma once

#include "arrays/array_function.h"
#include "discretization/boundary/geometry.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /// Turns a caller's fields and arrays into what the SolverCore takes.
  class ArrayFields
  {
  public:
    /// `brick` may be set later, as long as no array of a brick's shape is evaluated before.
    ArrayFields(const Grid &grid, const Element &element, const Communicator &communicator,
                const std::optional<Brick> &brick);

    int dim() const { return frame.grid.dim; }
    const std::vector<double> &nodes() const { return frame.nodes; }

    /// `name` is for messages. An array of a wrong shape is refused when it is first evaluated.
    Sampler sampler(const ScalarField &field, const std::string &name, Argument argument);

    /// Starts the fields of a call. All ranks must then make as many samplers.
    void start()
    {
      arrays.clear();
      of_open_space.clear();
    }

    /**
     * On one rank an array's shape may fit both the nodes of its brick and the cells of the box.
     * This lets the ranks agree on each array since start(), and returns a warning for each that
     * leaves a doubt. With a mesh, it also makes the arrays of the open space ignore their entries
     * in solids. Collective.
     */
    std::vector<std::string> settle(const BrickMesh *mesh);

    /// Whether it can be evaluated anywhere, and not only on this rank's brick.
    bool covers_box(const ScalarField &field) const;

    /// The level sets of a shape.
    ImplicitShape shape(const Shape &given, const std::string &name, Argument argument);

    /// Those whose values an array may carry: the present ones, and those of the latest solve.
    std::shared_ptr<const PieceMesh> pieces, earlier_pieces;

  private:
    Sampler plain_sampler(const ScalarField &field, const std::string &name, Admissible admissible);
    Logic add_level_sets(const Shape &given, Argument argument, ImplicitShape &result);
    Logic add_level_set(ScalarField level_set, Argument argument, ImplicitShape &result);
    std::vector<std::string>
    settle_readings(const std::vector<std::shared_ptr<ArrayFunction>> &given) const;

    const ArrayFrame frame;
    const Communicator &communicator;
    std::vector<std::shared_ptr<ArrayFunction>> arrays; ///< Null for the other forms.

    /// The positions in `arrays` of the fields that mean nothing in a solid.
    std::vector<std::pair<Index, Admissible>> of_open_space;
  };

  /// The cuts that the bricks of all ranks make. Throws InvalidInput if they make none. Collective.
  Cuts cuts_from_bricks(const Grid &grid, const Brick &brick, const Communicator &communicator);
} // namespace SchwarzMG::internal
