// Usage: hypre_peer CELLS DIFFUSIVITY TOLERANCE pfmg RELAXATION RAP SKIP SWEEPS
//        hypre_peer CELLS DIFFUSIVITY TOLERANCE amg AGGRESSIVE_LEVELS THRESHOLD
//
// Solves -div(ν grad u) = 1 on the unit cube, with u = 0 on the walls, by 7-point finite volumes
// and hypre's conjugate gradients. A cell with ν = 0 is an insulating solid. Prints JSON.
//
// RELAXATION is 1 for weighted Jacobi or 2 for red-black Gauss-Seidel, RAP is 0 for Galerkin coarse
// operators or 1 for 7-point ones, and SKIP is 1 to leave out the relaxation on isotropic levels.

#include "base/stopwatch.h"
#include "input/syntax/formula.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <HYPRE_struct_ls.h>

#include <iomanip>
#include <iostream>
#include <numeric>

namespace
{
  using namespace SchwarzMG::internal;

  constexpr int most_iterations = 150;

  /// The rows of the cells [z][y][x]. A solid's is the identity.
  struct System
  {
    System(const int n, const std::string &diffusivity) : n(n), size(Index(n) * n * n), b(size)
    {
      const double h = 1. / n;
      std::vector<double> centres(n), nu(size);
      for (int i = 0; i < n; ++i)
        centres[i] = (i + 0.5) * h;
      Formula(diffusivity, {}, {"x", "y", "z"}).evaluate({centres, centres, centres}, nu.data());

      const Index3 strides = dense_strides({n, n, n});
      stencils.resize(4 * size);
      Index i = 0;
      for_each_index({n, n, n},
                     [&](const Index3 &cell)
                     {
                       b[i] = nu[i] > 0 ? h * h * h : 0;
                       stencils[4 * i] = nu[i] > 0 ? 0 : h;
                       for (int d = 0; d < 3 && nu[i] > 0; ++d)
                       {
                         stencils[4 * i] += 2 * h * nu[i] * ((cell[d] == 0) + (cell[d] == n - 1));
                         if (cell[d] == 0)
                           continue;
                         const Index below = i - strides[d];
                         const double conductance = 2 * h * nu[i] * nu[below] / (nu[i] + nu[below]);
                         stencils[4 * i + 1 + d] = -conductance;
                         stencils[4 * i] += conductance;
                         stencils[4 * below] += conductance;
                       }
                       ++i;
                     });
    }

    /// hypre's own figure can be 0 after a breakdown.
    double relative_residual(const std::vector<double> &u) const
    {
      const Index3 strides = dense_strides({n, n, n});
      std::vector<double> r = b;
      for (Index i = 0; i < size; ++i)
      {
        r[i] -= stencils[4 * i] * u[i];
        for (int d = 0; d < 3; ++d)
          if (const double entry = stencils[4 * i + 1 + d]; entry != 0)
          {
            r[i] -= entry * u[i - strides[d]];
            r[i - strides[d]] -= entry * u[i];
          }
      }
      return std::sqrt(std::inner_product(r.begin(), r.end(), r.begin(), 0.) /
                       std::inner_product(b.begin(), b.end(), b.begin(), 0.));
    }

    int n;
    Index size;
    std::vector<double> stencils; ///< [cell][itself, below in x, y, z]
    std::vector<double> b;
  };

  struct Outcome
  {
    HYPRE_Int n_iterations = 0;
    double solve_seconds = 0;
    std::vector<double> u; ///< Of all cells from PFMG, and of the open ones from BoomerAMG.
  };

  Outcome solve_by_pfmg(System &system, const double tolerance, const std::vector<double> &options)
  {
    std::array<HYPRE_Int, 3> first = {}, last = {system.n - 1, system.n - 1, system.n - 1};
    HYPRE_StructGrid grid = nullptr;
    HYPRE_StructGridCreate(MPI_COMM_SELF, 3, &grid);
    HYPRE_StructGridSetExtents(grid, first.data(), last.data());
    HYPRE_StructGridAssemble(grid);

    HYPRE_StructStencil stencil = nullptr;
    HYPRE_StructStencilCreate(3, 4, &stencil);
    std::array<HYPRE_Int, 4> entries = {0, 1, 2, 3};
    for (const HYPRE_Int entry : entries)
    {
      std::array<HYPRE_Int, 3> offset = {-(entry == 1), -(entry == 2), -(entry == 3)};
      HYPRE_StructStencilSetElement(stencil, entry, offset.data());
    }
    HYPRE_StructMatrix matrix = nullptr;
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    HYPRE_StructMatrixSetBoxValues(matrix, first.data(), last.data(), 4, entries.data(),
                                   system.stencils.data());
    HYPRE_StructMatrixAssemble(matrix);

    HYPRE_StructVector b = nullptr, u = nullptr;
    for (HYPRE_StructVector *vector : {&b, &u})
    {
      HYPRE_StructVectorCreate(MPI_COMM_SELF, grid, vector);
      HYPRE_StructVectorInitialize(*vector);
      if (vector == &b)
        HYPRE_StructVectorSetBoxValues(b, first.data(), last.data(), system.b.data());
      HYPRE_StructVectorAssemble(*vector);
    }

    HYPRE_StructSolver cycle = nullptr, cg = nullptr;
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &cycle);
    HYPRE_StructPFMGSetMaxIter(cycle, 1);
    HYPRE_StructPFMGSetTol(cycle, 0);
    HYPRE_StructPFMGSetZeroGuess(cycle);
    HYPRE_StructPFMGSetRelaxType(cycle, static_cast<HYPRE_Int>(options.at(0)));
    HYPRE_StructPFMGSetRAPType(cycle, static_cast<HYPRE_Int>(options.at(1)));
    HYPRE_StructPFMGSetSkipRelax(cycle, static_cast<HYPRE_Int>(options.at(2)));
    HYPRE_StructPFMGSetNumPreRelax(cycle, static_cast<HYPRE_Int>(options.at(3)));
    HYPRE_StructPFMGSetNumPostRelax(cycle, static_cast<HYPRE_Int>(options.at(3)));
    HYPRE_StructPCGCreate(MPI_COMM_SELF, &cg);
    HYPRE_StructPCGSetTol(cg, tolerance);
    HYPRE_StructPCGSetTwoNorm(cg, 1);
    HYPRE_StructPCGSetMaxIter(cg, most_iterations);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
    HYPRE_StructPCGSetup(cg, matrix, b, u);

    Outcome outcome;
    const Stopwatch stopwatch;
    HYPRE_StructPCGSolve(cg, matrix, b, u);
    outcome.solve_seconds = stopwatch.seconds();
    HYPRE_StructPCGGetNumIterations(cg, &outcome.n_iterations);
    outcome.u.resize(system.size);
    HYPRE_StructVectorGetBoxValues(u, first.data(), last.data(), outcome.u.data());
    return outcome;
  }

  /// The matrix of the domain cells alone. `numbers` has their rows.
  HYPRE_ParCSRMatrix sparse_matrix(const System &system, const std::vector<HYPRE_BigInt> &numbers,
                                   std::vector<HYPRE_BigInt> &rows)
  {
    const Index3 strides = dense_strides({system.n, system.n, system.n});
    std::vector<HYPRE_Int> lengths;
    std::vector<HYPRE_BigInt> columns;
    std::vector<double> values;
    columns.reserve(7 * rows.size());
    values.reserve(7 * rows.size());
    for (Index i = 0; i < system.size; ++i)
      if (numbers[i] >= 0)
      {
        lengths.push_back(0);
        const auto add = [&](const Index cell, const double value)
        {
          if (value == 0)
            return;
          columns.push_back(numbers[cell]);
          values.push_back(value);
          ++lengths.back();
        };
        add(i, system.stencils[4 * i]);
        for (int d = 0; d < 3; ++d)
        {
          add(i - strides[d], system.stencils[4 * i + 1 + d]);
          if (const Index above = i + strides[d]; above < system.size)
            add(above, system.stencils[4 * above + 1 + d]);
        }
      }

    const auto count = static_cast<HYPRE_Int>(rows.size());
    const std::vector<HYPRE_Int> none(count);
    HYPRE_IJMatrix matrix = nullptr;
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, count - 1, 0, count - 1, &matrix);
    HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(matrix, lengths.data(), none.data());
    HYPRE_IJMatrixInitialize(matrix);
    HYPRE_IJMatrixSetValues(matrix, count, lengths.data(), rows.data(), columns.data(),
                            values.data());
    HYPRE_IJMatrixAssemble(matrix);
    void *object = nullptr;
    HYPRE_IJMatrixGetObject(matrix, &object);
    return static_cast<HYPRE_ParCSRMatrix>(object);
  }

  Outcome solve_by_amg(const System &system, const double tolerance,
                       const std::vector<double> &options)
  {
    std::vector<HYPRE_BigInt> numbers(system.size, -1), rows;
    std::vector<double> loads;
    for (Index i = 0; i < system.size; ++i)
      if (system.b[i] > 0)
      {
        rows.push_back(numbers[i] = static_cast<HYPRE_BigInt>(rows.size()));
        loads.push_back(system.b[i]);
      }
    const auto count = static_cast<HYPRE_Int>(rows.size());
    HYPRE_ParCSRMatrix matrix = sparse_matrix(system, numbers, rows);

    Outcome outcome;
    outcome.u.resize(count);
    HYPRE_IJVector latest = nullptr;
    const auto vector_of = [&](const std::vector<double> &values)
    {
      HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, count - 1, &latest);
      HYPRE_IJVectorSetObjectType(latest, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(latest);
      HYPRE_IJVectorSetValues(latest, count, rows.data(), values.data());
      HYPRE_IJVectorAssemble(latest);
      void *object = nullptr;
      HYPRE_IJVectorGetObject(latest, &object);
      return static_cast<HYPRE_ParVector>(object);
    };
    HYPRE_ParVector b = vector_of(loads);
    HYPRE_ParVector u = vector_of(outcome.u);

    HYPRE_Solver cycle = nullptr, cg = nullptr;
    HYPRE_BoomerAMGCreate(&cycle);
    HYPRE_BoomerAMGSetMaxIter(cycle, 1);
    HYPRE_BoomerAMGSetTol(cycle, 0);
    HYPRE_BoomerAMGSetAggNumLevels(cycle, static_cast<HYPRE_Int>(options.at(0)));
    HYPRE_BoomerAMGSetStrongThreshold(cycle, options.at(1));
    HYPRE_BoomerAMGSetKeepTranspose(cycle, 1);
    HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &cg);
    HYPRE_ParCSRPCGSetTol(cg, tolerance);
    HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
    HYPRE_ParCSRPCGSetMaxIter(cg, most_iterations);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, cycle);
    HYPRE_ParCSRPCGSetup(cg, matrix, b, u);

    const Stopwatch stopwatch;
    HYPRE_ParCSRPCGSolve(cg, matrix, b, u);
    outcome.solve_seconds = stopwatch.seconds();
    HYPRE_ParCSRPCGGetNumIterations(cg, &outcome.n_iterations);
    HYPRE_IJVectorGetValues(latest, count, rows.data(), outcome.u.data());
    return outcome;
  }

  void run(const std::vector<std::string> &arguments)
  {
    const double tolerance = std::stod(arguments.at(2));
    const bool is_amg = arguments.at(3) == "amg";
    std::vector<double> options;
    for (std::size_t i = 4; i < arguments.size(); ++i)
      options.push_back(std::stod(arguments[i]));

    const Stopwatch stopwatch;
    System system(std::stoi(arguments[0]), arguments[1]);
    const Index n_in_domain = system.size - std::count(system.b.begin(), system.b.end(), 0.);
    const Outcome outcome =
      is_amg ? solve_by_amg(system, tolerance, options) : solve_by_pfmg(system, tolerance, options);
    const double setup_seconds = stopwatch.seconds() - outcome.solve_seconds;

    std::vector<double> u(system.size);
    for (Index i = 0, next = 0; i < system.size; ++i)
      if (!is_amg || system.b[i] > 0)
        u[i] = outcome.u[next++];
    const double integral = std::accumulate(u.begin(), u.end(), 0.) / system.size;

    // The margin is for the gap between the true residual and the one by recurrence.
    const bool converged =
      outcome.n_iterations < most_iterations && system.relative_residual(u) <= 100 * tolerance;
    std::cout << std::setprecision(15) << std::boolalpha << R"({"converged": )" << converged
              << R"(, "iterations": )" << outcome.n_iterations << R"(, "unknowns": )" << n_in_domain
              << R"(, "integral": )" << (converged ? integral : 0) << R"(, "seconds": {"setup": )"
              << setup_seconds << R"(, "solve": )" << outcome.solve_seconds << "}}\n";
  }
} // namespace

int main(int argc, char **argv)
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  MPI_Init(nullptr, nullptr);
  HYPRE_Init();
  int status = 0;
  try
  {
    run(arguments);
  }
  catch (const std::exception &error)
  {
    std::cerr << "Error: " << error.what() << "\nThe arguments are listed in hypre_peer.cc.\n";
    status = 2;
  }
  HYPRE_Finalize();
  MPI_Finalize();
  return status;
}
