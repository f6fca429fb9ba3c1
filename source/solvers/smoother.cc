#include "solvers/smoother.h"

#include "kernels/vector_operations.h"
#include "solvers/tune.h"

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
              for_each_index(with(space.layout.n_nodes, d, 1), [&](const Index3 &line)
                             { least = std::min(least, nu->nodes[space.layout.offset(with(line, d, side * (space.layout.n_nodes[d] - 1)))]); });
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
      const auto cell_of = [&](const Index3 &node) { return Index3{node[0] / n[0], node[1] / n[1], node[2] / n[2]}; };

      std::vector<double> values(product(n));
      for_each_index(layout.n_cells, [&](const Index3 &cell)
      {
        read_cell(layout, nu.nodes, cell, values.data());
        include(cell, *std::min_element(values.begin(), values.end()));
      });
      for (int d = 0; d < space.dim; ++d)
      {
        const Layout faces = layout.faces(d);
        for_each_index(faces.n_nodes, [&](const Index3 &face)
        {
          if (!space.axes[d].is_wall(space.partition().cells(d).begin + face[d]))
            for (const Index cell : {face[d] - 1, face[d]})
              if (Range{0, layout.n_cells[d]}.contains(cell))
                include(with(cell_of(face), d, cell), nu.faces[d][faces.offset(face)]);
        });
      }
      return result;
    }
  } // namespace

  template <typename Number>
  Smoother<Number>::Smoother(const Space &space, const Diffusivity<double> *nu, const std::array<AxisOverlap, 3> &overlap, const Weight weight)
    : schwarz(space, scaled_axes(space, nu), overlap, weight)
  {
    if (nu == nullptr)
      return;
    schwarz.set_reaction_factors(largest_resistances(space, *nu));
    const double theta = tune("T_THETA", 0);
    before = Field<Number>(space.layout.size);
    space.for_each_node([&](const Index i, double) { before[i] = static_cast<Number>(std::pow(nu->nodes[i], theta - 1)); });
    if (theta > 0)
    {
      after = Field<Number>(space.layout.size);
      correction = Field<Number>(space.layout.size);
      space.for_each_node([&](const Index i, double) { after[i] = static_cast<Number>(std::pow(nu->nodes[i], -theta)); });
    }
  }

  template <typename Number>
  void Smoother<Number>::apply(Field<Number> &u, Field<Number> &r, Field<Number> &scratch, const bool overwrite)
  {
    if (before.size() == 0)
      return schwarz.apply(u, r, overwrite);
    assign(scratch, std::multiplies<Number>(), before, r);
    if (after.size() == 0)
      return schwarz.apply(u, scratch, overwrite);
    schwarz.apply(correction, scratch, true);
    if (overwrite)
      assign(u, std::multiplies<Number>(), after, correction);
    else
      assign(u, [](const Number old, const Number scale, const Number change) { return old + scale * change; }, u, after, correction);
  }

  template class Smoother<float>;
  template class Smoother<double>;
} // namespace SchwarzMG::internal
