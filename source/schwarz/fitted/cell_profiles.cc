#include "schwarz/fitted/cell_profiles.h"

#include "discretization/operator/boundary_nodes.h"
#include "kernels/simd/elementary.h"

#include <limits>
#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    float logarithm(const double value)
    {
      return value > 0 ? static_cast<float>(std::log(value)) : CellProfiles::log_of_zero;
    }

    /// Takes a field's logarithm in one cell, and its means over the planes of each direction.
    class LogMeans
    {
    public:
      explicit LogMeans(const Space &space)
        : layout(space.layout), n(space.reference.n), count(product(layout.nodes_per_cell)),
          values(count), means(3 * n)
      {
      }

      /// [direction][node]
      const std::vector<float> &operator()(const CoefficientField<double> &field,
                                           const Index3 &cell)
      {
        const Index n_read = field.read_cell(cell, values.data());
        if (std::all_of(values.data(), values.data() + n_read,
                        [first = values[0]](const double value) { return value == first; }))
        {
          std::fill(means.begin(), means.end(), logarithm(values[0]));
          return means;
        }
        for (double &value : values)
          value = std::max(value, std::numeric_limits<double>::min());
        apply_in_bulk(Elementary::log, values.data(), values.data(), count);

        std::fill(means.begin(), means.end(), 0.F);
        const double share = static_cast<double>(n) / count;
        const double *value = values.data();
        for_each_index(with(layout.nodes_per_cell, 0, 1),
                       [&](const Index3 &row)
                       {
                         double sum = 0;
                         for (Index i = 0; i < n; ++i, ++value)
                         {
                           means[i] += static_cast<float>(share * *value);
                           sum += share * *value;
                         }
                         means[n + row[1]] += static_cast<float>(sum);
                         means[2 * n + row[2]] += static_cast<float>(sum);
                       });
        return means;
      }

    private:
      const Layout &layout;
      Index n, count;
      std::vector<double> values;
      std::vector<float> means;
    };
  } // namespace

  CoefficientField<double> effective_diffusivity(const Space &space,
                                                 const Coefficients<double> &coefficients,
                                                 const double reaction)
  {
    const auto &nu = coefficients.nu;
    const bool isotropic = nu[0] == nu[1] && nu[0] == nu[2];

    if (isotropic && reaction == 0)
      return nu[0];

    // Of (P (P + 1) / h)², which bounds the eigenvalues of a cell. This is a typical one.
    constexpr double typical_share = 0.1;
    const Index n = space.reference.n;
    Coordinates eigenvalues;
    for (int d = 0; d < 3; ++d)
      for (Index cell = 0; cell < space.layout.n_cells[d]; ++cell)
        eigenvalues[d].push_back(
          d < space.dim
            ? typical_share *
                std::pow(
                  n * (n - 1) / space.axes[d].widths[space.partition().cells(d).begin + cell], 2)
            : 0.);

    CoefficientField<double> result =
      coefficients.reaction ? CoefficientField<double>{space.layout} : nu[0];
    const Index3 &per_cell = result.layout.nodes_per_cell;
    Field<double> values(result.layout.size);
    for_each_index_in_parallel(
      result.layout.n_nodes, 10,
      [&](const Index3 &entry)
      {
        const Index i = result.layout.offset(entry);
        const Index3 node = {entry[0] * result.repeats[0], entry[1] * result.repeats[1],
                             entry[2] * result.repeats[2]};
        const double mean = isotropic        ? nu[0][node]
                            : space.dim == 2 ? std::sqrt(nu[0][node] * nu[1][node])
                                             : std::cbrt(nu[0][node] * nu[1][node] * nu[2][node]);
        const double lambda = reaction * (coefficients.reaction ? (*coefficients.reaction)[i] : 1.);
        if (mean > 0)
          values[i] = mean + lambda / (eigenvalues[0][entry[0] / per_cell[0]] +
                                       eigenvalues[1][entry[1] / per_cell[1]] +
                                       eigenvalues[2][entry[2] / per_cell[2]]);
      });
    result.values = std::make_shared<const Field<double>>(std::move(values));
    return result;
  }

  CellProfiles::CellProfiles(const Space &space, const Coefficients<double> &coefficients,
                             const CoefficientField<double> &effective, const double reaction)
    : space(space), dim(space.dim), n(space.reference.n),
      entries(space.partition(), space.dim, space.dim * per_direction(), log_of_zero)
  {
    const float log_reaction = logarithm(reaction);
    const CoefficientField<double> shape{space.layout, {1, 1, 1}, coefficients.reaction};
    const auto fill_cell = [&](LogMeans &log_means, const Index3 &cell)
    {
      const auto profile = [&](const int d, const Index kind)
      { return entries[cell] + d * per_direction() + kind * n; };
      const Field<double> *latest = nullptr;
      const float *means = nullptr;
      const auto fill = [&](const CoefficientField<double> &field, const int d, const Index kind)
      {
        if (std::exchange(latest, field.values.get()) != field.values.get())
          means = log_means(field, cell).data();
        std::copy_n(means + d * n, n, profile(d, kind));
      };
      for (int d = 0; d < space.dim; ++d)
        fill(coefficients.nu[d], d, 0);
      for (int d = 0; d < space.dim; ++d)
        fill(effective, d, 1);
      for (int d = 0; d < space.dim; ++d)
      {
        if (coefficients.reaction)
          fill(shape, d, 2);
        for (float *entry = profile(d, 2); entry != profile(d, 3); ++entry)
          *entry = log_reaction + (coefficients.reaction ? *entry : 0.F);
        std::fill_n(profile(d, 3), 6, 0.F);
      }
    };
    in_parallel(product(space.layout.n_cells), 4 * product(space.layout.nodes_per_cell),
                [&](const Range cells)
                {
                  LogMeans log_means(space);
                  for_each_index(space.layout.n_cells, cells,
                                 [&](const Index3 &cell) { fill_cell(log_means, cell); });
                });
    add_boundary(space, coefficients);
    entries.update_ghosts();
  }

  void CellProfiles::add_boundary(const Space &space, const Coefficients<double> &coefficients)
  {
    const Boundary &boundary = space.boundary();
    const Index per_face = product(space.layout.nodes_per_cell) / n;
    boundary.for_each_sheet_in_parallel(
      [&](const Index s)
      {
        const Sheet &sheet = boundary.sheets()[s];
        const WallType type = boundary.part_of(sheet).type;
        const Beyond beyond =
          boundary.part_of(sheet).kind == PartKind::cut ? Beyond::piece : Beyond::boundary;
        const auto end_of = [&](const Index3 &cell)
        { return entries[cell] + sheet.d * per_direction() + 3 * n + 3 * sheet.side; };
        for (const Index3 &cell : sheet.cells)
          std::copy_n(std::array{static_cast<float>(beyond),
                                 type == WallType::dirichlet ? 2.F : 0.F, log_of_zero}
                        .begin(),
                      3, end_of(cell));
        if (type == WallType::robin) // The stiffest node stands for the face.
          for_each_boundary_node(space, coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   float *end = end_of(sheet.cells[node.number / per_face]);
                                   if (node.terms.matrix.nu > 0)
                                     end[1] = 2;
                                   else
                                     end[2] = std::max(end[2], logarithm(node.terms.matrix.alpha));
                                 });
      });
  }

  double CellProfiles::width(const Index3 &cell, const int d) const
  {
    return space.axes[d].width_near(space.partition().cells(d).begin + cell[d]);
  }

  double CellProfiles::fixed_grip(const Index3 &cell, const int d) const
  {
    return width(cell, d) * space.axes[d].penalty(width(cell, d));
  }

  double CellProfiles::grip(const Index3 &cell, const int d, const int side) const
  {
    const CellProfile profile = (*this)(cell, d);
    return profile.face_factor(side) > 0
             ? fixed_grip(cell, d)
             : width(cell, d) * std::exp(profile.log_alpha(side) - profile.log_nu[side * (n - 1)]);
  }

  std::vector<Index3> CellProfiles::domain_around(const Index3 &middle, const int d) const
  {
    std::vector<Index3> result;
    result.reserve(9);
    for_each_index(with({3, 3, dim == 3 ? 3 : 1}, d, 1),
                   [&](Index3 cell)
                   {
                     for (int e = 0; e < dim; ++e)
                       cell[e] += e == d ? middle[e] : middle[e] - 1;
                     if (is_open(cell))
                       result.push_back(cell);
                   });
    return result;
  }

  double CellProfiles::firmest_grip(const Index3 &middle, const int d, const int side) const
  {
    double firmest = 0;
    for (const Index3 &cell : domain_around(middle, d))
      if ((*this)(cell, d).is_boundary(side))
        firmest = std::max(firmest, grip(cell, d, side));
    return firmest;
  }

  bool CellProfiles::is_beside_firmer_face(const Index3 &cell, const int d, const int side) const
  {
    // Robin faces may differ by this factor, and by this much per node, without harm.
    constexpr double harmless = 2;
    return firmest_grip(cell, d, side) > harmless * (grip(cell, d, side) + n);
  }

  bool CellProfiles::reaches_beyond(const Index3 &cell, const int d, const int side) const
  {
    if (!(*this)(cell, d).is_boundary(side))
    {
      // Of P (P + 1), which is about the grip of a Dirichlet face. Beyond it the cycle may diverge.
      constexpr double stiff = 100;
      return space.reference.element.basis != Basis::gauss ||
             firmest_grip(with(cell, d, cell[d] + 2 * side - 1), d, side) <= stiff * n * (n - 1);
    }
    for (int e = 0; e < dim; ++e)
      for (const int step : {-1, 1})
        if (const Index3 beside = with(cell, e, cell[e] + step);
            e != d && is_open(beside) && !(*this)(beside, d).is_boundary(side))
          return true;
    return false;
  }

  double CellProfiles::mean(const float *profile) const
  {
    return std::accumulate(profile, profile + n, 0.) / n;
  }
} // namespace SchwarzMG::internal
