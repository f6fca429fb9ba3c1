#include "discretization/gradient/line_tiles.h"

namespace SchwarzMG::internal
{
  namespace
  {
    std::vector<double> line_areas(const Space &space, const int d)
    {
      std::vector<double> areas;
      for_each_index(with(space.layout.n_nodes, d, 1),
                     [&](const Index3 &line)
                     {
                       double &area = areas.emplace_back(1);
                       for (int e = 0; e < 3; ++e)
                         area *= e == d ? 1 : space.masses[e][line[e]];
                     });
      return areas;
    }

    std::vector<Index> nodes_at_ends(const ReferenceCell &reference)
    {
      std::vector<Index> nodes;
      for (Index q = 0; q < reference.n; ++q)
        if (reference.value(0, q) != 0 || reference.value(1, q) != 0)
          nodes.push_back(q);
      return nodes;
    }

    /// Tiles of about equal size.
    Index tile_width(const Index n_lines, const int d)
    {
      // In x each line is a row of its own, and more of them would evict each other from the
      // first-level cache. Elsewhere the blocks of a tile must fit it.
      const Index most = d == 0 ? 16 : 128;
      const Index lines = std::max<Index>(n_lines, 1);
      return Block::padded(ceil_div(lines, ceil_div(lines, most)));
    }
  } // namespace

  LineTiles::LineTiles(const Space &space, const int d)
    : space(space), d(d), section(with(space.layout.n_nodes, d, 1)), n_lines(product(section)),
      n_cells(space.layout.n_cells[d]), areas(line_areas(space, d)),
      end_nodes(nodes_at_ends(space.reference)), along(d == 0 ? 1 : 0),
      width(tile_width(section[along], d))
  {
    incoming.fill(std::vector<double>(n_lines));
  }

  void LineTiles::complete(FaceValues &values) const
  {
    const std::array<double *, 2> ends = {values.data(), values.data() + n_cells * n_lines};
    space.partition().exchange<double>(
      d, ends, {n_lines, n_lines}, {incoming[0].data(), incoming[1].data()}, {n_lines, n_lines});
    for (int side = 0; side < 2; ++side)
      std::transform(incoming[side].begin(), incoming[side].end(), ends[side], ends[side],
                     std::plus<>());
  }

  FaceValues LineTiles::of_terms(const std::optional<Coefficients<double>> &coefficients,
                                 const std::function<double(Index, const FaceTerms &)> &value) const
  {
    FaceValues values = make_faces();
    const Layout faces = space.layout.faces(d);
    for (Index f = 0; f <= n_cells && n_lines > 0; ++f)
      if (!coefficients)
        std::fill_n(&values[f * n_lines], n_lines,
                    value(on_axis(f), space.axes[d].terms(on_axis(f))));
      else
        for_each_index(
          section, [&, next = &values[f * n_lines]](const Index3 &line) mutable
          { *next++ = value(on_axis(f), coefficients->terms(d, faces.offset(with(line, d, f)))); });
    return values;
  }
} // namespace SchwarzMG::internal
