#include "discretization/operator/coarsening.h"

#include "discretization/pieces/piece_matrix.h"
#include "discretization/space/cell_interpolation.h"
#include "discretization/space/cell_products.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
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

  Coefficients<double> coarsen(const Space &fine, const Coefficients<double> &coefficients,
                               const Space &coarse, const CoarseNu rule)
  {
    const Matrix hats = averaging_matrix(fine.reference.rule, coarse.reference.rule);
    const auto convert = [&](const SharedField<double> &field,
                             const CoarseNu how) -> SharedField<double>
    {
      if (!field)
        return nullptr;
      const auto multiplied = [&](const Matrix &matrix)
      {
        Field<double> result(coarse.layout.size);
        multiply_cells(fine, *field, matrix, coarse.layout, result);
        return result;
      };
      Field<double> nodes = multiplied(hats);
      if (how == CoarseNu::interpolated)
        assign(
          nodes,
          [](const double mean, const double value)
          { return std::min(std::max(value, mean / 2), 2 * mean); },
          nodes, multiplied(lagrange(fine.reference.rule.points, coarse.reference.rule.points)));
      return std::make_shared<const Field<double>>(std::move(nodes));
    };
    const auto convert_nu = [&](const CoefficientField<double> &nu)
    {
      return nu.is_per_cell()
               ? CoefficientField<double>{nu.layout, coarse.layout.nodes_per_cell, nu.values}
               : CoefficientField<double>{coarse.layout, {1, 1, 1}, convert(nu.values, rule)};
    };

    CellInterpolation on_face(fine.dim - 1, hats);
    const Index per_face = product(fine.layout.nodes_per_cell) / fine.reference.n;
    SheetValues robin;
    for (const std::vector<double> &alpha : *coefficients.robin)
    {
      robin.push_back(alpha.size() == 1 ? alpha : std::vector<double>());
      for (auto face = alpha.begin(); alpha.size() > 1 && face != alpha.end(); face += per_face)
        for (const double mean : on_face({face, face + per_face}))
          robin.back().push_back(mean);
    }

    Coefficients<double> result{convert_each(coefficients.nu, convert_nu),
                                {},
                                {},
                                convert(coefficients.reaction, CoarseNu::averaged),
                                std::make_shared<const SheetValues>(std::move(robin))};
    add_face_terms(coarse, result);
    if (coefficients.pieces)
      result.pieces =
        std::make_shared<const PieceMatrix>(coarse, result, coefficients.pieces->forms);
    return result;
  }
} // namespace SchwarzMG::internal
