#include "discretization/operator/layers.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// A field along the brick's first line in direction `d`, and 0 on the rest of the axis.
    std::vector<double> own_part_of_line(const Space &space, const CoefficientField<double> &field,
                                         const int d)
    {
      std::vector<double> line(space.axes[d].n_nodes());
      for (Index i = 0; i < space.layout.n_nodes[d]; ++i)
        line[space.first_node(d) + i] = field[with({}, d, i)];
      return line;
    }

    std::vector<double> whole_line(const Space &space, const CoefficientField<double> &field,
                                   const int d)
    {
      std::vector<double> line = own_part_of_line(space, field, d);
      space.communicator().max(line.data(), length(line));
      return line;
    }
  } // namespace

  std::optional<int> find_layer_axis(const Space &space, const Coefficients<double> &coefficients)
  {
    if (coefficients.reaction)
      return std::nullopt;
    for (int d = 0; d < space.dim; ++d)
    {
      const std::vector<double> line = whole_line(space, coefficients.nu[0], d);
      bool fits = true;
      std::vector<double> room(space.layout.n_nodes[0]);
      for (int e = 0; e < space.dim; ++e)
        space.for_each_row(
          [&](Index, const Index j, const Index k)
          {
            const double *row = fits ? coefficients.nu[e].row(j, k, room.data()) : nullptr;
            for (Index i = 0; fits && i < space.layout.n_nodes[0]; ++i)
              fits =
                std::abs(row[i] - line[space.first_node(d) + Index3{i, j, k}[d]]) < 1e-6 * row[i];
          });
      if (space.communicator().min(fits ? 1 : 0) > 0)
        return d;
    }
    return std::nullopt;
  }

  std::vector<Axis> layered_axes(const Space &space, const Coefficients<double> &coefficients,
                                 const int d, const double reaction)
  {
    std::vector<Axis> axes = space.axes;
    const Index n_faces = axes[d].n_cells() + 1;
    std::vector<double> terms(2 * n_faces);
    for (Index f = 0; f <= space.layout.n_cells[d] && !space.partition().is_idle(); ++f)
    {
      const FaceTerms face = coefficients.terms(d, with({}, d, f));
      terms[space.partition().cells(d).begin + f] = face.nu;
      terms[space.partition().cells(d).begin + f + n_faces] = face.alpha;
    }
    space.communicator().max(terms.data(), length(terms));

    Axis::Layers layers{whole_line(space, coefficients.nu[d], d), {}, reaction};
    for (Index f = 0; f < n_faces; ++f)
      layers.faces.push_back({terms[f], terms[f + n_faces]});
    const double least = *std::min_element(layers.nu.begin(), layers.nu.end());
    for (Axis &axis : axes)
      for (Wall &wall : axis.walls)
        wall.robin_coefficient /= least;
    axes[d].layers = std::move(layers);
    return axes;
  }
} // namespace SchwarzMG::internal
