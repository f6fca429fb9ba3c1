#pragma once

#include "cut/pieces/legendre_box.h"
#include "cut/shapes/cell_shape.h"

#include <cmath>

namespace SchwarzMG::internal
{
  /**
   * The polynomials of one total degree on a piece. Its *modes* are in the order of their degree,
   * and orthogonal on the piece with the mean square 1, so that a sliver is as well conditioned as
   * a whole cell. The first is the constant 1. Callers know a function by its values at the
   * *nodes*.
   */
  class PieceBasis
  {
  public:
    /// The rule has the Grid::weight() in it, and `plain_volume` has not.
    PieceBasis(const PointRule &rule, double plain_volume, int dim, int degree);

    Index size() const { return box.size(); }

    /// The modes that round-off leaves distinct. A thin, bent piece lacks the last, which are 0.
    Index n_active() const { return active; }

    double volume() const { return its_volume; }
    double plain_volume() const { return its_plain_volume; }
    const Position &centroid() const { return its_centroid; }
    const std::vector<Position> &nodes() const { return its_nodes; }
    const LegendreBox &legendre_box() const { return box; }

    /**
     * The gradients of uncorrelated coordinates that vary as much over the piece as one from -1 to
     * 1 does over a box. The norm of their products with a normal is 1 over the piece's half width
     * that way. It follows from the moments alone, so neither the rule nor round-off can change it.
     */
    const std::array<Position, 3> &slopes() const { return its_slopes; }
    double slope_along(const Position &normal) const
    {
      return norm(
        {dot(its_slopes[0], normal), dot(its_slopes[1], normal), dot(its_slopes[2], normal)});
    }

    /// Sets [point][mode] to the values, or with `directions` to the derivatives along them.
    void tabulate(const Position *points, const Position *directions, Index count,
                  Block &table) const;

    /// Column j has the modes of the derivative of mode j.
    Block derivative(int d) const;

    /// Between the modes of a function and its values at the nodes.
    std::vector<double> to_nodes(const double *modes) const { return times(at_nodes, modes); }
    std::vector<double> to_modes(const double *values) const { return times(from_nodes, values); }

    /// The same for a load, whose product with a function stays the same.
    std::vector<double> load_to_nodes(const double *load) const;
    std::vector<double> load_to_modes(const double *load) const;

    /// The coefficients of a function in legendre_box().
    std::vector<double> to_legendre(const double *modes) const { return times(change, modes); }

    /// The values of a function at some points, or its derivatives.
    std::vector<double> evaluate(const double *modes, const std::vector<Position> &points,
                                 const Position *directions = nullptr) const;

  private:
    static std::vector<double> times(const Block &matrix, const double *x);

    /// The mean products of the modes as they are.
    Block mean_products(const PointRule &rule) const;

    void orthonormalize(const PointRule &rule);
    void choose_nodes(const PointRule &rule);

    LegendreBox box;
    double its_volume, its_plain_volume;
    Position its_centroid = {};
    std::array<Position, 3> its_slopes;
    Index active;
    Block change; ///< [Legendre polynomial][mode], upper triangular. Empty for the identity.
    std::vector<Position> its_nodes;
    Block at_nodes, from_nodes;
  };

  /// Calls `visit(first, count)` for stretches of points whose tables stay in the cache.
  template <typename Visitor>
  void for_each_stretch(const Index n_points, const Visitor &visit)
  {
    constexpr Index longest = 9 * cache_line<double>;
    for (Index first = 0; first < n_points; first += longest)
      visit(first, std::min(longest, n_points - first));
  }

  /// Adds Σ weight(row) rowᵀ row to the upper triangle of `sum`. It scales the rows of the table.
  template <typename Weight>
  void add_squares(Block &sum, Block &table, const Weight &weight)
  {
    vectorized(
      [&]
      {
        for (Index i = 0, stride = table.stride(); i < table.n_rows(); ++i)
        {
          const double scale = std::sqrt(weight(i));
          double *row = table[i];
          for (Index j = 0; j < stride; ++j)
            row[j] *= scale;
        }
      });
    add_transposed_product(sum, table, table, Skip::below_diagonal_of_c);
  }
} // namespace SchwarzMG::internal
