// Each fast kernel against plain loops, for every line length and both precisions.

#include "discretization/axis.h"
#include "kernels/interpolation_sweep.h"
#include "kernels/modal_transform.h"
#include "kernels/transpose.h"
#include "support/random.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// The matrix times each line of data[node][line].
    template <typename Data>
    std::vector<double> multiply(const Matrix &matrix, const Data &data)
    {
      const Index width = length(data) / matrix.n_columns();
      std::vector<double> result(matrix.n_rows() * width);
      for (Index i = 0; i < matrix.n_rows(); ++i)
        for (Index j = 0; j < matrix.n_columns(); ++j)
          for (Index line = 0; line < width; ++line)
            result[i * width + line] += matrix(i, j) * data[j * width + line];
      return result;
    }

    template <typename Number>
    std::vector<double> plus(std::vector<double> a, const Buffer<Number> &b)
    {
      std::transform(a.begin(), a.end(), b.data(), a.begin(), std::plus<>());
      return a;
    }

    Modes random_modes(Random &random, const Index m, const bool has_parity)
    {
      Modes modes{{}, Matrix(m, m), has_parity};
      for (Index mode = 0; mode < m; ++mode)
      {
        modes.eigenvalues.push_back(mode == 0 ? 0 : random.real(1, 2));
        for (Index i = 0; i < m; ++i)
        {
          const Index mirror = m - 1 - i;
          const double sign = mode % 2 == 0 ? 1 : -1;
          modes.vectors(mode, i) = !has_parity || i < mirror ? random.real()
                                   : i > mirror              ? sign * modes.vectors(mode, mirror)
                                                             : (1 + sign) / 2;
        }
      }
      return modes;
    }

    template <typename Number>
    class Kernels : public testing::Test
    {
    protected:
      Random random{1};
    };

    using Precisions = testing::Types<float, double>;
    TYPED_TEST_SUITE(Kernels, Precisions, );
  } // namespace

  TYPED_TEST(Kernels, TransposePutsOneRowInEachLane)
  {
    constexpr Index width = lanes<TypeParam>;
    constexpr Index row = 3 * width;
    const auto rows = this->random.template buffer<TypeParam>(width * row);
    Buffer<TypeParam> lines(rows.size());
    Buffer<TypeParam> back(rows.size());
    rows_to_lines(row_group<const TypeParam>(0, width, nullptr,
                                             [&](const Index r) { return rows.data() + r * row; }),
                  row, lines.data());
    lines_to_rows(
      lines.data(),
      row_group<TypeParam>(0, width, nullptr, [&](const Index r) { return back.data() + r * row; }),
      row);
    for (Index i = 0; i < rows.size(); ++i)
    {
      ASSERT_EQ(lines[i % row * width + i / row], rows[i]);
      ASSERT_EQ(back[i], rows[i]);
    }
  }

  TYPED_TEST(Kernels, ModalTransformEqualsPlainProducts)
  {
    Random &random = this->random;
    for (const bool has_parity : {false, true})
      for (Index m = 2; m <= 99; ++m)
      {
        SCOPED_TRACE(testing::Message() << "length " << m << ", parity " << has_parity);
        const Modes modes = random_modes(random, m, has_parity);
        const Index n_lines = random.integer(1, 9);
        const Index width = n_lines * lanes<TypeParam>;
        std::vector<double> weights;
        std::vector<Index> offsets;
        Matrix backward = modes.vectors.transposed();
        for (Index i = 0; i < m; ++i)
        {
          weights.push_back(has_parity && 2 * i >= m ? weights[m - 1 - i] : random.real(0.1, 1));
          offsets.push_back(i * width);
          for (Index mode = 0; mode < m; ++mode)
            backward(i, mode) *= weights[i];
        }
        const auto transform = ModalTransform<TypeParam>::create(modes, weights);
        const auto in = random.buffer<TypeParam>(m * width);
        Buffer<TypeParam> out(in.size());
        const Lines<const TypeParam> source{in.data(), offsets.data(), lanes<TypeParam>};
        const Lines<TypeParam> target{out.data(), offsets.data(), lanes<TypeParam>};

        std::vector<double> modal = multiply(modes.vectors, in);
        transform->to_modes(source, target, n_lines);
        EXPECT_LT(relative_difference(out, modal), kernel_tolerance<TypeParam>);

        std::vector<double> expected = plus(multiply(backward, in), out);
        transform->add_from_modes(source, target, n_lines);
        EXPECT_LT(relative_difference(out, expected), kernel_tolerance<TypeParam>);

        // The first lane has no shift, so its mode 0 is in the null space.
        Buffer<TypeParam> shifts(width);
        std::generate_n(shifts.data() + 1, width - 1, [&] { return random.real(1, 2); });
        for (Index i = 0; i < length(modal); ++i)
          modal[i] = i == 0 ? 0 : modal[i] / (modes.eigenvalues[i / width] + shifts[i % width]);
        expected = plus(multiply(backward, modal), out);
        transform->add_solution(source, target, n_lines, shifts.data(), lanes<TypeParam>);
        EXPECT_LT(relative_difference(out, expected), kernel_tolerance<TypeParam>);
      }
  }

  TYPED_TEST(Kernels, InterpolationSweepEqualsPlainProducts)
  {
    constexpr Index width = 2 * lanes<TypeParam>;
    for (int fine = 1; fine <= max_degree; ++fine)
      for (int coarse = 1; coarse <= fine; ++coarse)
        if (InterpolationSweep<TypeParam>::supports(fine, coarse))
        {
          SCOPED_TRACE(testing::Message() << "degrees " << fine << " and " << coarse);
          const Matrix matrix = lagrange(quadrature_rule(Basis::gauss_lobatto, coarse + 1).points,
                                         quadrature_rule(Basis::gauss, fine + 1).points);
          const InterpolationSweep<TypeParam> sweep(matrix);
          auto few = this->random.template buffer<TypeParam>((coarse + 1) * width);
          auto many = this->random.template buffer<TypeParam>((fine + 1) * width);

          const std::vector<double> refined = plus(multiply(matrix, few), many);
          sweep.refine({few.data(), width, lanes<TypeParam>},
                       {many.data(), width, lanes<TypeParam>}, 2, true);
          EXPECT_LT(relative_difference(many, refined), kernel_tolerance<TypeParam>);
          sweep.coarsen({many.data(), width, lanes<TypeParam>},
                        {few.data(), width, lanes<TypeParam>}, 2);
          EXPECT_LT(relative_difference(few, multiply(matrix.transposed(), many)),
                    kernel_tolerance<TypeParam>);
        }
  }

  TYPED_TEST(Kernels, StiffnessSweepEqualsTheMatrixOfAnAxis)
  {
    using Number = TypeParam;
    constexpr Index width = 2 * lanes<Number>;
    for (unsigned int degree = 1; degree <= max_degree; ++degree)
      for (const Basis basis : {Basis::gauss_lobatto, Basis::gauss})
        for (const bool variable : {false, true})
        {
          SCOPED_TRACE(testing::Message() << "degree " << degree << ", variable " << variable);
          const Axis axis{ReferenceCell({degree, basis}),
                          {0.5, 0.3, 0.8},
                          {{{WallType::dirichlet}, {WallType::robin, 3}}},
                          2};
          const Index n = axis.reference.n;
          const std::array<double, 3> cell_nu = {variable ? 2. : 1., variable ? 0.5 : 1.,
                                                 variable ? 3. : 1.};
          const auto face_nu = [&](const Index f) { return variable ? 1 + 0.25 * f : 1.; };
          const auto terms = [&](const Index f) {
            return FaceTerms{face_nu(f) * axis.terms(f).nu, face_nu(f) * axis.terms(f).alpha};
          };
          Matrix matrix(3 * n, 3 * n);
          for (Index i = 0; i < 3 * n; ++i)
            for (Index j = 0; j < 3 * n; ++j)
              matrix(i, j) =
                axis.stiffness(i, j, {cell_nu[i / n], {terms(i / n), terms(i / n + 1)}}) /
                axis.mass(i);

          std::vector<CellFactors<Number>> cells;
          std::vector<FaceFactors<Number>> faces;
          for (const double h : axis.widths)
            cells.push_back({Number(h / 2), Number(4 / (h * h))});
          Buffer<Number> nu(3 * n * width);
          Buffer<Number> nu_on_faces(4 * width);
          for (Index f = 0; f < 4; ++f)
          {
            const FaceFactors<double> face = axis.face(f);
            faces.push_back({Number(face.penalty), Number(face.lower_slope),
                             Number(face.upper_slope), Number(face.share)});
            std::fill_n(&nu_on_faces[f * width], width, face_nu(f));
          }
          for (Index i = 0; i < nu.size(); ++i)
            nu[i] = cell_nu[i / (n * width)];

          const auto in = this->random.template buffer<Number>(nu.size());
          Buffer<Number> out(in.size());
          Buffer<Number> below(2 * width);
          const Buffer<Number> above(2 * width);
          const StiffnessSweep<Number> sweep(axis.reference.derivative, axis.reference.traces,
                                             axis.reference.rule.weights);
          sweep.apply({2, 3, cells.data(), faces.data(), in.data(), width, out.data(), width, false,
                       below.data(), above.data(), variable ? nu.data() : nullptr,
                       nu_on_faces.data(), nullptr, width});
          EXPECT_LT(relative_difference(out, multiply(matrix, in)), kernel_tolerance<Number>);

          Buffer<Number> top(2 * width);
          sweep.trace(in.data() + 2 * n * width, width, 2, 1, top.data());
          EXPECT_LT(relative_difference(top, below), kernel_tolerance<Number>);
        }
  }
} // namespace SchwarzMG::tests
