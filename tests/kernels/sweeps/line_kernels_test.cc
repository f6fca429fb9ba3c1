// Each fast kernel against plain loops, for every line length and both precisions.

#include "discretization/space/axis.h"
#include "kernels/simd/transpose.h"
#include "kernels/sweeps/interpolation_sweep.h"
#include "kernels/sweeps/modal_transform.h"
#include "kernels/sweeps/stiffness_sweep.h"
#include "support/per_width.h"
#include "support/random.h"

namespace SchwarzMG::tests::SCHWARZMG_WIDTH
{
  using namespace internal::SCHWARZMG_WIDTH;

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
    class OF_WIDTH(Kernels) : public testing::Test
    {
    protected:
      Random random{1};
    };

    using Precisions = testing::Types<float, double>;
    SCHWARZMG_EXPANDED(TYPED_TEST_SUITE, OF_WIDTH(Kernels), Precisions, );
  } // namespace

  TYPED_WIDTH_TEST(Kernels, TransposePutsOneRowInEachLane)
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

  TYPED_WIDTH_TEST(Kernels, ModalTransformEqualsPlainProducts)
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
        const auto scales = random.buffer<TypeParam>(in.size());
        std::vector<double> scaled(in.size());
        std::transform(in.data(), in.data() + in.size(), scales.data(), scaled.begin(),
                       std::multiplies<>());
        transform->to_modes(source, target, n_lines, scales.data());
        EXPECT_LT(relative_difference(out, multiply(modes.vectors, scaled)),
                  kernel_tolerance<TypeParam>);
        transform->to_modes(source, target, n_lines, nullptr);
        EXPECT_LT(relative_difference(out, modal), kernel_tolerance<TypeParam>);

        const Index first_fresh = random.integer(0, m);
        const Range fresh = {first_fresh, random.integer(first_fresh, m)};
        const auto added_to_old = [&](const std::vector<double> &change)
        {
          std::fill(&out[fresh.begin * width], &out[fresh.end * width], 0);
          std::vector<double> sum = plus(change, out);
          std::fill(&out[fresh.begin * width], &out[fresh.end * width], NAN);
          return sum;
        };
        std::vector<double> expected = added_to_old(multiply(backward, in));
        transform->add_from_modes(source, target, n_lines, fresh);
        EXPECT_LT(relative_difference(out, expected), kernel_tolerance<TypeParam>);

        // The first lane has no shift, so its mode 0 is in the null space.
        Buffer<TypeParam> shifts(width);
        std::generate_n(shifts.data() + 1, width - 1, [&] { return random.real(1, 2); });
        for (Index i = 0; i < length(modal); ++i)
          modal[i] = i == 0 ? 0 : modal[i] / (modes.eigenvalues[i / width] + shifts[i % width]);
        expected = added_to_old(multiply(backward, modal));
        transform->add_solution(source, target, n_lines, shifts.data(), lanes<TypeParam>, fresh);
        EXPECT_LT(relative_difference(out, expected), kernel_tolerance<TypeParam>);
      }
  }

  TYPED_WIDTH_TEST(Kernels, OverlappingLinesAddUp)
  {
    constexpr Index width = lanes<TypeParam>;
    constexpr Index n_lines = 6;
    for (Index m = 4; m <= 45; ++m)
    {
      SCOPED_TRACE(m);
      const auto transform = ModalTransform<TypeParam>::create(random_modes(this->random, m, true),
                                                               std::vector<double>(m, 1.));
      const Index step = (m - 2) * width;
      std::vector<Index> offsets;
      for (Index i = 0; i < m; ++i)
        offsets.push_back(i * width);
      const auto in = this->random.template buffer<TypeParam>(n_lines * step + 2 * width);
      const std::vector<TypeParam> ones(width, 1);
      const auto shifts = Buffer<TypeParam>::copy_of(ones);

      Buffer<TypeParam> one_by_one(in.size());
      for (Index line = 0; line < n_lines; ++line)
        transform->add_solution({&in[line * step], offsets.data(), 0},
                                {&one_by_one[line * step], offsets.data(), 0}, 1, shifts.data(), 0,
                                {});
      Buffer<TypeParam> together(in.size());
      std::fill(&together[2 * width], &together[in.size()], NAN);
      transform->add_solution({in.data(), offsets.data(), step},
                              {together.data(), offsets.data(), step}, n_lines, shifts.data(), 0,
                              {2, m});
      EXPECT_LT(relative_difference(together, one_by_one), kernel_tolerance<TypeParam>);
    }
  }

  TYPED_WIDTH_TEST(Kernels, InterpolationSweepEqualsPlainProducts)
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

  TYPED_WIDTH_TEST(Kernels, StiffnessSweepEqualsTheMatrixOfAnAxis)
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
          const Buffer<Number> wall(2 * width);
          Buffer<Number> state(vectors_per_state * width);
          const StiffnessSweep<Number> sweep(axis.reference.derivative, axis.reference.traces,
                                             axis.reference.rule.weights);
          const auto run =
            [&](const Index first, const Index count, const Number *below, const Number *above)
          {
            const Index offset = first * n * width;
            sweep.apply({2, count, &cells[first], &faces[first], &in[offset], width, &out[offset],
                         width, false, below, above, state.data(), variable ? &nu[offset] : nullptr,
                         width, n * width, &nu_on_faces[first * width], nullptr, width});
          };
          const auto expect_product = [&]
          {
            EXPECT_LT(relative_difference(out, multiply(matrix, in)), kernel_tolerance<Number>);
            out.set_zero();
          };
          run(0, 3, wall.data(), wall.data());
          expect_product();

          run(0, 1, wall.data(), nullptr);
          run(1, 2, nullptr, wall.data());
          expect_product();

          Buffer<Number> trace(2 * width);
          sweep.trace(&in[2 * n * width], width, 2, 0, trace.data());
          run(0, 2, wall.data(), trace.data());
          sweep.trace(&in[n * width], width, 2, 1, trace.data());
          run(2, 1, trace.data(), wall.data());
          expect_product();
        }
  }
} // namespace SchwarzMG::tests::SCHWARZMG_WIDTH
