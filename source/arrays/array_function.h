#pragma once

#include "discretization/brick_mesh.h"

#include <schwarzmg/discretization/array_problem.h>

namespace SchwarzMG::internal
{
  /// What gives the shape of an array its meaning.
  struct ArrayFrame
  {
    const Grid &grid;
    std::vector<double> nodes;         ///< Of the reference cell.
    const std::optional<Brick> &brick; ///< Until it is set, it is the whole box.
  };

  /// What an array has one value for. Without other evidence, the first that fits is meant.
  enum class Reading
  {
    nodes_of_brick,
    cells_of_brick,
    nodes_of_box,
    cells_of_box
  };

  constexpr std::array<Reading, 4> all_readings = {Reading::nodes_of_brick, Reading::cells_of_brick,
                                                   Reading::nodes_of_box, Reading::cells_of_box};

  /// An array as a function: the value of the cell, or of the nearest node in it.
  class ArrayFunction final : public GridFunction
  {
  public:
    ArrayFunction(const InputArray &array, ScalarField::Holds holds, std::string label,
                  const ArrayFrame &frame)
      : array(array), holds(holds), label(std::move(label)), frame(frame)
    {
    }

    std::string name() const override { return label; }
    bool is_nodal() const override { return true; }

    /// Throws InvalidInput if the shape fits no reading.
    void evaluate(const Coordinates &points, double *values) const override;

    /// Whether it has the extents of this reading, or 1 in their place, and may be meant so.
    bool fits(Reading reading) const;

    void settle(const Reading reading) { settled = reading; }

    /// Lets it continue the domain nodes of cut cells into the solid ones, if it has no data there.
    /// `function` is null on a rank that has no plain array in its place. Collective.
    static void continue_into_solids(const BrickMesh &mesh, ArrayFunction *function,
                                     Admissible admissible);

    /// The same for equal arrays, in any memory order, and 0 for those that are constant.
    double fingerprint() const;

  private:
    Index3 extents(Reading reading) const;

    /// Nothing if its shape fits none.
    std::optional<Reading> reading() const;

    /// The own nodes of an array that has a value for each, and no pieces.
    std::optional<InputArray> plain_nodes() const;

    InputArray array;
    ScalarField::Holds holds;
    std::string label;
    const ArrayFrame &frame;
    std::optional<Reading> settled;
    std::vector<double> continued; ///< If so, the array is a view of it.
  };

  /// "5 x 4 values in x, y"
  std::string values_text(const Index3 &shape, int dim);
} // namespace SchwarzMG::internal
