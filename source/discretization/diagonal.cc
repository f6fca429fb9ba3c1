#include "discretization/diagonal.h"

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
          return axis.stiffness(node, node, scales) / axis.mass(node);
        };
        parts[d][i] = {axis.stiffness(node, node) / axis.mass(node), share(1, 0, {0, 0})};
        for (int side = 0; side < 2; ++side)
          parts[d][i].faces[side] = {share(0, side, {1, 0}), share(0, side, {0, 1})};
      }
    }
  }

  void Diagonal::fill_row(const Index j, const Index k, std::vector<double> &row) const
  {
    const Space &space = matrix.space;
    const Coefficients<double> *coefficients = matrix.coefficients;
    const Index offset = space.layout.offset({0, j, k});
    const Index size = length(row);
    const Index n = space.reference.n;
    for (Index i = 0; i < size; ++i)
      row[i] = coefficients == nullptr
                 ? parts[0][i].plain + parts[1][j].plain + parts[2][k].plain + matrix.reaction()
               : coefficients->reaction ? matrix.reaction() * (*coefficients->reaction)[offset + i]
                                        : matrix.reaction();

    for (int d = 0; d < space.dim && coefficients != nullptr; ++d)
    {
      const Layout faces = space.layout.faces(d);
      const Index3 first = {0, j, k};
      const Index first_face = faces.offset(with(first, d, first[d] / n));
      const double *nu = coefficients->nu[d]->data() + offset;
      for (Index cell = 0, i = 0; i < size; ++cell)
        for (const Index end = i + n; i < end; ++i)
        {
          const Parts &part = parts[d][d == 0 ? i : first[d]];
          row[i] += part.cell * nu[i];
          for (int side = 0; side < 2; ++side)
          {
            const FaceTerms terms =
              coefficients->terms(d, first_face + (d == 0 ? cell : i) + side * faces.stride(d));
            row[i] += part.faces[side].nu * terms.nu + part.faces[side].alpha * terms.alpha;
          }
        }
    }
    for (Index i = 0; i < size; ++i)
      row[i] *= coefficients != nullptr && (*coefficients->nu[0])[offset + i] == 0
                  ? 0.
                  : space.masses[0][i] * space.masses[1][j] * space.masses[2][k];
  }

  Field<double> Diagonal::inverse(const double factor) const
  {
    Field<double> result(matrix.space.layout.size);
    for_each_entry([&](const Index i, const double entry)
                   { result[i] = entry > 0 ? factor / entry : 0.; });
    return result;
  }
} // namespace SchwarzMG::internal
