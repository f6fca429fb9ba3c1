#pragma once

#include "base/stopwatch.h"
#include "discretization/operator/coefficients.h"

namespace SchwarzMG::internal
{
  class PieceOperator;

  /// A rank's shares of the products of an operator's result.
  struct InnerProducts
  {
    double with_itself = 0; ///< Only of a residual.
    double with_input = 0;  ///< With b for a residual, else with u.

    InnerProducts operator+(const InnerProducts &other) const
    {
      return {with_itself + other.with_itself, with_input + other.with_input};
    }
  };

  /// out = A u if `b` is null, else b - A u, or with `scales` u + factor scales (b - A u).
  template <typename Number>
  struct Operands
  {
    Field<Number> &out;
    const Field<Number> &u;
    const Field<Number> *b;
    double reaction;
    const Field<Number> *scales = nullptr;
    double factor = 1;
  };

  /// The kernels behind a LaplaceOperator, with their work space.
  template <typename Number>
  class OperatorPass
  {
  public:
    virtual ~OperatorPass() = default;

    virtual InnerProducts apply(const Operands<Number> &operands) = 0;
  };

  template <Index bits, typename Number>
  std::unique_ptr<OperatorPass<Number>>
  make_operator_pass(const Space &space, const std::optional<Coefficients<Number>> &coefficients);

  /**
   * The matrix-free operator of the symmetric interior penalty form
   *
   *   a(u, v) = ∫ (ν ∇u·∇v + λ u v) + Σ_faces ∫ ν (μ [u][v] - {∂n u}[v] - [u]{∂n v}).
   *
   * The nodes are the quadrature points, so each direction acts on lines of nodes alone:
   *
   *   A = M (Mx⁻¹Lx + My⁻¹Ly + Mz⁻¹Lz + λ),
   *
   * with the 1D stiffness matrices L and the diagonal masses M. A product therefore takes one sweep
   * per direction, with O(P) operations per unknown, where a stored matrix would also have O(P)
   * entries per unknown to load. A varying ν scales each line at its nodes. A neighbouring rank
   * needs only the value and the slope of u on the shared faces.
   */
  template <typename Number>
  class LaplaceOperator
  {
  public:
    /// Without coefficients, ν is 1 and the box is plain. The space must outlive the operator.
    LaplaceOperator(const Space &space, const std::optional<Coefficients<Number>> &coefficients,
                    double reaction);
    LaplaceOperator(const LaplaceOperator &) = delete;
    LaplaceOperator &operator=(const LaplaceOperator &) = delete;
    ~LaplaceOperator();

    const Space &space;
    const std::optional<Coefficients<Number>> coefficients;

    /// A variable λ is this times Coefficients::reaction.
    void set_reaction(const double value) { lambda = value; }
    double reaction() const { return lambda; }

    /// out = A u. Returns this rank's share of u·out.
    double vmult(Field<Number> &out, const Field<Number> &u)
    {
      return apply(out, u, nullptr).with_input;
    }

    /// out = b - A u, where `out` may be `b`. With pieces it returns no products.
    InnerProducts residual(Field<Number> &out, const Field<Number> &u, const Field<Number> &b)
    {
      return apply(out, u, &b);
    }

    /// The same in the rows of the whole cells, without their faces towards the pieces.
    void residual_without_pieces(Field<Number> &out, const Field<Number> &u, const Field<Number> &b)
    {
      pass->apply({out, u, &b, lambda});
    }

    /// out = u + factor scales (b - A u) for `scales` that are 0 outside the whole cells.
    void relax(Field<Number> &out, const Field<Number> &u, const Field<Number> &b,
               const Field<Number> &scales, double factor);

    /// What one call costs that reads and writes `n_fields` fields.
    Work work(int n_fields) const;

  private:
    InnerProducts apply(Field<Number> &out, const Field<Number> &u, const Field<Number> *b);

    double lambda;
    const std::unique_ptr<OperatorPass<Number>> pass;
    std::unique_ptr<PieceOperator> pieces;
  };
} // namespace SchwarzMG::internal
