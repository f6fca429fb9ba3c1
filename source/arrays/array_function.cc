#include "arrays/array_function.h"

#include "arrays/solid_nodes.h"
#include "base/text.h"
#include "discretization/sampling/nodal_values.h"

namespace SchwarzMG::internal
{
  namespace
  {
    bool is_of_nodes(const Reading reading)
    {
      return reading == Reading::nodes_of_brick || reading == Reading::nodes_of_box;
    }

    Brick part_for(const Reading reading, const ArrayFrame &frame)
    {
      return reading <= Reading::cells_of_brick && frame.brick ? *frame.brick
                                                               : Brick{{}, frame.grid.n_cells()};
    }
  } // namespace

  std::string values_text(const Index3 &shape, const int dim)
  {
    return extents_text(shape, dim) + (dim == 3 ? " values in x, y, z" : " values in x, y");
  }

  Index3 ArrayFunction::extents(const Reading reading) const
  {
    Index3 result = {1, 1, 1};
    for (int d = 0; d < frame.grid.dim; ++d)
      result[d] =
        part_for(reading, frame).n_cells[d] * (is_of_nodes(reading) ? length(frame.nodes) : 1);
    return result;
  }

  bool ArrayFunction::fits(const Reading reading) const
  {
    using Holds = ScalarField::Holds;
    if (holds == (is_of_nodes(reading) ? Holds::per_cell : Holds::per_node))
      return false;
    const Index3 wanted = extents(reading);
    for (int d = 0; d < 3; ++d)
      if (array.shape[d] != 1 && array.shape[d] != wanted[d])
        return false;
    return true;
  }

  std::optional<Reading> ArrayFunction::reading() const
  {
    const auto first_fit = std::find_if(all_readings.begin(), all_readings.end(),
                                        [this](const Reading one) { return fits(one); });
    if (first_fit == all_readings.end())
      return std::nullopt;
    return settled.value_or(*first_fit);
  }

  std::optional<InputArray> ArrayFunction::plain_nodes() const
  {
    const std::optional<Reading> meant = reading();
    if (!meant || !is_of_nodes(*meant) || array.shape != extents(*meant) || array.data == nullptr ||
        array.pieces != nullptr)
      return std::nullopt;
    InputArray own = array;
    own.shape = extents(Reading::nodes_of_brick);
    for (int d = 0; d < frame.grid.dim && meant == Reading::nodes_of_box; ++d)
      own.data += frame.brick.value().first_cell[d] * length(frame.nodes) * array.strides[d];
    return own;
  }

  void ArrayFunction::continue_into_solids(const BrickMesh &mesh, ArrayFunction *function,
                                           const Admissible admissible)
  {
    const std::optional<InputArray> own =
      function != nullptr ? function->plain_nodes() : std::nullopt;
    std::optional<std::vector<double>> dense =
      continued_into_solids(mesh, own ? &*own : nullptr, own ? function->label : "", admissible);
    if (!dense || !own)
      return;
    function->continued = *std::move(dense);
    function->array = {function->continued.data(), own->shape};
    function->settle(Reading::nodes_of_brick);
  }

  double ArrayFunction::fingerprint() const
  {
    std::size_t hash = 0;
    bool varies = false;
    if (array.data != nullptr)
      for_each_index(array.shape,
                     [&](const Index3 &i)
                     {
                       const double value = array(i[0], i[1], i[2]);
                       varies = varies || value != *array.data;
                       hash = 31 * hash + std::hash<double>()(value);
                     });
    return varies ? 1 + static_cast<double>(hash >> 12) : 0; // A double holds it exactly.
  }

  void ArrayFunction::evaluate(const Coordinates &points, double *values) const
  {
    const Grid &grid = frame.grid;
    if (array.data == nullptr)
      throw InvalidInput(label + " is a null pointer.");
    const std::optional<Reading> meant = reading();
    if (!meant)
    {
      const std::string per_cell =
        "one per cell, " + extents_text(extents(Reading::cells_of_brick), grid.dim);
      const std::string per_node =
        "one per node, " + extents_text(extents(Reading::nodes_of_brick), grid.dim);
      throw InvalidInput(text(label, " has ", values_text(array.shape, grid.dim), ". It needs ",
                              holds == ScalarField::Holds::per_cell ? per_cell
                              : holds == ScalarField::Holds::per_node
                                ? per_node
                                : per_cell + ", or " + per_node,
                              "."));
    }

    const Reading reading = *meant;
    std::array<std::vector<Index>, 3> offsets;
    for (int d = 0; d < 3; ++d)
    {
      const Index first = part_for(reading, frame).first_cell[d];
      for (const double x : points[d])
      {
        const Index index = is_of_nodes(reading)
                              ? nearest_node(grid, d, x, frame.nodes) - first * length(frame.nodes)
                              : grid.cell_at(d, x) - first;
        offsets[d].push_back(array.strides[d] * std::clamp<Index>(index, 0, array.shape[d] - 1));
      }
    }
    for (const Index k : offsets[2])
      for (const Index j : offsets[1])
        for (const Index i : offsets[0])
          *values++ = array.data[i + j + k];
  }
} // namespace SchwarzMG::internal
