#include "discretization/pieces/piece_values.h"

namespace SchwarzMG::internal
{
  namespace
  {
    void set_scaled(double *target, const double factor, const std::vector<double> &entries)
    {
      for (const double entry : entries)
        *target++ = factor * entry;
    }
  } // namespace

  void export_pieces(const PieceMesh &pieces, const VectorKind kind, const double *modes,
                     const double factor, double *values)
  {
    for_each_in_parallel(pieces.n_own, cost_of_piece / 4,
                         [&, n = pieces.n_modes()](const Index piece)
                         {
                           const PieceBasis &basis = pieces.pieces[piece].basis;
                           const double *own = modes + piece * n;
                           set_scaled(values + piece * n, factor,
                                      kind == VectorKind::function ? basis.to_nodes(own)
                                                                   : basis.load_to_nodes(own));
                         });
  }

  void import_pieces(const PieceMesh &pieces, const VectorKind kind, const double *values,
                     const double factor, double *modes)
  {
    for_each_in_parallel(pieces.n_own, cost_of_piece / 4,
                         [&, n = pieces.n_modes()](const Index piece)
                         {
                           const PieceBasis &basis = pieces.pieces[piece].basis;
                           const double *own = values + piece * n;
                           set_scaled(modes + piece * n, factor,
                                      kind == VectorKind::function ? basis.to_modes(own)
                                                                   : basis.load_to_modes(own));
                         });
  }

  std::vector<double> slopes_on_piece(const PieceMesh &pieces, const Index piece,
                                      const double *modes, const int d,
                                      const std::vector<Position> &points)
  {
    Position direction = {};
    direction[d] = 1 / pieces.half_widths(pieces.pieces[piece].cell)[d];
    return pieces.pieces[piece].basis.evaluate(modes, points,
                                               std::vector(points.size(), direction).data());
  }

  std::vector<Position> cell_nodes(const int dim, const std::vector<double> &nodes)
  {
    return positions_of({nodes, nodes, dim == 3 ? nodes : std::vector{0.}});
  }

  void show_pieces(const PieceMesh &pieces, const std::vector<double> &nodes, const double *modes,
                   const std::function<void(const Index3 &, const double *)> &visit)
  {
    const std::vector<Position> all = cell_nodes(pieces.dim, nodes);
    for (const Index3 &cell : pieces.own_cells())
    {
      std::vector<double> values(all.size());
      for (const auto &[piece, places] : pieces.sort_points(cell, all))
      {
        const std::vector<double> found =
          pieces.pieces[piece].basis.evaluate(modes + piece * pieces.n_modes(), places.points);
        for (Index i = 0; i < length(found); ++i)
          values[places.numbers[i]] = found[i];
      }
      visit(cell, values.data());
    }
  }
} // namespace SchwarzMG::internal
