#pragma once

namespace SchwarzMG::app
{
  /**
   * Puts the next `bytes` that anything takes from the heap on huge pages. Page faults would
   * otherwise be most of the set-up of deal.II's vectors and of AMG. It changes the settings of
   * malloc(), so it suits the program and not the library.
   */
  void prepare_heap(double bytes);

  /// Returns the free parts of the heap to the system.
  void trim_heap();
} // namespace SchwarzMG::app
