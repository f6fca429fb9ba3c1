#include "multigrid/ml_hierarchy.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Export.h>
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
  } // namespace

  struct MlHierarchy::Objects
  {
    Objects(const SparseRows &rows, const Range own_rows, MPI_Comm handle)
      : communicator(handle), own(-1, static_cast<int>(own_rows.size()), 0, communicator),
        shared(-1, static_cast<int>(rows.rows.size()), rows.rows.data(), 0, communicator),
        exporter(shared, own), right_hand_side(own), solution(own)
    {
      std::vector<int> lengths(rows.rows.size() + 1);
      for (Index r = 0; r < length(rows.rows); ++r)
        lengths[r] = static_cast<int>(rows.starts[r + 1] - rows.starts[r]);
      matrix = std::make_unique<Epetra_CrsMatrix>(Copy, shared, lengths.data(), true);
      for (Index r = 0; r < length(rows.rows); ++r)
        matrix->InsertGlobalValues(rows.rows[r], lengths[r], &rows.values[rows.starts[r]],
                                   &rows.columns[rows.starts[r]]);
      matrix->FillComplete(own, own);
      if (communicator.NumProc() > 1)
      {
        auto sum = std::make_unique<Epetra_CrsMatrix>(Copy, own, 0);
        sum->Export(*matrix, exporter, Add);
        sum->FillComplete();
        matrix = std::move(sum);
      }
      cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix, ml_parameters());
    }

    Epetra_MpiComm communicator;
    Epetra_Map own, shared;
    Epetra_Export exporter;
    Epetra_Vector right_hand_side, solution;
    std::unique_ptr<Epetra_CrsMatrix> matrix;
    std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
  };

  MlHierarchy::MlHierarchy(const SparseRows &rows, const Range own,
                           const Communicator &communicator)
  {
    const PrivateRandomState random;
    objects = std::make_unique<Objects>(rows, own, communicator.handle());
  }

  MlHierarchy::~MlHierarchy()
  {
    // Trilinos frees communicators, which after MPI_Finalize would abort the program.
    if (!Communicator::mpi_is_running())
      static_cast<void>(objects.release()); // NOLINT(bugprone-unused-return-value)
  }

  void MlHierarchy::apply(std::vector<double> &values) const
  {
    const PrivateRandomState random;
    Epetra_Vector view(View, objects->shared, values.data());
    objects->right_hand_side.PutScalar(0);
    objects->right_hand_side.Export(view, objects->exporter, Add);
    objects->cycle->ApplyInverse(objects->right_hand_side, objects->solution);
    view.Import(objects->solution, objects->exporter, Insert);
  }
} // namespace SchwarzMG::internal
