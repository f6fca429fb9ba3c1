#pragma once

#include "discretization/boundary/boundary.h"
#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  /// How closely a ResolutionCheck looks between the nodes.
  enum class Scrutiny
  {
    suspects, ///< Only in a few cells whose highest modes stand out.
    thorough  ///< On a small mesh, in every cell.
  };

  /**
   * Finds out whether the nodes resolve a function. The highest modes of its nodal values name the
   * suspect cells, and in those the function is compared with its interpolant on finer points.
   */
  class ResolutionCheck
  {
  public:
    /// The function must outlive the check.
    ResolutionCheck(const Grid &grid, const Partition &partition, const Rule &nodes,
                    const Sampler &function);

    /// Whether there is anything between the nodes to miss.
    bool is_needed() const { return !function.constant() && !function.is_nodal(); }

    /// Takes note of the values [z][y][x] in an own cell, or on its face 2 * direction + side.
    void add(const Index3 &own_cell, std::optional<int> face, const double *values);

    /// The same for all domain cells of a field.
    void add_whole_cells(const Domain &domain, const Layout &layout, const Field<double> &field);

    /**
     * A warning with the worst cell and the remedy, or nothing. Throws InvalidInput if the cause is
     * an infinite value on a face. Collective.
     */
    std::optional<std::string> verdict(Scrutiny scrutiny);

  private:
    struct Place
    {
      Index3 cell; ///< Counted on the whole axes.
      std::optional<int> face;
      double tail;
    };

    bool spans(const std::optional<int> face, const int d) const
    {
      return d < grid.dim && !(face && *face / 2 == d);
    }

    Coordinates points(const Place &place, const std::vector<double> &xi, Inset inset) const;

    /// Keeps the `count` places with the largest tails.
    void keep_worst(Index count);

    /// The place where function and interpolant differ most, with that difference as its tail.
    Place examine(Index n_points);

    std::string describe(const Place &place, double share) const;

    const Grid &grid;
    const Partition &partition;
    const Rule &nodes;
    const Sampler &function;
    std::vector<double> high_modes; ///< A line's product with this is 0 for a low degree.
    std::vector<Place> places;
    Index n_added = 0;
    double largest = 0;
  };
} // namespace SchwarzMG::internal
