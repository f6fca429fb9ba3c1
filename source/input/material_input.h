#pragma once

#include "discretization/operator/right_hand_side.h"
#include "input/cell_input.h"
#include "input/shape_input.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// One of the sections Problem/Material 1 to 16.
  struct MaterialInput
  {
    static void declare(Parameters &parameters);

    /// Those that have cells or a shape, by rising number.
    static std::vector<MaterialInput> parse(const Parameters &parameters,
                                            const Constants &constants, int dim);

    /// `labels` are those of the Label file, if there is one.
    MaterialDescription describe(const std::optional<Sampler> &labels, FieldContext &context) const;

    std::string name;
    CellInput cells;
    std::optional<ShapeInput> shape;
    std::optional<Sampler> diffusivity, reaction, source;
    InterfaceData surface;
  };
} // namespace SchwarzMG::internal
