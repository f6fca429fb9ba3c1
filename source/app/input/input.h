#pragma once

#include "app/input/mesh_input.h"
#include "app/input/problem_input.h"
#include "app/input/solver_input.h"
#include "io/probes.h"

namespace SchwarzMG::app
{
  /// One solve. A study has several.
  struct Case
  {
    unsigned int refinements;
    Element element;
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
    double penalty_factor;
    std::vector<Case> cases;
    bool is_study;

    std::filesystem::path output_directory;
    bool write_vtu = false;
    bool write_hdf5 = false;
    std::vector<internal::Position> probe_points;

    /// The mesh of a case, with its periodicity. Throws InvalidInput if a probe lies outside.
    internal::Grid grid(const Case &which) const;
  };

  extern const Names<Basis> basis_names;
} // namespace SchwarzMG::app
