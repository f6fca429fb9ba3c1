#include "low_order/amg_turn.h"
#include "low_order/sparse_solver.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <cstdlib>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Epetra and ML seed and draw from rand(). While this lives, that has a state of its own.
    class PrivateRandomState
    {
    public:
      PrivateRandomState() : saved(initstate(1, state.data(), state.size())) {}
      ~PrivateRandomState() { setstate(saved); }
      PrivateRandomState(const PrivateRandomState &) = delete;
      PrivateRandomState &operator=(const PrivateRandomState &) = delete;

    private:
      alignas(std::int32_t) std::array<char, 128> state = {};
      char *saved;
    };

    /// Set by a random ν.
    Teuchos::ParameterList ml_parameters()
    {
      Teuchos::ParameterList parameters;
      ML_Epetra::SetDefaults("SA", parameters);
      parameters.set("ML output", 0);
      parameters.set("max levels", 12);
      parameters.set("aggregation: type", "Uncoupled");
      parameters.set("aggregation: threshold", 0.02);
      parameters.set("smoother: type", "Chebyshev");
      parameters.set("smoother: sweeps", 2);
      parameters.set("smoother: Chebyshev alpha", 10.);
      parameters.set("coarse: type", "Amesos-KLU");
      parameters.set("coarse: max size", 200);
      parameters.set("initialize random seed", true);
      return parameters;
    }

    struct Objects
    {
      Objects(const SparseRows &rows, MPI_Comm handle)
        : communicator(handle), own(-1, static_cast<int>(rows.own.size()), 0, communicator),
          right_hand_side(own)
      {
        std::vector<int> lengths(rows.own.size() + 1);
        for (Index r = 0; r < rows.own.size(); ++r)
          lengths[r] = static_cast<int>(rows.starts[r + 1] - rows.starts[r]);
        matrix = std::make_unique<Epetra_CrsMatrix>(Copy, own, lengths.data(), true);
        for (Index r = 0; r < rows.own.size(); ++r)
          matrix->InsertGlobalValues(static_cast<int>(rows.own.begin + r), lengths[r],
                                     &rows.values[rows.starts[r]], &rows.columns[rows.starts[r]]);
        matrix->FillComplete();
        cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix, ml_parameters());
      }

      Epetra_MpiComm communicator;
      Epetra_Map own;
      Epetra_Vector right_hand_side;
      std::unique_ptr<Epetra_CrsMatrix> matrix;
      std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
    };

    class MlAmg final : public SparseSolver
    {
    public:
      MlAmg(const SparseRows &rows, const Communicator &communicator) : ranks(communicator)
      {
        const auto turn = take_amg_turn(ranks);
        const PrivateRandomState random;
        objects = std::make_unique<Objects>(rows, communicator.handle());
      }

      ~MlAmg() override
      {
        // Trilinos frees communicators, which after MPI_Finalize would abort the program.
        if (!Communicator::mpi_is_running())
          static_cast<void>(objects.release()); // NOLINT(bugprone-unused-return-value)
        const auto turn = take_amg_turn();
        objects.reset();
      }

      void apply(Buffer<double> &values) override
      {
        const auto turn = take_amg_turn(ranks);
        const PrivateRandomState random;
        Epetra_Vector view(View, objects->own, values.data());
        objects->right_hand_side.Scale(1, view);
        objects->cycle->ApplyInverse(objects->right_hand_side, view);
      }

    private:
      const Communicator &ranks;
      std::unique_ptr<Objects> objects;
    };
  } // namespace

  std::unique_ptr<SparseSolver> make_ml_amg(Network network)
  {
    const SparseRows rows(network);
    network.subnets.clear();
    return std::make_unique<MlAmg>(rows, network.ownership.communicator());
  }
} // namespace SchwarzMG::internal
