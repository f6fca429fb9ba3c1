#include "discretization/operator/coefficients.h"

#include "discretization/operator/boundary_nodes.h"
#include "kernels/simd/vector_operations.h"

#include <cmath>

namespace SchwarzMG::internal
{
  /*
   * Gauss nodes do not reach the face, so they are
   * extrapolated. The penalty keeps the operator positive definite only while this value is less
   * than c times a harmonic mean over the line. The limits act only on a ν that is not resolved.
   */
  double value_at_side(const Space &space, const double *line, const Index stride, const int side)
  {
    const ReferenceCell &reference = space.reference;
    const double nearest = line[side * (reference.n - 1) * stride];
    if (reference.element.basis == Basis::gauss_lobatto || stride == 0)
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

  namespace
  {
    /// value_at_side() for `count` lines that start `step` apart.
    void values_at_side(const Space &space, const double *lines, const Index stride, const int side,
                        const Index count, const Index step, double *values)
    {
      if (space.reference.element.basis == Basis::gauss_lobatto || stride == 0)
        for (Index i = 0; i < count; ++i)
          values[i] = lines[i * step + side * (space.reference.n - 1) * stride];
      else
        for (Index i = 0; i < count; ++i)
          values[i] = value_at_side(space, lines + i * step, stride, side);
    }

    /// Sets the means, and returns the largest ratio. A solid on either side makes them 0.
    double set_harmonic_means(const double *below, const double *above, const Index count,
                              double *means)
    {
      return tally(Range{0, count},
                   [=](const Index i)
                   {
                     const bool in_domain = std::min(below[i], above[i]) > 0;
                     const double low = in_domain ? std::min(below[i], above[i]) : 1.;
                     const double high = in_domain ? std::max(below[i], above[i]) : 1.;
                     means[i] = (in_domain ? 2. : 0.) * low * (high / (low + high));
                     return Tally<double>{0, 0, high / low};
                   })
        .largest;
    }

    /// The harmonic means on the faces across direction `d`, as if no face were a boundary.
    Field<double> harmonic_means(const Space &space, const int d,
                                 const CoefficientField<double> &nu, double &largest_jump)
    {
      const Layout &layout = nu.layout;
      const Layout face_layout = layout.faces(d);
      const Index n_cells = layout.n_cells[d], n = layout.nodes_per_cell[d];
      const auto line_at = [&](const Index3 &line, const Index cell)
      { return nu.values->data() + layout.offset(with(line, d, cell * n)); };

      const Index3 section = with(layout.n_nodes, d, 1);
      const Index count = product(section);
      std::vector<double> beyond; // [side][line]
      for (int side = 0; side < 2; ++side)
        for_each_index(section,
                       [&](const Index3 &line)
                       {
                         beyond.push_back(value_at_side(space, line_at(line, side * (n_cells - 1)),
                                                        nu.stride(d), side));
                       });
      space.partition().across(d, {0, count}, count).import(beyond.data());

      // Side 0 is below the face, so it is the upper end of a cell or beyond the lower wall.
      const Index count_in_row = face_layout.n_nodes[0];
      const auto read_side = [&](const Index3 &row, const int side, double *values)
      {
        const double *outside = &beyond[side * count + flatten(with(row, d, 0), section)];
        if (d == 0)
        {
          values[side * n_cells] = *outside;
          values_at_side(space, line_at(row, 0), nu.stride(0), 1 - side, n_cells, n,
                         values + 1 - side);
        }
        else if (row[d] == side * n_cells)
          std::copy_n(outside, count_in_row, values);
        else
          values_at_side(space, line_at(row, row[d] - 1 + side), nu.stride(d), 1 - side,
                         count_in_row, 1, values);
      };

      Field<double> means(face_layout.size);
      const Index3 rows = with(face_layout.n_nodes, 0, count > 0 ? 1 : 0);
      const auto fill_rows = [&](const Range part)
      {
        std::vector<double> below(count_in_row), above(count_in_row);
        double largest = 1;
        for_each_index(rows, part,
                       [&](const Index3 &row)
                       {
                         read_side(row, 0, below.data());
                         read_side(row, 1, above.data());
                         largest = std::max(
                           largest, set_harmonic_means(below.data(), above.data(), count_in_row,
                                                       &means[face_layout.offset(row)]));
                       });
        return largest;
      };
      largest_jump =
        std::max(largest_jump, max_in_parallel(product(rows), 4 * count_in_row, fill_rows));
      return means;
    }
  } // namespace

  void add_face_terms(const Space &space, Coefficients<double> &coefficients)
  {
    const Boundary &boundary = space.boundary();
    for (int d = 0; d < space.dim; ++d)
    {
      const CoefficientField<double> &in_cells = coefficients.nu[d];
      CoefficientField<double> faces{in_cells.layout.faces(d), with(in_cells.repeats, d, 1)};
      Field<double> nu = harmonic_means(space, d, in_cells, coefficients.largest_jump);
      Field<double> alpha;

      // Between a cell and a solid the mean is 0, which is all that a Neumann face needs.
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const Sheet &sheet = boundary.sheets()[s];
            sheet.d == d && (boundary.part_of(sheet).kind != PartKind::solid ||
                             boundary.part_of(sheet).type != WallType::neumann))
          for_each_boundary_node(space, coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   const FaceTerms &terms = node.terms.matrix;
                                   nu[faces.offset(node.face)] = terms.nu;
                                   if (terms.alpha == 0)
                                     return;
                                   if (alpha.size() == 0)
                                     alpha = Field<double>(nu.size());
                                   alpha[faces.offset(node.face)] = terms.alpha;
                                 });
      coefficients.face_nu[d] = coefficients.face_alpha[d] = faces;
      coefficients.face_nu[d].values = std::make_shared<const Field<double>>(std::move(nu));
      if (alpha.size() > 0)
        coefficients.face_alpha[d].values = std::make_shared<const Field<double>>(std::move(alpha));
    }
    coefficients.largest_jump = space.communicator().max(coefficients.largest_jump);
  }

  template <typename Number>
  std::optional<Coefficients<Number>> rounded(const std::optional<Coefficients<double>> &exact)
  {
    if (!exact)
      return std::nullopt;
    const auto round_values = [](const SharedField<double> &field) -> SharedField<Number>
    {
      if constexpr (std::is_same_v<Number, double>)
        return field;
      else
        return field ? std::make_shared<const Field<Number>>(Field<Number>::copy_of(*field))
                     : nullptr;
    };
    const auto round = [&](const CoefficientField<double> &field) {
      return CoefficientField<Number>{field.layout, field.repeats, round_values(field.values)};
    };
    return Coefficients<Number>{convert_each(exact->nu, round),
                                convert_each(exact->face_nu, round),
                                convert_each(exact->face_alpha, round),
                                round_values(exact->reaction),
                                exact->robin,
                                exact->largest_jump,
                                exact->pieces};
  }

  template std::optional<Coefficients<float>> rounded(const std::optional<Coefficients<double>> &);
  template std::optional<Coefficients<double>> rounded(const std::optional<Coefficients<double>> &);

  Coefficients<double> make_coefficients(const Space &space, SheetValues robin,
                                         Directional<double> nu, SharedField<double> reaction)
  {
    // The operator has the weights of a radius in its ν.
    const bool needs_nodes =
      space.axes[0].is_radial() ||
      std::any_of(nu.begin(), nu.end(), [](const auto &field) { return !field.is_per_cell(); }) ||
      std::any_of(robin.begin(), robin.end(), [](const auto &alpha) { return alpha.size() > 1; });
    if (space.communicator().max(needs_nodes ? 1 : 0) > 0)
      nu = convert_each(
        nu,
        [&](const CoefficientField<double> &field) {
          return CoefficientField<double>{space.layout, {1, 1, 1}, at_nodes(field, space.layout)};
        });
    for (Index s = 0; s < length(robin); ++s)
      for (double &alpha : robin[s])
        alpha /= space.units.flux(space.boundary().sheets()[s].d);
    Coefficients<double> result{
      nu, {}, {}, std::move(reaction), std::make_shared<const SheetValues>(std::move(robin))};
    add_face_terms(space, result);
    return result;
  }
} // namespace SchwarzMG::internal
