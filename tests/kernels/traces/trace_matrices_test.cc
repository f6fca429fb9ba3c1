#include "kernels/traces/trace_matrices.h"
#include "support/random.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    template <typename Number>
    void check_trace_products(const int dim, const int degree, const FluxRows kind)
    {
      Random random(degree);
      const Index n = n_piece_modes(dim, degree), size = TraceMatrices::padded_size(dim, degree);
      std::array<Block, 2> given;
      for (Block &block : given)
      {
        block.reinit(n, size);
        std::generate(block[0], block[n], [&] { return random.real(); });
      }
      TraceMatrices matrices(dim, degree, {kind, kind});
      for (const Index number : {0, 1})
        matrices.set(number, given[number], given[1 - number], 0, 1);

      const std::array<Block, 2> halves = {matrices.values(0), matrices.fluxes(0)};
      std::vector<double> modes(Block::padded(n)), loads(2 * size),
        row = modes, trace = loads, exact_row = modes, exact_trace = loads;
      std::generate_n(modes.begin(), n, [&] { return random.real(); });
      for (int half = 0; half < 2; ++half)
        for (Index i = 0; i < halves[half].n_rows(); ++i)
        {
          loads[half * size + i] = random.real();
          for (Index j = 1; j < n; ++j)
          {
            exact_trace[half * size + i] += halves[half][i][j] * modes[j];
            exact_row[j] += halves[half][i][j] * loads[half * size + i];
          }
        }
      matrices.vmult<Number>(0, trace.data(), modes.data());
      matrices.Tvmult_add<Number>(0, row.data(), loads.data());
      EXPECT_LT(relative_difference(trace, exact_trace), kernel_tolerance<Number>);
      EXPECT_LT(relative_difference(row, exact_row), kernel_tolerance<Number>);
    }
  } // namespace

  TEST(TraceMatrices, MultiplyAsPlainLoopsDo)
  {
    for (const int dim : {2, 3})
      for (int degree = 1; degree <= highest_piece_degree; ++degree)
        for (const FluxRows kind : {FluxRows::none, FluxRows::below, FluxRows::all})
        {
          SCOPED_TRACE(testing::Message() << dim << "D, degree " << degree);
          check_trace_products<float>(dim, degree, kind);
          check_trace_products<double>(dim, degree, kind);
        }
  }
} // namespace SchwarzMG::tests
