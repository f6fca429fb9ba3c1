#include "app/input/validation.h"

#include "app/input/memory.h"

#include "solvers/planning/partitioning.h"
#include "solvers/problem/hidden_jumps.h"
#include "solvers/solver_core.h"

namespace SchwarzMG::app
{
  namespace
  {
    /// Throws InvalidInput if the function is not finite at one of these points.
    void sample_in_elements(const BrickMesh &mesh, const Sampler &function,
                            const ElementValues::Points points)
    {
      for (const auto &part : mesh.parts)
      {
        PlotMesh unused;
        const auto element = part->element_values(points);
        element->plot = &unused;
        for (Index e = 0, count = part->n_elements(); e < count; ++e, unused = {})
        {
          element->reinit(e);
          element->sample(function);
        }
      }
    }
  } // namespace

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
    const auto [assembly, imbalance, singular] =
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
          mesh.interpolate(*posed.guess, b);
        if (posed.problem.exact)
          sample_in_elements(mesh, *posed.problem.exact, ElementValues::Points::quadrature);
        if (posed.problem.exact && input.write_vtu)
          sample_in_elements(mesh, *posed.problem.exact, ElementValues::Points::plot);
      });
    ProblemSize size = size_of_case(input, which, communicator.size());
    size.complete_with(fine, plan);
    return {warnings, bytes_of_case(input, which, size, &posed.problem.loads)};
  }
} // namespace SchwarzMG::app
