#include "arrays/array_fields.h"

#include "base/text.h"
#include "discretization/space/basis.h"

#include <schwarzmg/base/exceptions.h>

#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string extents_text(const Index3 &shape, const int dim)
    {
      return text(shape[0], " x ", shape[1],
                  dim == 3 || shape[2] != 1 ? text(" x ", shape[2]) : "");
    }

    /// Whether an array has `per_cell` values for each of these cells, in every direction where it
    /// has more than one.
    bool fits(const Index3 &shape, const Index3 &n_cells, const Index per_cell, const int dim)
    {
      for (int d = 0; d < 3; ++d)
        if (shape[d] != 1 && shape[d] != (d < dim ? n_cells[d] * per_cell : 1))
          return false;
      return true;
    }

    /// An array as a function: the value of the cell, or of the nearest node in it.
    class ArrayFunction final : public GridFunction
    {
    public:
      ArrayFunction(const InputArray &array, std::string label, const Grid &grid,
                    const std::vector<double> &nodes, const std::optional<Brick> &brick)
        : array(array), label(std::move(label)), grid(grid), nodes(nodes), brick(brick)
      {
      }

      std::string name() const override { return label; }
      bool is_nodal() const override { return true; }

      void evaluate(const Coordinates &points, double *values) const override
      {
        const auto [first_cell, per_cell] = meaning();
        std::array<std::vector<Index>, 3> offsets;
        for (int d = 0; d < 3; ++d)
          for (const double x : points[d])
          {
            const Index cell = grid.cell_at(d, x);
            const double xi = 2 * (x - grid.edges[d][cell]) / grid.width(d, cell) - 1;
            const auto nearest = std::min_element(nodes.begin(), nodes.begin() + per_cell,
                                                  [xi](const double a, const double b)
                                                  { return std::abs(a - xi) < std::abs(b - xi); });
            const Index index = (cell - first_cell[d]) * per_cell + (nearest - nodes.begin());
            offsets[d].push_back(array.strides[d] *
                                 std::clamp<Index>(index, 0, array.shape[d] - 1));
          }
        for (const Index k : offsets[2])
          for (const Index j : offsets[1])
            for (const Index i : offsets[0])
              *values++ = array.data[i + j + k];
      }

    private:
      /// The cell at which the array starts, and its values per cell and direction.
      std::pair<Index3, Index> meaning() const
      {
        if (array.data == nullptr)
          throw InvalidInput(label + " is a null pointer.");
        const Brick own = brick.value_or(Brick{{}, grid.n_cells()});
        for (const Index per_cell : {length(nodes), Index(1)})
          if (fits(array.shape, own.n_cells, per_cell, grid.dim))
            return {own.first_cell, per_cell};
        for (const Index per_cell : {length(nodes), Index(1)})
          if (fits(array.shape, grid.n_cells(), per_cell, grid.dim))
            return {{}, per_cell};
        const Index n = length(nodes);
        throw InvalidInput(text(label, " has ", extents_text(array.shape, grid.dim),
                                " values in x, y", grid.dim == 3 ? ", z" : "",
                                ". It needs one per cell, ", extents_text(own.n_cells, grid.dim),
                                ", or one per node, ",
                                extents_text({n * own.n_cells[0], n * own.n_cells[1],
                                              grid.dim == 3 ? n * own.n_cells[2] : 1},
                                             grid.dim),
                                "."));
      }

      InputArray array;
      std::string label;
      const Grid &grid;
      const std::vector<double> &nodes;
      const std::optional<Brick> &brick;
    };

    /// Calls `visit(offset in a field, offset in the array)` for each node.
    template <typename Visitor>
    void for_each_pair(const Layout &layout, const Extents &strides, const Visitor &visit)
    {
      for_each_index(with(layout.n_nodes, 0, 1),
                     [&, size = layout.n_nodes[0], stride = strides[0]](const Index3 &row)
                     {
                       const Index in_field = layout.offset(row);
                       const Index in_array = row[1] * strides[1] + row[2] * strides[2];
                       if (stride == 1)
                         for (Index i = 0; i < size; ++i)
                           visit(in_field + i, in_array + i);
                       else
                         for (Index i = 0; i < size; ++i)
                           visit(in_field + i, in_array + i * stride);
                     });
    }
  } // namespace

  ArrayFields::ArrayFields(const Grid &grid, const Element &element,
                           const Communicator &communicator, const std::optional<Brick> &brick)
    : grid(grid), nodes(ReferenceCell(element).rule.points), communicator(communicator),
      brick(brick)
  {
  }

  bool ArrayFields::covers_box(const ScalarField &field) const
  {
    const auto *array = std::get_if<InputArray>(&field.form);
    return array == nullptr || fits(array->shape, grid.n_cells(), 1, grid.dim) ||
           fits(array->shape, grid.n_cells(), length(nodes), grid.dim);
  }

  Sampler ArrayFields::sampler(const ScalarField &field, const std::string &name,
                               const Argument argument) const
  {
    const bool may_be_zero =
      argument == Argument::reaction || argument == Argument::robin_coefficient;
    return plain_sampler(field, name,
                         argument == Argument::diffusivity ? Admissible::positive
                         : may_be_zero                     ? Admissible::non_negative
                                                           : Admissible::finite)
      .about(argument);
  }

  Sampler ArrayFields::plain_sampler(const ScalarField &field, const std::string &name,
                                     const Admissible admissible) const
  {
    if (const auto *number = std::get_if<double>(&field.form))
      return {*number, name, grid.dim, admissible};
    if (const auto *array = std::get_if<InputArray>(&field.form))
      return {std::make_shared<ArrayFunction>(*array, name, grid, nodes, brick), grid.dim,
              admissible};
    if (const auto *of_grid = std::get_if<ScalarField::OfGrid>(&field.form))
      return {*of_grid, name, grid.dim, admissible};
    const auto point_by_point =
      [function = std::get<ScalarField::OfPoint>(field.form)](const Coordinates &x, double *values)
    {
      for_each_index(shape_of(x), [&](const Index3 &i)
                     { *values++ = function(x[0][i[0]], x[1][i[1]], x[2][i[2]]); });
    };
    return {point_by_point, name, grid.dim, admissible};
  }

  void ArrayFields::check_shape(const InputArray &array, const Layout &layout,
                                const std::string &name) const
  {
    communicator.collectively(
      [&]
      {
        if (product(layout.n_nodes) > 0 && (array.shape != layout.n_nodes || array.data == nullptr))
          throw InvalidInput(
            text(name, " has ", array.data == nullptr ? "no" : extents_text(array.shape, grid.dim),
                 " values in x, y", grid.dim == 3 ? ", z" : "", ", but the brick has ",
                 extents_text(layout.n_nodes, grid.dim), " nodes."));
      });
  }

  Reader ArrayFields::reader(const InputArray &array, const Layout &layout,
                             const std::string &name) const
  {
    check_shape(array, layout, name);
    return [array, &layout](const double factor, Field<double> &field)
    {
      for_each_pair(layout, array.strides,
                    [factor, from = array.data, to = field.data()](const Index i, const Index j)
                    { to[i] = factor * from[j]; });
    };
  }

  Writer ArrayFields::writer(const OutputArray &array, const Layout &layout,
                             const std::string &name) const
  {
    check_shape(array, layout, name);
    return [array, &layout](const Field<double> &field, const double factor)
    {
      for_each_pair(layout, array.strides,
                    [factor, from = field.data(), to = array.data](const Index i, const Index j)
                    { to[j] = factor * from[i]; });
    };
  }

  Cuts cuts_from_bricks(const Grid &grid, const Brick &brick, const Communicator &communicator)
  {
    std::vector<double> own(brick.first_cell.begin(), brick.first_cell.end());
    own.insert(own.end(), brick.n_cells.begin(), brick.n_cells.end());
    const std::vector<double> all = communicator.gather(own);

    Cuts cuts;
    Index3 parts;
    for (int d = 0; d < 3; ++d)
    {
      std::set<Index> cells = {grid.n_cells()[d]};
      for (Index rank = 0; rank < communicator.size(); ++rank)
        cells.insert(static_cast<Index>(all[6 * rank + d]));
      cuts.cells[d].assign(cells.begin(), cells.end());
      parts[d] = length(cells) - 1;
    }
    cuts.ranks.assign(communicator.size(), -1);
    for (int rank = 0; rank < communicator.size(); ++rank)
    {
      Index3 part;
      bool is_whole = product(parts) == communicator.size();
      for (int d = 0; d < 3; ++d)
      {
        const std::vector<Index> &cells = cuts.cells[d];
        part[d] = std::find(cells.begin(), cells.end(), all[6 * rank + d]) - cells.begin();
        is_whole = is_whole && part[d] < parts[d] &&
                   cells[part[d] + 1] - cells[part[d]] == all[6 * rank + 3 + d];
      }
      if (!is_whole || cuts.ranks[flatten(part, parts)] >= 0)
        throw InvalidInput(text("The brick of rank ", rank,
                                " does not fit. The bricks must fill the box once, as a tensor "
                                "product of one partition per axis."));
      cuts.ranks[flatten(part, parts)] = rank;
    }
    return cuts;
  }
} // namespace SchwarzMG::internal
