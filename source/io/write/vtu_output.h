#pragma once

#include "discretization/sampling/sampler.h"
#include "io/write/staged_files.h"
#include "postprocess/errors.h"
#include "postprocess/nodal_field.h"

namespace SchwarzMG::internal
{
  /**
   * Stages solution.pvtu and the .vtu files that it lists, with the field's values and extras and,
   * if `exact` is given, "error" = u - exact less the offsets in `errors`. Solids are left out.
   * Each whole cell becomes P^dim linear cells, which every viewer can show, and a cut one is
   * clipped at its surface.
   */
  void stage_vtu(const NodalField &field, const Sampler *exact, const ErrorNorms &errors,
                 StagedFiles &files);
} // namespace SchwarzMG::internal
