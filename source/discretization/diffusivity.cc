#include "discretization/diffusivity.h"

#include "discretization/cell_interpolation.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /**
     * ν at one end of a line through a cell. Gauss nodes do not reach the face, so they are
     * extrapolated. The penalty keeps the operator positive definite only while this value is less
     * than c times a harmonic mean over the line. The limits act only on a ν that is not resolved.
     */
    double value_at_side(const Space &space, const double *line, const Index stride, const int side)
    {
      const ReferenceCell &reference = space.reference;
      const double nearest = line[side * (reference.n - 1) * stride];
      if (reference.element.basis == Basis::gauss_lobatto)
        return nearest;

      double value = 0;
      double weight = 0;
      double resistance = 0;
      for (Index i = 0; i < reference.n; ++i)
      {
        const double share =
          reference.value(side, i) * reference.value(side, i) / reference.rule.weights[i];
        value += reference.value(side, i) * line[i * stride];
        weight += share;
        resistance += share / line[i * stride];
      }
      const double mean = weight / resistance;
      return std::clamp(value, std::min(nearest, mean) / 4,
                        (0.1 + 0.9 * space.axes[0].penalty_factor) * mean);
    }

    void fill_faces(const Space &space, const int d, Diffusivity<double> &nu)
    {
      const Layout &layout = space.layout;
      const Layout face_layout = layout.faces(d);
      const Index n_cells = layout.n_cells[d];
      const auto side_value = [&](const Index3 &line, const Index cell, const int side)
      {
        return value_at_side(
          space, nu.nodes.data() + layout.offset(with(line, d, cell * space.reference.n)),
          layout.stride(d), side);
      };

      const Index3 section = with(layout.n_nodes, d, 1);
      const Index count = product(section);
      std::array<std::vector<double>, 2> own;
      for (int side = 0; side < 2; ++side)
        for_each_index(section, [&](const Index3 &line)
                       { own[side].push_back(side_value(line, side * (n_cells - 1), side)); });
      auto beyond = own;
      space.partition().exchange<double>(d, {own[0].data(), own[1].data()}, {count, count},
                                         {beyond[0].data(), beyond[1].data()}, {count, count});

      const Axis &axis = space.axes[d];
      nu.faces[d] = Field<double>(face_layout.size);
      for_each_index(
        face_layout.n_nodes,
        [&](const Index3 &face)
        {
          const Index f = face[d];
          const Index position = flatten(with(face, d, 0), section);
          const double below = f == 0 ? beyond[0][position] : side_value(face, f - 1, 1);
          const double above = f == n_cells ? beyond[1][position] : side_value(face, f, 0);
          const bool robin = axis.is_wall(space.partition().cells(d).begin + f) &&
                             axis.walls[f == 0 ? 0 : 1].type == WallType::robin;
          nu.faces[d][face_layout.offset(face)] = robin ? 1. : 2 / (1 / below + 1 / above);
          nu.largest_jump = std::max({nu.largest_jump, below / above, above / below});
        });
    }

    /// Row i averages the fine nodes under the hat function of coarse node i.
    Matrix averaging_matrix(const Rule &fine, const Rule &coarse)
    {
      const Index n = length(coarse.points);
      Matrix matrix(n, length(fine.points));
      std::vector<double> sums(n);
      for (Index j = 0; j < matrix.n_columns(); ++j)
      {
        const auto second = coarse.points.begin() + 1;
        const Index i = std::upper_bound(second, coarse.points.end() - 1, fine.points[j]) - second;
        const double t = std::clamp(
          (fine.points[j] - coarse.points[i]) / (coarse.points[i + 1] - coarse.points[i]), 0., 1.);
        sums[i] += matrix(i, j) = (1 - t) * fine.weights[j];
        sums[i + 1] += matrix(i + 1, j) = t * fine.weights[j];
      }
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < matrix.n_columns(); ++j)
          matrix(i, j) /= sums[i];
      return matrix;
    }
  } // namespace

  Coordinates points_inside_cells(const Grid &grid, const Partition &partition, const Rule &rule)
  {
    Coordinates points = own_points(grid, partition, rule.points);
    if (rule.points.front() > -1)
      return points;
    const Index n = length(rule.points);
    for (int d = 0; d < grid.dim; ++d)
    {
      const double round_off =
        2e-15 * std::max(std::abs(grid.edges[d].front()), std::abs(grid.edges[d].back()));
      for (Index first = 0; first < length(points[d]); first += n)
      {
        const double step =
          std::max(1e-11 * (points[d][first + n - 1] - points[d][first]), round_off);
        points[d][first] += step;
        points[d][first + n - 1] -= step;
      }
    }
    return points;
  }

  Diffusivity<double> make_diffusivity(const Space &space, Field<double> nodes)
  {
    Diffusivity<double> nu{std::move(nodes), {}};
    for (int d = 0; d < space.dim; ++d)
      fill_faces(space, d, nu);
    nu.largest_jump = space.communicator().max(nu.largest_jump);
    return nu;
  }

  Diffusivity<double> coarsen_diffusivity(const Space &fine, const Diffusivity<double> &nu,
                                          const Space &coarse)
  {
    CellInterpolation average(fine.dim,
                              averaging_matrix(fine.reference.rule, coarse.reference.rule));
    std::vector<double> values(product(fine.layout.nodes_per_cell));
    Field<double> nodes(coarse.layout.size);
    for_each_index(fine.layout.n_cells,
                   [&](const Index3 &cell)
                   {
                     read_cell(fine.layout, nu.nodes, cell, values.data());
                     write_cell(coarse.layout, nodes, cell, average(values).data());
                   });
    return make_diffusivity(coarse, std::move(nodes));
  }
} // namespace SchwarzMG::internal
