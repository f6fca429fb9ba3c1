#pragma once

#include "discretization/sampling/sampler.h"
#include "solvers/vector_store.h"

#include <schwarzmg/discretization/array_problem.h>

namespace SchwarzMG::internal
{
  /// Turns a caller's fields and arrays into what the SolverCore takes.
  class ArrayFields
  {
  public:
    /// `brick` may be set later, as long as no array of a brick's shape is evaluated before.
    ArrayFields(const Grid &grid, const Element &element, const Communicator &communicator,
                const std::optional<Brick> &brick);

    /// `name` is for messages. An array of a wrong shape is refused when it is first evaluated.
    Sampler sampler(const ScalarField &field, const std::string &name, Argument argument) const;

    /// Whether it can be evaluated anywhere, and not only on this rank's brick.
    bool covers_box(const ScalarField &field) const;

    /// These check the shape on all ranks.
    Reader reader(const InputArray &array, const Layout &layout, const std::string &name) const;
    Writer writer(const OutputArray &array, const Layout &layout, const std::string &name) const;

  private:
    Sampler plain_sampler(const ScalarField &field, const std::string &name,
                          Admissible admissible) const;
    void check_shape(const InputArray &array, const Layout &layout, const std::string &name) const;

    const Grid &grid;
    std::vector<double> nodes;
    const Communicator &communicator;
    const std::optional<Brick> &brick;
  };

  /// The cuts that the bricks of all ranks make. Throws InvalidInput if they make none. Collective.
  Cuts cuts_from_bricks(const Grid &grid, const Brick &brick, const Communicator &communicator);
} // namespace SchwarzMG::internal
