#pragma once

#include "app/parameters/parameters.h"

#include <schwarzmg/discretization/problem.h>

namespace SchwarzMG::app
{
  /// A function of the problem: a number, a formula or a file.
  struct Term
  {
    double constant = 0; ///< The value, if there is no `function`.
    std::shared_ptr<const internal::GridFunction> function;

    internal::Sampler sampler(int dim,
                              internal::Admissible admissible = internal::Admissible::finite) const;
  };

  /// All functions of the problem, ready for one mesh.
  struct Terms
  {
    Term source;
    Term diffusivity;
    std::array<Term, 6> wall_values;
    std::optional<Term> exact;
  };

  /// The sections Problem and Boundary.
  class ProblemInput
  {
  public:
    static void declare(Parameters &parameters);

    /// The parameters must outlive this object.
    ProblemInput(const Parameters &parameters, const Constants &constants, int dim);

    std::array<Wall, 6> walls = {};
    double reaction;

    bool nu_may_vary() const;
    bool has_source_file() const { return !parameters["Problem/Source file"].value.empty(); }

    /// Opens the data files, and checks them against the mesh.
    Terms terms(const internal::Grid &grid, const Element &element) const;

  private:
    void parse_wall(int wall, const Constants &constants);
    void use_paper_model();

    const Parameters &parameters;
    int dim;
    Terms formulas;
  };
} // namespace SchwarzMG::app
