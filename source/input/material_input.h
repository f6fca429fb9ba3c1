#pragma once

#include "input/cell_input.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// One of the sections Problem/Material 1 to 16.
  struct MaterialInput
  {
    static void declare(Parameters &parameters);

    /// Those that choose cells, by rising number.
    static std::vector<MaterialInput> parse(const Parameters &parameters,
                                            const Constants &constants, int dim);

    /// `labels` are those of the Label file, if there is one.
    MaterialDescription describe(const std::optional<Sampler> &labels) const;

    std::string name;
    CellInput cells;
    std::optional<Sampler> diffusivity, reaction, source;
  };
} // namespace SchwarzMG::internal
