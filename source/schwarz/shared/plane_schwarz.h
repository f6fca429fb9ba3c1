#pragma once

#include "schwarz/shared/segments.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The Schwarz method on one plane of a brick. The modes in y pass through a ring of rows, where
   * they are solved in x one vector at a time, so all of it stays in cache.
   */
  template <typename Number>
  class PlaneSchwarz
  {
  public:
    PlaneSchwarz(const Space &space, const std::vector<Axis> &axes,
                 const std::array<AxisOverlap, 3> &overlap, Weight weight);

    /// What is added to the eigenvalues of each subdomain.
    struct Shift
    {
      Number base;
      Number reaction;

      /// Null, or [y segment][x segment], to multiply the reaction. A negative one skips its
      /// subdomain.
      const Number *factors;
    };

    /**
     * Adds the correction for `in`, times `scales` unless that is null, to `out`. Or it overwrites
     * the rows() of `out` with it.
     */
    void solve(const Number *in, const Number *scales, Number *out, const Shift &shift,
               bool overwrite) const;

    const std::vector<Segment<Number>> &segments(const int d) const { return d == 0 ? in_x : in_y; }

    /// The part of a plane that is read and written.
    Range rows() const { return reach; }

    double flops() const;

  private:
    struct Workspace
    {
      explicit Workspace(const PlaneSchwarz &method)
        : ring(method.ring_rows * method.space.layout.row),
          in_lines(method.space.layout.row * lanes<Number>), out_lines(in_lines.size()),
          shifts(length(method.in_x) * lanes<Number>)
      {
      }

      Buffer<Number> ring, in_lines, out_lines, shifts;
    };

    /// Solves in x for one vector of y modes, in place in the ring.
    void solve_rows(Index first_mode, const Shift &shift, Workspace &work) const;

    /// solve() for some of the segments in y.
    void solve_strip(const Range &strip, const Number *in, const Number *scales, Number *out,
                     const Shift &shift, bool overwrite) const;

    const Space &space;
    std::vector<Segment<Number>> in_x, in_y;
    Range reach;
    Index n_y_modes = 0;
    Index ring_rows = 0;
    Buffer<Number> y_eigenvalues, segment_of_y_mode;
    std::optional<Strips> strips; ///< In 2D, where the threads share one plane.
    PerThread<Workspace> workspaces;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
