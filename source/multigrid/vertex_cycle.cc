#include "multigrid/vertex_cycle.h"

#include "multigrid/vertex_numbering.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  VertexCycle<Number>::VertexCycle(LaplaceOperator<Number> &matrix,
                                   const LaplaceOperator<double> &exact,
                                   const FloatingModes &floating, const int n_steps,
                                   const double reduction)
    : matrix(matrix), floating(floating),
      twin(exact, floating, number_vertices(exact),
           [reduction](Network network)
           { return make_network_multigrid(std::move(network), reduction); }),
      steps(matrix, exact, n_steps), rest(exact.space.usage)
  {
  }

  template <typename Number>
  void VertexCycle<Number>::apply(Field<Number> &u, const Field<Number> &b)
  {
    steps.apply(u, b, rest, Start::zero);
    matrix.residual(rest, u, b);
    floating.balance(rest);
    twin.vmult_add(u, rest);
    steps.apply(u, b, rest, Start::given);
  }

  template class VertexCycle<float>;
  template class VertexCycle<double>;
} // namespace SchwarzMG::internal
