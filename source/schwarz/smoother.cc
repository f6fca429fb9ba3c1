#include "schwarz/smoother.h"

#include "kernels/vector_operations.h"

#include <cmath>
#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The axes of the equation divided by ν: α becomes α over the least ν on its wall.
    std::vector<Axis> scaled_axes(const Space &space, const Diffusivity<double> *nu)
    {
      std::vector<Axis> axes = space.axes;
      for (int d = 0; nu != nullptr && d < space.dim; ++d)
        for (int side = 0; side < 2; ++side)
          if (axes[d].walls[side].type == WallType::robin)
          {
            double least = std::numeric_limits<double>::infinity();
            if (!space.partition().neighbor(d, side))
              for_each_index(with(space.layout.n_nodes, d, 1),
                             [&](const Index3 &line)
                             {
                               least = std::min(
                                 least, nu->nodes[space.layout.offset(
                                          with(line, d, side * (space.layout.n_nodes[d] - 1)))]);
                             });
            axes[d].walls[side].robin_coefficient /= space.communicator().min(least);
          }
      return axes;
    }

    /// Per cell, 1 over the least ν inside it and on its faces.
    std::vector<double> largest_resistances(const Space &space, const Diffusivity<double> &nu)
    {
      const Layout &layout = space.layout;
      const Index3 &n = layout.nodes_per_cell;
      std::vector<double> result(product(layout.n_cells));
      const auto include = [&](const Index3 &cell, const double value)
      {
        double &entry = result[flatten(cell, layout.n_cells)];
        entry = std::max(entry, 1 / value);
      };
      const auto cell_of = [&](const Index3 &node) {
        return Index3{node[0] / n[0], node[1] / n[1], node[2] / n[2]};
      };

      std::vector<double> values(product(n));
      for_each_index(layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       read_cell(layout, nu.nodes, cell, values.data());
                       include(cell, *std::min_element(values.begin(), values.end()));
                     });
      for (int d = 0; d < space.dim; ++d)
      {
        const Layout faces = layout.faces(d);
        for_each_index(faces.n_nodes,
                       [&](const Index3 &face)
                       {
                         if (!space.axes[d].is_wall(space.partition().cells(d).begin + face[d]))
                           for (const Index cell : {face[d] - 1, face[d]})
                             if (Range{0, layout.n_cells[d]}.contains(cell))
                               include(with(cell_of(face), d, cell),
                                       nu.faces[d][faces.offset(face)]);
                       });
      }
      return result;
    }

    /**
     * 1/ν, damped where ν rises steeply inside a cell. A basis function spreads over its whole
     * cell, so its stiffness is ρ times what ν at its node suggests, and 1/ν would overshoot.
     * Dividing by ρ² takes the fewest cycles; the square is capped for a jump inside a cell.
     */
    Field<double> residual_scales(const Space &space, const Diffusivity<double> &nu)
    {
      const ReferenceCell &reference = space.reference;
      Matrix energy(reference.n, reference.n);
      std::vector<double> total(reference.n);
      for (Index i = 0; i < reference.n; ++i)
        for (Index q = 0; q < reference.n; ++q)
          total[i] += energy(i, q) = reference.rule.weights[q] *
                                     std::pow(reference.derivative(q, i), 2) /
                                     reference.rule.weights[i];

      const Layout &layout = space.layout;
      const Index3 &n = layout.nodes_per_cell;
      const Index3 strides = {1, n[0], n[0] * n[1]};
      std::vector<double> values(product(n));
      std::vector<double> scales(product(n));
      Field<double> result(layout.size);
      for_each_index(layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       std::array<double, 3> weights = {};
                       for (int d = 0; d < space.dim; ++d)
                         weights[d] = std::pow(
                           space.axes[d].widths[space.partition().cells(d).begin + cell[d]], -2);
                       read_cell(layout, nu.nodes, cell, values.data());
                       for_each_index(n,
                                      [&](const Index3 &node)
                                      {
                                        const Index here = flatten(node, n);
                                        double actual = 0;
                                        double frozen = 0;
                                        for (int d = 0; d < space.dim; ++d)
                                        {
                                          double sum = 0;
                                          for (Index q = 0; q < reference.n; ++q)
                                            sum += energy(node[d], q) *
                                                   values[here + (q - node[d]) * strides[d]];
                                          actual += weights[d] * sum;
                                          frozen += weights[d] * total[node[d]] * values[here];
                                        }
                                        const double rho = std::max(actual / frozen, 1.);
                                        scales[here] = 1 / (values[here] * rho * std::min(rho, 2.));
                                      });
                       write_cell(layout, result, cell, scales.data());
                     });
      return result;
    }
  } // namespace

  template <typename Number>
  Smoother<Number>::Smoother(const Space &space, const Diffusivity<double> *nu,
                             const std::array<AxisOverlap, 3> &overlap, const Weight weight)
    : schwarz(space, scaled_axes(space, nu), overlap, weight)
  {
    if (nu == nullptr)
      return;
    schwarz.set_reaction_factors(largest_resistances(space, *nu));
    scale = Field<Number>::copy_of(residual_scales(space, *nu));
  }

  template <typename Number>
  void Smoother<Number>::apply(Field<Number> &u, Field<Number> &r, Field<Number> &scratch,
                               const bool overwrite)
  {
    if (scale.size() == 0)
      return schwarz.apply(u, r, overwrite);
    assign(scratch, std::multiplies<Number>(), scale, r);
    schwarz.apply(u, scratch, overwrite);
  }

  template class Smoother<float>;
  template class Smoother<double>;
} // namespace SchwarzMG::internal
