#include "discretization/operator/diagonal.h"

#include <utility>

namespace SchwarzMG::internal
{
  Diagonal::Diagonal(const LaplaceOperator<double> &matrix) : matrix(matrix)
  {
    const Space &space = matrix.space;
    for (int d = 0; d < 3; ++d)
    {
      parts[d].resize(space.layout.n_nodes[d]);
      for (Index i = 0; i < space.layout.n_nodes[d] && d < space.dim; ++i)
      {
        const Axis &axis = space.axes[d];
        const Index node = space.first_node(d) + i;
        const auto share = [&](const double cell, const int side, const FaceTerms &terms)
        {
          TermScales scales{cell, {{{0, 0}, {0, 0}}}};
          scales.faces[side] = terms;
          return axis.stiffness(node, node, scales) / axis.plain_mass(node);
        };
        parts[d][i] = {axis.stiffness(node, node) / axis.plain_mass(node),
                       share(1, 0, {0, 0}),
                       {},
                       axis.weight(node),
                       axis.plain_mass(node)};
        for (int side = 0; side < 2; ++side)
          parts[d][i].faces[side] = {share(0, side, {1, 0}), share(0, side, {0, 1})};
      }
    }
  }

  void Diagonal::add_direction(const int d, const Index j, const Index k, double *row,
                               double *room) const
  {
    const Coefficients<double> &coefficients = *matrix.coefficients;
    const Layout &layout = matrix.space.layout;
    const Index n = matrix.space.reference.n;
    const Index size = layout.n_nodes[0];
    const Index3 first = {0, j, k};
    const Index3 lower = with(first, d, first[d] / n), upper = with(lower, d, lower[d] + 1);
    const double *nu = coefficients.nu[d].row(j, k, room);
    const auto add_faces = [&](const CoefficientField<double> &field, double FaceTerms::*term)
    {
      const double *below = field.row(lower[1], lower[2], room);
      const double *above = d == 0 ? below + 1 : field.row(upper[1], upper[2], room + size);
      const Parts *part = &parts[d][first[d]];
      const double from_below = part->faces[0].*term;
      const double from_above = part->faces[1].*term;
      for (Index i = 0; d > 0 && i < size; ++i)
        row[i] += from_below * below[i] + from_above * above[i];
      for (Index cell = 0, i = 0; d == 0 && i < size; ++cell)
        for (const Index end = i + n; i < end; ++i)
          row[i] += part[i].faces[0].*term * below[cell] + part[i].faces[1].*term * above[cell];
    };

    const double in_cell = parts[d][first[d]].cell;
    if (n == 2 && !coefficients.is_per_cell()) // The slope is constant, so both nodes weigh alike.
    {
      const Index step = first[d] % 2 == 0 ? layout.stride(d) : -layout.stride(d);
      for (Index i = 0; i < size; ++i)
        if (d > 0)
          row[i] += in_cell * (nu[i] + nu[i + step]) / 2;
        else
        {
          const double own = parts[0][i].weight, other = parts[0][i ^ 1].weight;
          row[i] += parts[0][i].cell * (own * nu[i] + other * nu[i ^ 1]) / (own + other);
        }
    }
    else
      for (Index i = 0; i < size; ++i)
        row[i] += (d == 0 ? parts[0][i].cell : in_cell) * nu[i];
    add_faces(coefficients.face_nu[d], &FaceTerms::nu);
    if (coefficients.face_alpha[d])
      add_faces(coefficients.face_alpha[d], &FaceTerms::alpha);
  }

  bool Diagonal::fill_row(const Index j, const Index k, std::vector<double> &row,
                          double *room) const
  {
    const Space &space = matrix.space;
    const Index3 &n = space.layout.nodes_per_cell;
    const std::vector<Regions::Run> &runs = space.domain().regions().runs(j / n[1], k / n[2]);
    if (runs.empty())
      return false;
    const std::optional<Coefficients<double>> &coefficients = matrix.coefficients;
    const Index offset = space.layout.offset({0, j, k});
    const Index size = length(row);
    const double reaction = matrix.reaction();
    const double across = parts[1][j].plain + parts[2][k].plain;
    const double cross_section = space.masses[1][j] * space.masses[2][k];
    for (Index i = 0; i < size; ++i)
      row[i] = !coefficients            ? across + reaction
               : coefficients->reaction ? reaction * (*coefficients->reaction)[offset + i]
                                        : reaction;
    for (int d = 1; d < space.dim && coefficients; ++d)
      add_direction(d, j, k, row.data(), room);

    // The terms in x have their weights inside.
    for (Index i = 0; i < size; ++i)
      row[i] = parts[0][i].weight * row[i] + (coefficients ? 0 : parts[0][i].plain);
    if (coefficients)
      add_direction(0, j, k, row.data(), room);
    for (Index i = 0; i < size; ++i)
      row[i] *= parts[0][i].mass * cross_section;
    auto cleared = row.begin();
    for (const Regions::Run &run : runs)
      std::fill(std::exchange(cleared, row.begin() + run.cells.end * n[0]),
                row.begin() + run.cells.begin * n[0], 0.);
    std::fill(cleared, row.end(), 0.);
    return true;
  }

  template <typename Number>
  Field<Number> Diagonal::inverse() const
  {
    Field<Number> result(matrix.space.usage);
    const auto invert = [&](const Index offset, Index, Index, const std::vector<double> &entries)
    {
      vectorized(
        [size = length(entries), in = entries.data(), out = &result[offset]]
        {
#pragma omp simd
          for (Index i = 0; i < size; ++i)
            out[i] = static_cast<Number>((in[i] > 0 ? 1. : 0.) / (in[i] > 0 ? in[i] : 1.));
        });
    };
    const Layout &layout = matrix.space.layout;
    in_parallel(layout.n_rows(), 4 * layout.row,
                [&](const Range rows) { for_each_row(rows, invert); });
    return result;
  }

  template Field<float> Diagonal::inverse() const;
  template Field<double> Diagonal::inverse() const;
} // namespace SchwarzMG::internal
