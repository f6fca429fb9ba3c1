#pragma once

#include "base/profile.h"
#include "solvers/problem/equation.h"

namespace SchwarzMG::internal
{
  /// The arrays of the outer iteration. They depend on the mesh alone.
  struct Vectors
  {
    explicit Vectors(const Layout &layout) : u(layout.size), b(layout.size), r(layout.size) {}

    Field<double> u, b, r;
  };

  /// A u = b on the finest level in double, with the residual r.
  struct System
  {
    System(Equation &equation, Vectors &vectors)
      : equation(equation), matrix(equation.matrix()), u(vectors.u), b(vectors.b), r(vectors.r)
    {
    }

    const Equation &equation;
    LaplaceOperator<double> &matrix;
    Field<double> &u, &b, &r;
    Profile profile;

    /// While this is set, u and r count as 0 and b, and have not been written.
    bool at_zero = false;

    /// Near the floor, conjugate gradients can blow up the round-off in the constant of a singular
    /// region. This has it kept out like that of a weak one, at two more passes per step.
    bool guards_singular_regions = false;

    const Communicator &communicator() const { return matrix.space.communicator(); }

    /// Writes u and r if at_zero is set, and clears it.
    void leave_zero();

    /// Sets r = b - A u and returns its norm.
    double update_residual();

    /// u += factor z. Returns the largest entries of that correction and of u on this rank.
    template <typename Number>
    std::array<double, 2> add_correction(double factor, const Field<Number> &z);

    double norm(const Field<double> &field);

    /// The largest magnitude on this rank.
    double largest(const Field<double> &field);

    /// Whether there are constants that the iteration must not touch.
    bool has_guarded_constants() const;

    /// Keeps a function free of those constants.
    void deflate(Field<double> &field);

    /// Frees r of the round-off that those constants would answer. Returns its norm, given the old.
    double rebalance(double norm);

    /**
     * The λ for a preconditioner. Where a constant is held weakly it is at least 10⁻³ ν / L², so
     * that the preconditioner does not blow up the round-off in that mode.
     */
    double regular_reaction() const;

    /// What a pass costs that moves this many bytes and does this many operations per unknown.
    Work pass(double bytes, double flops) const;
  };
} // namespace SchwarzMG::internal
