#include "discretization/gradient/given_jumps.h"

#include "discretization/gradient/mean_gradient.h"
#include "discretization/piece_loads/interface_loads.h"
#include "discretization/sampling/piece_sampling.h"
#include "discretization/sampling/sheet_sampling.h"

namespace SchwarzMG::internal
{
  GivenJumps::GivenJumps(const Space &space, const Loads &loads)
    : periods(period_jumps(space.mesh.grid, loads.mean_gradient))
  {
    const Boundary &boundary = space.boundary();
    const auto may_fix = [&](const Index part)
    {
      return part < length(loads.boundary) && loads.boundary[part].constant() != 0. &&
             boundary.parts[part].takes_data() && boundary.parts[part].type != WallType::neumann;
    };
    space.communicator().collectively(
      [&]
      {
        for (const Sheet &sheet : boundary.sheets())
          on_sheets.push_back(
            may_fix(sheet.part)
              ? sample_sheet(space.mesh, sheet, loads.boundary[sheet.part], space.mesh.nodes)
              : std::vector<double>());

        on_outer_faces.resize(boundary.piece_parts().size());
        for (Index part = 0; part < length(boundary.parts); ++part)
          if (may_fix(part))
            sample_piece_faces(space.mesh, part, loads.boundary[part], on_outer_faces);
        on_inner_faces = InnerData(space.mesh, loads, periods).jumps;
      });
  }
} // namespace SchwarzMG::internal
