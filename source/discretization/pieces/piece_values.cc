#include "discretization/pieces/piece_values.h"

namespace SchwarzMG::internal
{
  void export_pieces(const PieceMesh &pieces, const VectorKind kind, const double *modes,
                     const double factor, double *values)
  {
    for (Index piece = 0; piece < pieces.n_own; ++piece, modes += pieces.n_modes())
    {
      const PieceBasis &basis = pieces.pieces[piece].basis;
      for (const double value :
           kind == VectorKind::function ? basis.to_nodes(modes) : basis.load_to_nodes(modes))
        *values++ = factor * value;
    }
  }

  void import_pieces(const PieceMesh &pieces, const VectorKind kind, const double *values,
                     const double factor, double *modes)
  {
    for (Index piece = 0; piece < pieces.n_own; ++piece, values += pieces.n_modes())
    {
      const PieceBasis &basis = pieces.pieces[piece].basis;
      for (const double mode :
           kind == VectorKind::function ? basis.to_modes(values) : basis.load_to_modes(values))
        *modes++ = factor * mode;
    }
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
    const Index n = length(nodes);
    std::vector<Position> all;
    for_each_index({n, n, dim == 3 ? n : 1},
                   [&](const Index3 &i) {
                     all.push_back({nodes[i[0]], nodes[i[1]], dim == 3 ? nodes[i[2]] : 0});
                   });
    return all;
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
