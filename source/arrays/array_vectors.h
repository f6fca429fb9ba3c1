#pragma once

#include "base/text.h"
#include "discretization/brick_mesh.h"
#include "discretization/points/points.h"
#include "solvers/vector_store.h"

#include <schwarzmg/base/arrays.h>

namespace SchwarzMG::internal
{
  /// What an array stands for, which matters on the pieces of cut cells.
  enum class Role
  {
    function, ///< If it lacks them, a cut cell counts as its polynomial.
    solution, ///< It must carry them,
    load      ///< and so must this.
  };

  // A caller's nodal array as a vector of the solver. Both check its shape on all ranks.

  Reader array_reader(const BrickMesh &mesh, const InputArray &given, Role role,
                      const std::string &name);
  Writer array_writer(const BrickMesh &mesh, const OutputArray &array, Role role,
                      const std::string &name);

  /// Throws InvalidInput if a projection would write one array twice, or before it has read it.
  void check_apart(const std::vector<OutputArray> &result, const OutputArray &p,
                   const std::vector<InputArray> &velocity);

  /// An array with the shape {columns, points, 1}. Throws InvalidInput unless it has from `least`
  /// to `most` columns, or no points.
  template <typename Entry>
  PointTable<Entry> point_table(const ArrayView<Entry> &array, const Index least, const Index most,
                                const std::string &name)
  {
    const auto [n_columns, n_points, depth] = array.shape;
    if (n_points != 0 && (n_columns < least || n_columns > most || n_points < 0 || depth != 1 ||
                          array.data == nullptr))
      throw InvalidInput(array.data == nullptr
                           ? name + " is a null pointer."
                           : text(name, " has the shape ", extents_text(array.shape, 3),
                                  ", but needs ", least, " x n x 1 for n points."),
                         Argument::points);
    return {array.data, n_points, n_columns, array.strides[1], array.strides[0]};
  }
} // namespace SchwarzMG::internal
