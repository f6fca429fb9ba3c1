#include "discretization/space/space.h"

#include <cstdio>
#include <cstdlib>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The weight of the axis on a coarser level, over that of the next node. With 0 the level
    /// overcorrects there: a sharp bubble at degree 2 stalls, and a ball takes 16 cycles for 13.
    constexpr double coarse_axis_share = 0.15;

    std::vector<Axis> make_axes(const BrickMesh &mesh, const Units &units,
                                const ReferenceCell &reference, const double penalty_scale)
    {
      std::vector<Axis> axes;
      for (int d = 0; d < mesh.grid.dim; ++d)
      {
        Axis axis{reference,
                  {},
                  {mesh.walls[2 * d], mesh.walls[2 * d + 1]},
                  penalty_scale * mesh.penalty_factor};
        for (Index cell = 0; cell < mesh.grid.n_cells()[d]; ++cell)
          axis.widths.push_back(mesh.grid.width(d, cell) / units.length[d]);
        for (Index f = 0; f <= axis.n_cells() && mesh.grid.is_radial(d); ++f)
          axis.radii.push_back(mesh.grid.weight(mesh.grid.edges[d][f]));
        if (axis.is_radial() && (reference.element.degree != mesh.element.degree ||
                                 reference.element.basis != mesh.element.basis))
          axis.least_weight = coarse_axis_share * axis.weight(1);
        for (Wall &wall : axis.walls)
          wall.robin_coefficient /= units.flux(d);
        axes.push_back(std::move(axis));
      }
      return axes;
    }

    std::array<std::vector<double>, 3> own_masses(const Space &space)
    {
      std::array<std::vector<double>, 3> masses;
      for (int d = 0; d < 3; ++d)
        for (Index i = 0; i < space.layout.n_nodes[d]; ++i)
          masses[d].push_back(d < space.dim ? space.axes[d].mass(space.first_node(d) + i) : 1.);
      return masses;
    }
  } // namespace

  Space::Space(const BrickMesh &mesh, const Units &units, const Element &element,
               const Index3 &overlap, const double penalty_scale)
    : mesh(mesh), units(units), dim(mesh.grid.dim), reference(element),
      layout(mesh.partition, reference.nodes_per_cell(dim), overlap,
             mesh.domain.n_piece_values(element.degree)),
      usage(mesh.used_rows.usage(layout)), axes(make_axes(mesh, units, reference, penalty_scale)),
      masses(own_masses(*this))
  {
  }

  Position Space::half_widths(const Index piece) const
  {
    Position result = pieces().half_widths(pieces().pieces[piece].cell);
    for (int d = 0; d < dim; ++d)
      result[d] /= units.length[d];
    return result;
  }

  double Space::piece_mass(const Index piece) const
  {
    const Position half = half_widths(piece);
    return half[0] * half[1] * half[2] * pieces().pieces[piece].basis.volume();
  }

  double Space::cell_mass(const Index piece) const
  {
    const Position half = half_widths(piece);
    return std::ldexp(half[0] * half[1] * half[2], dim) *
           pieces().weight(pieces().pieces[piece].cell, {});
  }

  template <typename Number>
  void Space::assert_zeros(const Field<Number> &field, const char *name) const
  {
    static const bool is_wanted = std::getenv("SCHWARZMG_ASSERTIONS") != nullptr;
    if (!is_wanted)
      return;

    // A solve that diverges may spread its NaN anywhere, and then starts afresh.
    const auto count = [&](const Index first, const Index size)
    {
      return std::count_if(&field[first], &field[first] + size,
                           [](const Number x) { return x != 0 && std::isfinite(x); });
    };
    Index n_strays = count(0, layout.piece_values.begin) +
                     count(layout.piece_values.end, layout.size - layout.piece_values.end);
    domain().for_each_whole_run(layout, [&](const Index first, const Index3 &, const Index size,
                                            Index) { n_strays -= count(first, size); });
    if (n_strays == 0)
      return;
    std::fprintf(stderr, "Assertion failed: %s has %td entries outside the domain.\n", name,
                 n_strays);
    std::abort();
  }

  template void Space::assert_zeros(const Field<float> &, const char *) const;
  template void Space::assert_zeros(const Field<double> &, const char *) const;
} // namespace SchwarzMG::internal
