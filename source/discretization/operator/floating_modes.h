#pragma once

#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * The constants that an operator holds loosely or not at all.
   *
   * A connected region without a Dirichlet face is *singular* if A 1 = 0 there, and *weak* if λ and
   * α make a = A 1 tiny against the diffusion. Rounding would then drown the constant, so it is
   * found from the balance Σ b = c Σ a alone, and the iteration works on the rest: on loads with
   * Σ b = 0 and on functions with a·u = 0. In a singular region M 1 takes the place of a.
   *
   * All functions are collective, and their cost does not depend on the number of regions.
   */
  class FloatingModes
  {
  public:
    /// With `largest_nu` = 0, no region counts as weak.
    FloatingModes(const LaplaceOperator<double> &matrix, double largest_nu);

    Index n_singular() const { return singular_count; }
    bool has_weak() const { return weak_count > 0; }

    /// Whether the whole box is held so weakly that leaving λ and α out changes the rest little.
    bool is_nearly_singular() const { return nearly_singular; }

    bool is_empty() const { return singular_count + weak_count == 0; }

    bool floats(const Index region) const { return regions[region].floats; }

    bool is_singular(const Index region) const
    {
      return regions[region].floats && regions[region].hold == 0;
    }

    double volume(const Index region) const { return regions[region].volume; }

    /// What was taken out of a load, per region of the Domain. Empty if none floats.
    struct Imbalance
    {
      std::vector<double> shifts; ///< The constant that was subtracted from f, if singular.
      std::vector<double> levels; ///< The constant that u gains, if weak.
    };

    /// Makes Σ b = 0 in each floating region.
    template <typename Number>
    Imbalance balance(Field<Number> &b) const;

    /// Makes a·u = 0 in each floating region, and then adds its level if there is one.
    void project(Field<double> &u, const std::vector<double> &levels = {}) const;

    /// The largest level that loads of the size |b| could cause.
    double largest_level(const Field<double> &b) const;

  private:
    struct Region
    {
      double volume = 0;
      double hold = 0; ///< Σ a
      bool floats = false;
    };

    /// Some entries of a field in a floating region: a run of nodes along x, or the modes of a
    /// piece.
    struct Run
    {
      Index region, offset, count;
      Index n_ones; ///< The constant 1 has this many ones, and then zeros.

      /// Where it has ones, the products factor * weights[i] of a region sum to 1.
      const double *weights;
      double factor;
    };
    void find_runs();

    /// Calls `visit(run)` on all threads.
    template <typename Visitor>
    void for_each_run(const Visitor &visit) const;

    /// The sum of `term(value, weight)` over each region, and over the first `count` entries of
    /// each run.
    template <typename Number, typename Term>
    std::vector<double> sums(const Field<Number> &field, Index Run::*count, const Term &term) const;

    const Space &space;
    const Domain &domain;
    std::vector<Region> regions;
    std::vector<Run> runs;
    Index n_entries = 0; ///< Of all of them.
    std::vector<double> piece_masses;
    Index singular_count = 0;
    Index weak_count = 0;
    bool nearly_singular = false;
    Field<double> weak_weights; ///< a, if some region is weak.
  };
} // namespace SchwarzMG::internal
