#pragma once

// Each rank passes its own arguments, but all must take the same way through the core. These
// functions are collective.

#include "discretization/operator/right_hand_side.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// The result of a task that does not communicate. If it refuses on one rank, it does on all.
  template <typename Task>
  auto agreed(const Communicator &communicator, const Task &task)
  {
    std::optional<decltype(task())> result;
    communicator.collectively([&] { result.emplace(task()); });
    return std::move(result).value();
  }

  /// Throws InvalidInput about `what` unless the numbers are the same on all ranks.
  void require_alike(const Communicator &communicator, const std::vector<double> &own,
                     const std::string &what);

  /**
   * Where the ranks have a field in different forms, such as a number on one and an array on
   * another, these make it nodal values on all. They throw InvalidInput if the ranks differ in
   * more.
   */
  void harmonize(const Communicator &communicator, ProblemDescription &description);
  void harmonize(const Communicator &communicator, DiffusivitySamplers &diffusivity);
  void harmonize(const Communicator &communicator, std::vector<SolidShape> &solids);
  void harmonize(const Communicator &communicator, std::vector<MaterialDescription> &materials);
  void harmonize(const Communicator &communicator, Sampler &function);
  void harmonize(const Communicator &communicator, Loads &loads);
} // namespace SchwarzMG::internal
