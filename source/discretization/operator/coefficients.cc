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

  namespace
  {
    /// value_at_side() for `count` lines that start `step` apart.
    void values_at_side(const Space &space, const double *lines, const Index stride, const int side,
                        const Index count, const Index step, double *values)
    {
      if (space.reference.element.basis == Basis::gauss_lobatto)
        for (Index i = 0; i < count; ++i)
          values[i] = lines[i * step + side * (space.reference.n - 1) * stride];
      else
        for (Index i = 0; i < count; ++i)
          values[i] = value_at_side(space, lines + i * step, stride, side);
    }

    /// The harmonic means on the faces across direction `d`, as if no face were a boundary.
    Field<double> harmonic_means(const Space &space, const int d, const Field<double> &nu,
                                 double &largest_jump)
    {
      const Layout &layout = space.layout;
      const Layout face_layout = layout.faces(d);
      const Index n_cells = layout.n_cells[d];
      const auto side_value = [&](const Index3 &line, const Index cell, const int side)
      {
        return value_at_side(space,
                             nu.data() + layout.offset(with(line, d, cell * space.reference.n)),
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

      Field<double> means(face_layout.size);
      const Index count_in_row = face_layout.n_nodes[0];
      std::array<std::vector<double>, 2> sides;
      sides.fill(std::vector<double>(count_in_row));
      for_each_index(
        with(face_layout.n_nodes, 0, count > 0 ? 1 : 0),
        [&](const Index3 &row)
        {
          for (int side = 0; side < 2; ++side)
          {
            // Side 0 is below the face, so it is the upper end of a cell or beyond the lower wall.
            const double *outside = &beyond[side][flatten(with(row, d, 0), section)];
            double *values = sides[side].data();
            if (d == 0)
            {
              values[side * n_cells] = *outside;
              values_at_side(space, nu.data() + layout.offset(row), 1, 1 - side, n_cells,
                             space.reference.n, values + 1 - side);
            }
            else if (row[d] == side * n_cells)
              std::copy_n(outside, count_in_row, values);
            else
              values_at_side(space,
                             nu.data() +
                               layout.offset(with(row, d, (row[d] - 1 + side) * space.reference.n)),
                             layout.stride(d), 1 - side, count_in_row, 1, values);
          }
          const auto mean_at = [below = sides[0].data(), above = sides[1].data(),
                                out = means.data() + face_layout.offset(row)](const Index i)
          {
            const bool is_open = std::min(below[i], above[i]) > 0;
            const double low = is_open ? std::min(below[i], above[i]) : 1.;
            const double high = is_open ? std::max(below[i], above[i]) : 1.;
            out[i] = (is_open ? 2. : 0.) * low * (high / (low + high));
            return Tally<double>{0, 0, high / low};
          };
          largest_jump = std::max(largest_jump, tally(count_in_row, mean_at).largest);
        });
      return means;
    }
  } // namespace

  void add_face_terms(const Space &space, Coefficients<double> &coefficients)
  {
    const Boundary &boundary = space.boundary();
    for (int d = 0; d < space.dim; ++d)
    {
      const Layout faces = space.layout.faces(d);
      Field<double> nu = harmonic_means(space, d, *coefficients.nu[d], coefficients.largest_jump);
      Field<double> alpha;
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (boundary.sheets()[s].d == d)
          for_each_boundary_node(space, coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   const FaceTerms &terms = node.terms.matrix;
                                   nu[faces.offset(node.face)] = terms.nu;
                                   if (terms.alpha == 0)
                                     return;
                                   if (alpha.size() == 0)
                                     alpha = Field<double>(faces.size);
                                   alpha[faces.offset(node.face)] = terms.alpha;
                                 });
      coefficients.face_nu[d] = std::make_shared<const Field<double>>(std::move(nu));
      if (alpha.size() > 0)
        coefficients.face_alpha[d] = std::make_shared<const Field<double>>(std::move(alpha));
    }
    coefficients.largest_jump = space.communicator().max(coefficients.largest_jump);
  }

  template <typename Number>
  std::optional<Coefficients<Number>> rounded(const std::optional<Coefficients<double>> &exact)
  {
    if (!exact)
      return std::nullopt;
    const auto round = [](const SharedField<double> &field) -> SharedField<Number>
    {
      if constexpr (std::is_same_v<Number, double>)
        return field;
      else
        return field ? std::make_shared<const Field<Number>>(Field<Number>::copy_of(*field))
                     : nullptr;
    };
    return Coefficients<Number>{convert_each<Number>(exact->nu, round),
                                convert_each<Number>(exact->face_nu, round),
                                convert_each<Number>(exact->face_alpha, round),
                                round(exact->reaction),

                                exact->robin,
                                exact->largest_jump,
                                exact->pieces};
  }

  template std::optional<Coefficients<float>> rounded(const std::optional<Coefficients<double>> &);
  template std::optional<Coefficients<double>> rounded(const std::optional<Coefficients<double>> &);

  Coefficients<double> make_coefficients(const Space &space, SheetValues robin,
                                         const std::array<SharedField<double>, 3> &nu,
                                         SharedField<double> reaction)
  {
    for (Index s = 0; s < length(robin); ++s)
      for (double &alpha : robin[s])
        alpha /= space.units.flux(space.boundary().sheets()[s].d);
    Coefficients<double> result{
      nu, {}, {}, std::move(reaction), std::make_shared<const SheetValues>(std::move(robin))};
    add_face_terms(space, result);
    return result;
  }
} // namespace SchwarzMG::internal
