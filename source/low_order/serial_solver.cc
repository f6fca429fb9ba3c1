#include "low_order/inner_cg.h"
#include "low_order/sparse_solver.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct SerialThresholds
    {
      /// Looser inner solves vary too much from step to step for the outer CG on stretched pores.
      static constexpr double reduction = 1e-3;

      /// The steps grow with the nodes along the box. This only ends a breakdown.
      static constexpr Index most_steps = 10000;
    };

    /// The factor is (D + L) D⁻¹ (D + Lᵀ), with L from the matrix. On a 7-point stencil it is
    /// IC(0).
    class SerialSolver final : public SparseSolver
    {
    public:
      SerialSolver(const SparseRows &rows, const Communicator &communicator)
        : matrix(rows), inverse_pivots(rows.own.size()), load(rows.own.size()),
          solution(load.size()), cg(communicator, load.size(), SerialThresholds::reduction)
      {
        for (Index i = 0; i < load.size(); ++i)
          inverse_pivots[i] = 1 / (matrix.values[matrix.starts[i]] -
                                   sum(i, [&](const Index j, const double a)
                                       { return j < i ? a * a * inverse_pivots[j] : 0.; }));
      }

      void apply(double *values) override
      {
        std::copy_n(values, load.size(), load.data());
        const auto multiply = [this](Buffer<double> &q, const Buffer<double> &p)
        {
          for (Index i = 0; i < p.size(); ++i)
            q[i] = sum(i, [&](const Index j, const double a) { return a * p[j]; });
          return dot(p, q);
        };
        const auto substitute = [this](Buffer<double> &z, const Buffer<double> &r)
        {
          for (Index i = 0; i < r.size(); ++i)
            z[i] = inverse_pivots[i] * (r[i] - sum(i, [&](const Index j, const double a)
                                                   { return j < i ? a * z[j] : 0.; }));
          for (Index i = r.size() - 1; i >= 0; --i)
            z[i] -= inverse_pivots[i] *
                    sum(i, [&](const Index j, const double a) { return j > i ? a * z[j] : 0.; });
        };
        cg.solve(solution, load, SerialThresholds::most_steps, multiply, substitute);
        std::copy_n(solution.data(), solution.size(), values);
      }

    private:
      /// Of `term(column, entry)` over a row.
      template <typename Term>
      double sum(const Index row, const Term &term) const
      {
        double total = 0;
        for (Index entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry)
          total += term(matrix.columns[entry], matrix.values[entry]);
        return total;
      }

      const SparseRows matrix;
      Buffer<double> inverse_pivots, load, solution;
      InnerCg cg;
    };
  } // namespace

  std::unique_ptr<SparseSolver> make_serial_solver(const SparseRows &rows,
                                                   const Communicator &communicator)
  {
    return std::make_unique<SerialSolver>(rows, communicator);
  }
} // namespace SchwarzMG::internal
