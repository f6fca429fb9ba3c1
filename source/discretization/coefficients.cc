#include "discretization/coefficients.h"

#include "discretization/boundary_nodes.h"
#include "discretization/cell_interpolation.h"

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
      for_each_index(face_layout.n_nodes,
                     [&](const Index3 &face)
                     {
                       const Index f = face[d];
                       const Index position = flatten(with(face, d, 0), section);
                       const double below =
                         f == 0 ? beyond[0][position] : side_value(face, f - 1, 1);
                       const double above =
                         f == n_cells ? beyond[1][position] : side_value(face, f, 0);
                       const auto [low, high] = std::minmax(below, above);
                       if (!(low > 0))
                         return;
                       means[face_layout.offset(face)] = 2 * low * (high / (low + high));
                       if (high > largest_jump * low)
                         largest_jump = high / low;
                     });
      return means;
    }

    void add_face_terms(const Space &space, Coefficients<double> &coefficients)
    {
      const Boundary &boundary = *coefficients.boundary;
      for (int d = 0; d < space.dim; ++d)
      {
        const Layout faces = space.layout.faces(d);
        Field<double> nu = harmonic_means(space, d, *coefficients.nu[d], coefficients.largest_jump);
        Field<double> alpha;
        for (Index s = 0; s < length(boundary.sheets()); ++s)
          if (boundary.sheets()[s].d == d)
            for_each_boundary_node(space, boundary, &coefficients, s,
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

    /// Applies `convert` to ν in each direction, once for directions that share a field.
    template <typename Number, typename Convert>
    std::array<SharedField<Number>, 3> convert_each(const std::array<SharedField<double>, 3> &nu,
                                                    const Convert &convert)
    {
      std::array<SharedField<Number>, 3> result;
      for (int d = 0; d < 3; ++d)
      {
        const auto first = std::find(nu.begin(), nu.end(), nu[d]) - nu.begin();
        result[d] = first < d ? result[first] : convert(nu[d]);
      }
      return result;
    }
  } // namespace

  template <typename Number>
  Coefficients<Number> rounded(const Coefficients<double> &exact)
  {
    const auto round = [](const SharedField<double> &field) -> SharedField<Number>
    {
      if constexpr (std::is_same_v<Number, double>)
        return field;
      else
        return field ? std::make_shared<const Field<Number>>(Field<Number>::copy_of(*field))
                     : nullptr;
    };
    return {convert_each<Number>(exact.nu, round),
            convert_each<Number>(exact.face_nu, round),
            convert_each<Number>(exact.face_alpha, round),
            round(exact.reaction),
            exact.boundary,
            exact.robin,
            exact.largest_jump};
  }

  template Coefficients<float> rounded(const Coefficients<double> &);
  template Coefficients<double> rounded(const Coefficients<double> &);

  Coefficients<double> make_coefficients(const Space &space, const Boundary &boundary,
                                         SheetValues robin,
                                         const std::array<SharedField<double>, 3> &nu,
                                         SharedField<double> reaction)
  {
    for (Index s = 0; s < length(robin); ++s)
      for (double &alpha : robin[s])
        alpha /= space.domain.units.flux(boundary.sheets()[s].d);
    Coefficients<double> result{nu,        {},
                                {},        std::move(reaction),
                                &boundary, std::make_shared<const SheetValues>(std::move(robin))};
    add_face_terms(space, result);
    return result;
  }

  Coefficients<double> coarsen(const Space &fine, const Coefficients<double> &coefficients,
                               const Space &coarse)
  {
    const Matrix hats = averaging_matrix(fine.reference.rule, coarse.reference.rule);
    CellInterpolation in_cell(fine.dim, hats);
    std::vector<double> values(product(fine.layout.nodes_per_cell));
    const auto average = [&](const SharedField<double> &field) -> SharedField<double>
    {
      if (!field)
        return nullptr;
      Field<double> nodes(coarse.layout.size);
      for_each_index(fine.layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       read_cell(fine.layout, *field, cell, values.data());
                       write_cell(coarse.layout, nodes, cell, in_cell(values).data());
                     });
      return std::make_shared<const Field<double>>(std::move(nodes));
    };

    CellInterpolation on_face(fine.dim - 1, hats);
    const Index per_face = length(values) / fine.reference.n;
    SheetValues robin;
    for (const std::vector<double> &alpha : *coefficients.robin)
    {
      robin.push_back(alpha.size() == 1 ? alpha : std::vector<double>());
      for (auto face = alpha.begin(); alpha.size() > 1 && face != alpha.end(); face += per_face)
        for (const double mean : on_face({face, face + per_face}))
          robin.back().push_back(mean);
    }

    Coefficients<double> result{convert_each<double>(coefficients.nu, average),
                                {},
                                {},
                                average(coefficients.reaction),
                                coefficients.boundary,
                                std::make_shared<const SheetValues>(std::move(robin))};
    add_face_terms(coarse, result);
    return result;
  }
} // namespace SchwarzMG::internal
