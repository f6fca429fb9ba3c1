#include "multigrid/coarse_matrix.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Collects the entries of one row, and adds up those in one column.
    class Row
    {
    public:
      void add(const Index column, const double value)
      {
        const auto known =
          std::find_if(entries.begin(), entries.end(),
                       [column](const auto &entry) { return entry.first == column; });
        if (known == entries.end())
          entries.emplace_back(column, value);
        else
          known->second += value;
      }

      void move_to(SparseRows &matrix, const Index row)
      {
        std::sort(entries.begin(), entries.end());
        for (const auto &[column, value] : entries)
        {
          matrix.columns.push_back(column);
          matrix.values.push_back(value);
        }
        matrix.rows.push_back(row);
        matrix.starts.push_back(length(matrix.columns));
        entries.clear();
      }

    private:
      std::vector<std::pair<Index, double>> entries;
    };

    Index3 on_whole_axes(const Space &space, const Index3 &node)
    {
      return {space.first_node(0) + node[0], space.first_node(1) + node[1],
              space.first_node(2) + node[2]};
    }

    /// The ν of each term on the line through an own node. Continuous functions have no jumps.
    TermScales term_scales(const LaplaceOperator<double> &matrix, const Layout &faces, const int d,
                           const Index3 &node, const bool continuous)
    {
      const Space &space = matrix.space;
      const Index cell = node[d] / 2;
      const Index first = space.partition().cells(d).begin;
      const Coefficients<double> *coefficients = matrix.coefficients;
      TermScales scales;
      if (coefficients != nullptr)
        scales.cell = ((*coefficients->nu[d])[space.layout.offset(node)] +
                       (*coefficients->nu[d])[space.layout.offset(with(node, d, node[d] ^ 1))]) /
                      2;
      for (int side = 0; side < 2; ++side)
        if (continuous && !space.axes[d].is_wall(first + cell + side))
          scales.faces[side] = {0, 0};
        else
          scales.faces[side] = coefficients == nullptr
                                 ? space.axes[d].terms(first + cell + side)
                                 : coefficients->terms(d, faces.offset(with(node, d, cell + side)));
      return scales;
    }

    void add_node(const LaplaceOperator<double> &matrix, const CoarseNumbering &numbering,
                  const std::array<Layout, 3> &faces, const Index3 &own_node, Row &row)
    {
      const Space &space = matrix.space;
      const Index3 node = on_whole_axes(space, own_node);
      const double mass =
        space.masses[0][own_node[0]] * space.masses[1][own_node[1]] * space.masses[2][own_node[2]];
      const bool varies = matrix.coefficients != nullptr && matrix.coefficients->reaction;
      row.add(numbering.unknown(node),
              matrix.reaction() * mass *
                (varies ? (*matrix.coefficients->reaction)[space.layout.offset(own_node)] : 1.));
      for (int d = 0; d < space.dim; ++d)
      {
        const Axis &axis = space.axes[d];
        const TermScales scales = term_scales(matrix, faces[d], d, own_node, numbering.continuous);
        const Index reach = numbering.continuous ? 0 : 2;
        const Index first = node[d] / 2 * 2 - reach;
        for (Index i = 0; i < std::min(2 + 2 * reach, axis.is_periodic() ? axis.n_nodes() : 6); ++i)
          if (axis.is_periodic() || Range{0, axis.n_nodes()}.contains(first + i))
          {
            const Index column = wrap(first + i, axis.n_nodes());
            const double entry = axis.stiffness(node[d], column, scales);
            const double round_off =
              1e-13 * std::min({scales.cell, scales.faces[0].nu, scales.faces[1].nu}) /
              axis.widths[node[d] / 2];
            if (std::abs(entry) > round_off)
              row.add(numbering.unknown(with(node, d, column)),
                      entry * mass / space.masses[d][own_node[d]]);
          }
      }
    }
  } // namespace

  CoarseNumbering::CoarseNumbering(const Space &space, const bool continuous)
    : continuous(continuous), space(space)
  {
    for (int d = 0; d < 3; ++d)
    {
      if (d < space.dim)
        n_positions[d] = continuous
                           ? space.axes[d].n_cells() + (space.axes[d].is_periodic() ? 0 : 1)
                           : space.axes[d].n_nodes();
      for (Index part = 0; part < space.partition().n_parts(d); ++part)
        part_of_position[d].resize(positions_of_part(d, part).end, part);
    }
  }

  Range CoarseNumbering::positions_of_part(const int d, const Index part) const
  {
    const Range cells = space.partition().cells_of_part(d, part);
    const Index per_cell = continuous ? 1 : 2;
    return {cells.begin * per_cell,
            part + 1 == space.partition().n_parts(d) ? n_positions[d] : cells.end * per_cell};
  }

  Index CoarseNumbering::number(const Index3 &part, const Index3 &position) const
  {
    const Range x = positions_of_part(0, part[0]);
    const Range y = positions_of_part(1, part[1]);
    const Range z = positions_of_part(2, part[2]);
    const Index earlier_bricks = (z.begin * n_positions[1] + y.begin * z.size()) * n_positions[0] +
                                 x.begin * y.size() * z.size();
    return earlier_bricks +
           flatten({position[0] - x.begin, position[1] - y.begin, position[2] - z.begin},
                   {x.size(), y.size(), z.size()});
  }

  Range CoarseNumbering::own() const
  {
    if (space.partition().is_idle())
      return {size(), size()};
    Index3 part, first, last;
    for (int d = 0; d < 3; ++d)
    {
      part[d] = space.partition().own_part(d);
      first[d] = positions_of_part(d, part[d]).begin;
      last[d] = positions_of_part(d, part[d]).end - 1;
    }
    return {number(part, first), number(part, last) + 1};
  }

  Index CoarseNumbering::unknown(const Index3 &node) const
  {
    Index3 part, position;
    for (int d = 0; d < 3; ++d)
    {
      position[d] = continuous ? (node[d] + 1) / 2 % n_positions[d] : node[d];
      part[d] = part_of_position[d][position[d]];
    }
    return number(part, position);
  }

  SparseRows assemble_coarse_matrix(const LaplaceOperator<double> &matrix,
                                    const CoarseNumbering &numbering)
  {
    const Space &space = matrix.space;
    const Layout &layout = space.layout;
    const std::array<Layout, 3> faces = {layout.faces(0), layout.faces(1), layout.faces(2)};
    std::vector<std::pair<Index, Index3>> nodes;
    for_each_index(layout.n_nodes, [&](const Index3 &node)
                   { nodes.emplace_back(numbering.unknown(on_whole_axes(space, node)), node); });
    std::stable_sort(nodes.begin(), nodes.end(),
                     [](const auto &a, const auto &b) { return a.first < b.first; });

    SparseRows result;
    Row row;
    for (Index i = 0; i < length(nodes); ++i)
    {
      add_node(matrix, numbering, faces, nodes[i].second, row);
      if (i + 1 == length(nodes) || nodes[i + 1].first != nodes[i].first)
        row.move_to(result, nodes[i].first);
    }
    return result;
  }
} // namespace SchwarzMG::internal
