#include "low_order/amg_turn.h"
#include "low_order/sparse_solver.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include <algorithm>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The case that sets them is a fixed cube on cells that are graded towards its edges. It takes
    /// 32 steps, but 45 with aggressive coarsening or two weights, and 91 with direct
    /// interpolation.
    struct BoomerSettings
    {
      static constexpr double strength = 0.25;
      static constexpr int most_weights = 3; ///< Per row. hypre's 4 cost a tenth more.

      // hypre's numbers for these. The two sweeps keep the cycle symmetric.
      static constexpr int hmis_coarsening = 10;
      static constexpr int extended_interpolation = 6;
      static constexpr int forward_gauss_seidel = 13;
      static constexpr int backward_gauss_seidel = 14;
    };

    class BoomerAmg final : public SparseSolver
    {
    public:
      BoomerAmg(const SparseRows &rows, const Communicator &ranks)
        : ranks(ranks), indices(rows.own.size())
      {
        std::iota(indices.begin(), indices.end(), static_cast<HYPRE_BigInt>(rows.own.begin));
        const auto turn = take_amg_turn(ranks);
        MPI_Comm communicator = ranks.handle();
        HYPRE_Init();
        const auto first = static_cast<HYPRE_BigInt>(rows.own.begin);
        const auto last = static_cast<HYPRE_BigInt>(rows.own.end - 1);
        HYPRE_IJMatrixCreate(communicator, first, last, first, last, &matrix);
        HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
        fill_matrix(rows);
        for (HYPRE_IJVector *vector : {&load, &solution})
        {
          HYPRE_IJVectorCreate(communicator, first, last, vector);
          HYPRE_IJVectorSetObjectType(*vector, HYPRE_PARCSR);
          HYPRE_IJVectorInitialize(*vector);
          HYPRE_IJVectorAssemble(*vector);
        }

        HYPRE_BoomerAMGCreate(&amg);
        HYPRE_BoomerAMGSetCoarsenType(amg, BoomerSettings::hmis_coarsening);
        HYPRE_BoomerAMGSetStrongThreshold(amg, BoomerSettings::strength);
        HYPRE_BoomerAMGSetInterpType(amg, BoomerSettings::extended_interpolation);
        HYPRE_BoomerAMGSetPMaxElmts(amg, BoomerSettings::most_weights);
        HYPRE_BoomerAMGSetCycleRelaxType(amg, BoomerSettings::forward_gauss_seidel, 1);
        HYPRE_BoomerAMGSetCycleRelaxType(amg, BoomerSettings::backward_gauss_seidel, 2);
        HYPRE_BoomerAMGSetMaxIter(amg, 1);
        HYPRE_BoomerAMGSetTol(amg, 0);
        HYPRE_BoomerAMGSetup(amg, compressed_matrix(), object_of(load), object_of(solution));
      }

      ~BoomerAmg() override
      {
        // hypre may free a communicator, which after MPI_Finalize would abort the program.
        if (!Communicator::mpi_is_running())
          return;
        const auto turn = take_amg_turn();
        HYPRE_BoomerAMGDestroy(amg);
        HYPRE_IJVectorDestroy(solution);
        HYPRE_IJVectorDestroy(load);
        HYPRE_IJMatrixDestroy(matrix);
      }

      void apply(Buffer<double> &values) override
      {
        const auto turn = take_amg_turn(ranks);
        const auto size = static_cast<HYPRE_Int>(indices.size());
        HYPRE_IJVectorSetValues(load, size, indices.data(), values.data());
        HYPRE_ParVectorSetConstantValues(object_of(solution), 0);
        HYPRE_BoomerAMGSolve(amg, compressed_matrix(), object_of(load), object_of(solution));
        HYPRE_IJVectorGetValues(solution, size, indices.data(), values.data());
      }

    private:
      /// With the exact sizes of the rows, hypre needs no second copy while it assembles.
      void fill_matrix(const SparseRows &rows)
      {
        std::vector<HYPRE_Int> sizes, inside, outside;
        for (Index r = 0; r < length(indices); ++r)
        {
          const auto row = rows.columns.begin() + rows.starts[r];
          sizes.push_back(static_cast<HYPRE_Int>(rows.starts[r + 1] - rows.starts[r]));
          inside.push_back(static_cast<HYPRE_Int>(std::count_if(
            row, row + sizes.back(), [&](const int column) { return rows.own.contains(column); })));
          outside.push_back(sizes.back() - inside.back());
        }
        const std::vector<HYPRE_BigInt> columns(rows.columns.begin(), rows.columns.end());
        if (!indices.empty())
          HYPRE_IJMatrixSetDiagOffdSizes(matrix, inside.data(), outside.data());
        HYPRE_IJMatrixInitialize(matrix);
        HYPRE_IJMatrixSetValues(matrix, static_cast<HYPRE_Int>(indices.size()), sizes.data(),
                                indices.data(), columns.data(), rows.values.data());
        HYPRE_IJMatrixAssemble(matrix);
      }

      HYPRE_ParCSRMatrix compressed_matrix() const
      {
        void *object = nullptr;
        HYPRE_IJMatrixGetObject(matrix, &object);
        return static_cast<HYPRE_ParCSRMatrix>(object);
      }

      static HYPRE_ParVector object_of(HYPRE_IJVector vector)
      {
        void *object = nullptr;
        HYPRE_IJVectorGetObject(vector, &object);
        return static_cast<HYPRE_ParVector>(object);
      }

      const Communicator &ranks;
      std::vector<HYPRE_BigInt> indices;
      HYPRE_IJMatrix matrix = nullptr;
      HYPRE_IJVector load = nullptr, solution = nullptr;
      HYPRE_Solver amg = nullptr;
    };
  } // namespace

  std::unique_ptr<SparseSolver> make_boomer_amg(Network network)
  {
    const SparseRows rows(network);
    network.subnets.clear();
    return std::make_unique<BoomerAmg>(rows, network.ownership.communicator());
  }
} // namespace SchwarzMG::internal
