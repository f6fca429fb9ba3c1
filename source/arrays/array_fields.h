#pragma once

#include "arrays/array_function.h"
#include "discretization/boundary/geometry.h"
#include "discretization/fields.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /// The entry of a function that says where a solid, a material or a patch is.
  constexpr FieldEntry place_entry(const Argument argument, const char *keyword = "where")
  {
    return {keyword, "Shape", Owner::surface, argument};
  }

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
    Sampler sampler(const ScalarField &field, const std::string &name, const FieldEntry &kind);

    /**
     * Runs `task`, which makes the samplers of one call, so that all ranks take the same way
     * through the core. Where the ranks have a field in different forms, such as a number on one
     * and an array on another, it becomes nodal values on all. Throws InvalidInput if the ranks
     * differ in which fields they have. Collective.
     */
    template <typename Task>
    auto translated(const Task &task)
    {
      const auto attempt = [&]
      {
        entries.clear();
        return communicator.agreed(task);
      };
      is_mixed.clear();
      auto result = attempt();
      return find_mixed_forms() ? attempt() : std::move(result);
    }

    /**
     * On one rank an array's shape may fit both the nodes of its brick and the cells of the box.
     * This lets the ranks agree on each array that has been translated, and returns a warning for
     * each that leaves a doubt. With a mesh, it also makes the arrays that fill the volume ignore
     * their entries in solids. Collective.
     */
    std::vector<std::string> settle(const BrickMesh *mesh);

    /// Whether it can be evaluated anywhere, and not only on this rank's brick.
    bool covers_box(const ScalarField &field) const;

    /// The level sets of a shape.
    ImplicitShape shape(const Shape &given, const std::string &name, Argument argument);

    /// Those whose values an array may carry: the present ones, and those of the latest solve.
    std::shared_ptr<const PieceMesh> pieces, earlier_pieces;

  private:
    /// One field of the present call.
    struct Entry
    {
      FieldEntry kind;
      std::string name;
      std::shared_ptr<ArrayFunction> array = nullptr; ///< Null for the other forms.
      std::optional<double> constant = std::nullopt;
    };

    Sampler plain_sampler(const ScalarField &field, Entry &entry) const;
    Logic add_level_sets(const Shape &given, Argument argument, ImplicitShape &result);
    Logic add_level_set(ScalarField level_set, Argument argument, ImplicitShape &result);

    /// Sets `is_mixed`, and tells whether any field is. Collective.
    bool find_mixed_forms();

    std::vector<std::string> settle_readings(const std::vector<Entry> &given) const;

    const ArrayFrame frame;
    const Communicator &communicator;
    std::vector<Entry> entries;
    std::vector<bool> is_mixed; ///< [entry]: whether its form differs between the ranks.
  };

  /// The cuts that the bricks of all ranks make. Throws InvalidInput if they make none. Collective.
  Cuts cuts_from_bricks(const Grid &grid, const Brick &brick, const Communicator &communicator);
} // namespace SchwarzMG::internal
