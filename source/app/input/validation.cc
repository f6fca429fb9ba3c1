#include "app/input/validation.h"

#include "app/input/memory.h"
#include "discretization/sampling/cell_points.h"
#include "discretization/sampling/piece_sampling.h"
#include "io/write/vtu_output.h"
#include "postprocess/derived_fields.h"
#include "postprocess/errors.h"
#include "solvers/planning/partitioning.h"
#include "solvers/problem/hidden_jumps.h"
#include "solvers/solver_core.h"

namespace SchwarzMG::app
{
  Validation validate_case(const Input &input, const Case &which, const Communicator &communicator)
  {
    const PosedCase posed = input.pose(which, communicator);
    const ProblemDescription &description = posed.problem.description;
    const BrickMesh mesh = make_mesh(description, communicator, input.solver.settings);
    const Medium medium(mesh, description);
    const FineOperator fine{mesh, sample_diffusivity(mesh, medium.diffusivity()),
                            sample_reaction(mesh, medium.reaction())};
    input.check_against(fine);
    const Plan plan(fine.traits(), input.solver.settings);

    Field<double> b(mesh.layout.size),
      work(!posed.problem.loads.vector_source.is_zero() ? b.size() : 0);
    const auto [assembly, imbalance] =
      assemble_loads(fine, medium.map(), posed.problem.loads, Scrutiny::thorough, b, work);
    std::vector<std::string> warnings = posed.warnings;
    for (const std::vector<std::string> &more :
         {set_up_warnings(fine, medium, input.solver.settings, plan),
          hidden_jump_warnings(mesh, description.diffusivity, fine.diffusivity), assembly.warnings})
      warnings.insert(warnings.end(), more.begin(), more.end());
    if (imbalance)
      warnings.push_back(imbalance->warning);
    communicator.collectively(
      [&]
      {
        if (posed.guess)
        {
          CellPoints(mesh.grid, mesh.partition, mesh.nodes, Inset::data)
            .sample(*posed.guess, mesh.boundary, mesh.layout, b);
          sample_piece_nodes(mesh, *posed.guess);
        }
        if (!posed.problem.exact)
          return;
        sample_piece_nodes(mesh, *posed.problem.exact);
        b = {};
        const auto field = make_nodal_field(mesh);
        const std::vector<double> for_errors = error_rule(which.element).points;
        std::vector<double> values;
        for (const Index3 &cell : field->open_cells())
        {
          field->sample(*posed.problem.exact, cell, for_errors, values);
          if (input.write_vtu)
            field->sample(*posed.problem.exact, cell, plot_points(which.element), values);
        }
      });
    ProblemSize size = size_of_case(input, which, communicator.size());
    size.complete_with(fine, plan);
    return {warnings, bytes_of_case(input, which, size, &posed.problem.loads)};
  }
} // namespace SchwarzMG::app
