#pragma once

#include "discretization/operator/coefficients.h"
#include "discretization/sampling/cell_points.h"
#include "discretization/space/basis.h"
#include "mesh/layout.h"

#include <memory>

namespace SchwarzMG::internal
{
  /// A further quantity at the nodes of a NodalField: a scalar, or a vector with one array per
  /// direction.
  struct NamedField
  {
    std::string name;
    std::vector<SharedField<double>> components;
    bool is_bounded = false; ///< Whether it must be shown within its nodal values, like a steep ν.
  };

  /// A DG function on bricks, in the user's units. The partition's communicator must outlive it.
  struct NodalField
  {
    NodalField(Grid grid, const Partition &partition, const Element &element,
               const Index3 &margins = {}, const std::shared_ptr<const PieceMesh> &pieces = nullptr)
      : communicator(partition.communicator()), grid(std::move(grid)), partition(partition),
        reference(element), layout(partition, reference.nodes_per_cell(this->grid.dim), margins,
                                   pieces == nullptr ? 0 : pieces->n_own * pieces->n_modes()),
        pieces(pieces), values(layout.size)
    {
    }

    std::shared_ptr<const Communicator> keep_alive; ///< Set if nothing else owns the communicator.
    const Communicator &communicator;
    const Grid grid;
    const Partition partition;
    const ReferenceCell reference;
    const Layout layout;
    /// Null without cut cells. Each field has their modes after its nodes.
    const std::shared_ptr<const PieceMesh> pieces;

    Field<double> values;
    std::vector<NamedField> extras;

    /// Per own cell, the number of its solid or 0. Not set if there are no solids.
    std::optional<std::vector<BodyNumber>> solids;

    /// E, if u - E·x is periodic in place of u.
    Position mean_gradient = {};

    bool shows_values = true; ///< Whether VTU has u beside the extras.

    /// The own whole cells of the domain, in the order of memory.
    std::vector<Index3> open_cells() const
    {
      std::vector<Index3> cells;
      for_each_index(layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       if (is_open(cell))
                         cells.push_back(cell);
                     });
      return cells;
    }

    bool is_open(const Index3 &own_cell) const
    {
      return (!solids || (*solids)[flatten(own_cell, layout.n_cells)] == 0) &&
             (pieces == nullptr || pieces->find(own_cell) == nullptr);
    }

    Index n_own_pieces() const { return pieces == nullptr ? 0 : pieces->n_own; }
    Index piece_offset(const Index piece) const
    {
      return layout.piece_values.begin + piece * pieces->n_modes();
    }

    /// A field at some points of a piece, or its derivatives along `directions` in the cell.
    std::vector<double> on_piece(const Field<double> &field, const Index piece,
                                 const std::vector<Position> &points,
                                 const Position *directions = nullptr) const
    {
      return pieces->pieces[piece].basis.evaluate(field.data() + piece_offset(piece), points,
                                                  directions);
    }

    /// ∇u at some points of a piece.
    std::vector<Position> gradients_on_piece(const Index piece,
                                             const std::vector<Position> &points) const
    {
      std::vector<Position> result(points.size());
      for (int d = 0; d < grid.dim; ++d)
      {
        Position direction = {};
        direction[d] = 1 / pieces->half_widths(pieces->pieces[piece].cell)[d];
        const std::vector<double> slopes =
          on_piece(values, piece, points, std::vector(points.size(), direction).data());
        for (Index p = 0; p < length(points); ++p)
          result[p][d] = slopes[p];
      }
      return result;
    }

    std::vector<double> cell_values(const Index3 &own_cell) const
    {
      std::vector<double> result(product(layout.nodes_per_cell));
      read_cell(layout, values, own_cell, result.data());
      return result;
    }

    /// The one cell `own_cell` of axis `d`, counted on the whole axis.
    Range cell_range(const int d, const Index3 &own_cell) const
    {
      const Index cell = partition.cells(d).begin + own_cell[d];
      return {cell, cell + 1};
    }

    /// The images in an own cell of the points `xi` of [-1, 1].
    Coordinates cell_points(const Index3 &own_cell, const std::vector<double> &xi) const
    {
      return {grid.points(0, cell_range(0, own_cell), xi),
              grid.points(1, cell_range(1, own_cell), xi),
              grid.points(2, cell_range(2, own_cell), xi)};
    }

    /// A function at those points, read just inside the cell.
    void sample(const Sampler &function, const Index3 &own_cell, const std::vector<double> &xi,
                std::vector<double> &samples) const
    {
      const CellPoints points(
        grid, {cell_range(0, own_cell), cell_range(1, own_cell), cell_range(2, own_cell)}, xi,
        Inset::data);
      function(points.coordinates(), samples);
      points.correct(function, samples.data(), dense_strides(shape_of(points.coordinates())));
    }
  };
} // namespace SchwarzMG::internal
