#include "input/element_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  const Names<Basis> basis_names = {{Basis::gauss_lobatto, "GLL"}, {Basis::gauss, "GL"}};

  void ElementInput::declare(Parameters &parameters)
  {
    parameters.declare("Discretization/Degree", "8",
                       text("The polynomial degree P, from 1 to ", max_degree, "."));
    parameters.declare_choice("Discretization/Basis", "GLL", basis_names,
                              "Gauss-Lobatto or Gauss nodes. They are also the quadrature points.");
    parameters.declare(
      "Discretization/Penalty factor", "2",
      "The c > 1 of the penalty c P(P+1)/(2h). At 1 the method loses its stability.");
  }

  ElementInput::ElementInput(const Parameters &parameters, const Constants &constants)
    : element{parameters["Discretization/Degree"].integer(constants, 1, max_degree),
              parameters["Discretization/Basis"].choice(basis_names)},
      penalty_factor(parameters["Discretization/Penalty factor"].number(constants))
  {
    if (penalty_factor <= 1)
      parameters["Discretization/Penalty factor"].refuse(
        "The method is stable only for a number greater than 1.");
  }
} // namespace SchwarzMG::internal
