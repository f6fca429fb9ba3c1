#include "discretization/gradient/line_tiles.h"

namespace SchwarzMG::internal
{
  LineTiles::LineTiles(const Space &space, const int d)
    : space(space), d(d), section(with(space.layout.n_nodes, d, 1)),
      n_lines(product(space.layout.n_nodes) == 0 ? 0
              : d == 0                           ? Block::padded(product(section))
                                                 : space.layout.row * section[3 - d]),
      n_cells(n_lines == 0 ? 0 : space.layout.n_cells[d]), areas(n_lines), starts(n_lines),
      exchange(space.partition().across(d, {0, n_cells * n_lines}, n_lines))
  {
    const ReferenceCell &reference = space.reference;
    if (n_lines == 0)
      return;
    for_each_index(section,
                   [&](const Index3 &node)
                   {
                     starts[line(node)] = space.layout.offset(node);
                     double &area = areas[line(node)] = 1;
                     for (int e = 0; e < 3; ++e)
                       area *= e == d ? 1 : space.masses[e][node[e]];
                   });
    for (Index cell = 0; cell < n_cells; ++cell)
      scales.push_back(2 / space.axes[d].widths[on_axis(cell)]);
    for (Index node = 0; node < n_cells * reference.n; ++node)
    {
      const double mass = space.masses[d][node];
      weights.push_back(mass * scales[node / reference.n]);
      inverse_masses.push_back(mass > 0 ? 1 / mass : 0);
    }
    for (Index q = 0; q < reference.n; ++q)
      if (reference.value(0, q) != 0 || reference.value(1, q) != 0)
        end_nodes.push_back(q);
  }

  void LineTiles::read(const Tile &tile, const Field<double> *field, Block &block) const
  {
    const Index step = space.layout.stride(d == 0 ? 1 : 0);
    for (Index q = 0; q < space.reference.n; ++q)
      for (Index l = 0, first = offset(tile.line, tile.cell, q); l < tile.count; ++l)
        block[q][l] = field != nullptr ? (*field)[first + l * step] : 1;
  }

  FaceValues LineTiles::of_terms(const std::optional<Coefficients<double>> &coefficients,
                                 const std::function<double(Index, const FaceTerms &)> &value) const
  {
    FaceValues values = make_faces();
    const Index3 faces = with(section, d, n_lines > 0 ? n_cells + 1 : 0);
    const auto fill_row = [&](Index3 node)
    {
      // Along the row, the nodes of a cell may share their terms.
      const Index repeats =
        !coefficients ? (d == 0 ? 1 : faces[0]) : coefficients->face_nu[d].repeats[0];
      for (; node[0] < faces[0]; node[0] += repeats)
        std::fill_n(&values[face(node)], repeats,
                    value(on_axis(node[d]), coefficients ? coefficients->terms(d, node)
                                                         : space.axes[d].terms(on_axis(node[d]))));
    };
    for_each_index_in_parallel(with(faces, 0, n_lines > 0 ? 1 : 0), 10 * faces[0], fill_row);
    return values;
  }
} // namespace SchwarzMG::internal
