#pragma once

#include "input/element_input.h"
#include "input/mesh_input.h"
#include "input/problem_input.h"
#include "input/solver_input.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::app
{
  using namespace internal;

  /// One solve. A study has several.
  struct Case
  {
    unsigned int refinements;
    Element element;
  };

  enum class OutputField
  {
    u,
    gradient,
    flux,
    diffusivity
  };

  /// A case with all its functions.
  struct PosedCase
  {
    PosedProblem problem;
    std::optional<Sampler> guess;
    std::vector<std::string> remarks;  ///< How each file was understood.
    std::vector<std::string> warnings; ///< About the files.
  };

  /// All parameters with their defaults.
  Parameters declare_parameters();

  /// What the parameters ask for, parsed and checked as far as that needs no mesh.
  struct Input
  {
    /// The parameters must outlive this object.
    explicit Input(const Parameters &parameters);

    const Parameters &parameters;
    int dim;
    Constants constants;
    MeshInput mesh;
    ProblemInput problem;
    SolverInput solver;
    ElementInput discretization;
    std::shared_ptr<const NamedArray> guess_file;
    std::vector<Case> cases;
    bool is_study;
    bool wants_capacitance;
    std::optional<CellProblem> cell_problem;

    std::filesystem::path output_directory;
    bool write_vtu = false;
    bool write_hdf5 = false;
    std::vector<OutputField> fields;
    std::vector<Position> probe_points;

    bool shows(const OutputField field) const
    {
      return std::find(fields.begin(), fields.end(), field) != fields.end();
    }

    /// Whether u has to outlast another use of the solver's arrays.
    bool keeps_u() const
    {
      return wants_capacitance || cell_problem || solver.initial_guess == InitialGuess::random;
    }

    /// deal.II's vectors have no room for the pieces of cut cells.
    /// As far as is known without a mesh, whose cut cells rule it out.
    bool uses_triangulation(const Case &which) const
    {
      return !problem.has_shapes() && mesh.uses_triangulation(which.refinements);
    }

    /// About parameters that have no effect.
    std::vector<std::string> warnings() const;

    /// Throws InvalidInput if a probe point is inside a solid, or a study lacks its parts.
    /// Collective.
    void check_against(const FineOperator &fine) const;

    /// Checks the files and the points against the mesh of a case. Collective.
    PosedCase pose(const Case &which, const Communicator &communicator) const;
  };
} // namespace SchwarzMG::app
