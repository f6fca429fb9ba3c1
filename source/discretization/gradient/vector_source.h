#pragma once

#include "discretization/gradient/lifted_gradient.h"

namespace SchwarzMG::internal
{
  /// Reads the F of some loads at the nodes, or is empty if that is 0. The loads must outlive it.
  ComponentReader vector_source_reader(const Space &space, const Loads &loads);

  /// The same, but it also adds a warning if the nodes do not resolve a component, or if it crosses
  /// an open wall.
  ComponentReader checking_reader(const Space &space, const Loads &loads, Scrutiny scrutiny,
                                  std::vector<std::string> &warnings);
} // namespace SchwarzMG::internal
