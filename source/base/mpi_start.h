#pragma once

// Only hypre and Trilinos need MPI in a process that is alone.

namespace SchwarzMG::internal
{
  /// From now on, need_mpi() may start it. Only a front whose callers can live with that calls
  /// this.
  void allow_starting_mpi();

  /// Whether it is running, or a solver of one process may start it. Under a launcher that would
  /// wait for all other ranks to start it too.
  bool mpi_is_available();

  /// Starts it if that is allowed. Throws InvalidInput if it does not run after that.
  void need_mpi();

  /// Whether several threads may be in MPI at once, now or after need_mpi().
  bool mpi_allows_threads();

  /// Finalizes it if need_mpi() has started it in this process.
  void end_own_mpi();
} // namespace SchwarzMG::internal
