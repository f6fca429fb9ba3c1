#include "multigrid/coarse_matrix.h"

#include "discretization/space/penalty_form.h"

#include <boost/sort/spreadsort/integer_sort.hpp>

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

    /// Adds the terms of one own node to the row of its unknown.
    class NodeTerms
    {
    public:
      NodeTerms(const LaplaceOperator<double> &matrix, const CoarseNumbering &numbering)
        : matrix(matrix), space(matrix.space),
          numbering(numbering), faces{space.layout.faces(0), space.layout.faces(1),
                                      space.layout.faces(2)}
      {
        for (int d = 0; d < space.dim; ++d)
          for (Index f = space.partition().cells(d).begin; f <= space.partition().cells(d).end; ++f)
            factors[d].emplace_back(space.axes[d].inner_face(f), space.axes[d].terms(f));
      }

      void add(const Index3 &node, Row &row) const
      {
        const Coefficients<double> *coefficients = matrix.coefficients;
        const Index offset = space.layout.offset(node);
        const double mass =
          space.masses[0][node[0]] * space.masses[1][node[1]] * space.masses[2][node[2]];
        const double shape = coefficients != nullptr && coefficients->reaction
                               ? (*coefficients->reaction)[offset]
                               : 1.;
        row.add(numbering.unknown(node), mass * matrix.reaction() * shape);
        for (int d = 0; d < space.dim; ++d)
          add_line(node, d, mass / space.masses[d][node[d]], row);
      }

    private:
      double nu(const int d, const Index offset) const
      {
        return matrix.coefficients == nullptr ? 1. : (*matrix.coefficients->nu[d])[offset];
      }

      void add_line(const Index3 &node, const int d, const double area, Row &row) const
      {
        const Index3 cell = {node[0] / 2, node[1] / 2, node[2] / 2};
        const auto own_side = static_cast<int>(node[d] % 2);
        const Index foot = flatten(with({node[0] % 2, node[1] % 2, node[2] % 2}, d, 0), {2, 2, 2});
        const auto unknown = [&](const Index step, const int side)
        { return numbering.of_cell(with(cell, d, cell[d] + step))[foot + (side << d)]; };

        const Index first = space.layout.offset(with(node, d, 2 * cell[d]));
        const double width = 2 * space.masses[d][node[d]];
        const double conductance =
          area * (nu(d, first) + nu(d, first + space.layout.stride(d))) / (2 * width);
        row.add(unknown(0, own_side), conductance);
        row.add(unknown(0, 1 - own_side), -conductance);

        for (int side = 0; side < 2; ++side)
        {
          // The two cells' nodes at this face, from below. If the middle two are one, nothing
          // jumps.
          const std::array<Index, 4> columns = {unknown(side - 1, 0), unknown(side - 1, 1),
                                                unknown(side, 0), unknown(side, 1)};
          if (columns[1] == columns[2])
            continue;
          const auto &[face, plain] = factors[d][cell[d] + side];
          const FaceTerms terms =
            matrix.coefficients == nullptr
              ? plain
              : matrix.coefficients->terms(d, faces[d].offset(with(node, d, cell[d] + side)));
          const std::array<FaceTrace, 4> traces = {{{0, -face.lower_slope / 2},
                                                    {1, face.lower_slope / 2},
                                                    {-1, -face.upper_slope / 2},
                                                    {0, face.upper_slope / 2}}};
          for (int i = 0; i < 4; ++i)
            if (const double entry =
                  face_entry(terms, face.penalty, traces[2 * (1 - side) + own_side], traces[i]);
                columns[i] >= 0 && entry != 0)
              row.add(columns[i], area * entry);
        }
      }

      const LaplaceOperator<double> &matrix;
      const Space &space;
      const CoarseNumbering &numbering;
      std::array<Layout, 3> faces;
      std::array<std::vector<std::pair<FaceFactors<double>, FaceTerms>>, 3> factors;
    };
  } // namespace

  SparseRows assemble_coarse_matrix(const LaplaceOperator<double> &matrix,
                                    const CoarseNumbering &numbering)
  {
    const Index3 &n_nodes = matrix.space.layout.n_nodes;
    std::vector<std::pair<int, std::array<std::int32_t, 3>>> nodes;
    for_each_index(n_nodes,
                   [&](const Index3 &node)
                   {
                     if (const Index unknown = numbering.unknown(node); unknown >= 0)
                       nodes.push_back(
                         {static_cast<int>(unknown),
                          {std::int32_t(node[0]), std::int32_t(node[1]), std::int32_t(node[2])}});
                   });
    boost::sort::spreadsort::integer_sort(nodes.begin(), nodes.end(),
                                          [](const auto &node, const unsigned int bits)
                                          { return node.first >> bits; });

    const NodeTerms terms(matrix, numbering);
    SparseRows result;
    Row row;
    for (Index i = 0; i < length(nodes); ++i)
    {
      const auto &[unknown, node] = nodes[i];
      terms.add({node[0], node[1], node[2]}, row);
      if (i + 1 == length(nodes) || nodes[i + 1].first != unknown)
        row.move_to(result, unknown);
    }
    return result;
  }
} // namespace SchwarzMG::internal
