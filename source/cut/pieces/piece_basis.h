#pragma once

#include "cut/pieces/legendre_box.h"
#include "cut/shapes/cell_shape.h"

#include <mutex>

namespace SchwarzMG::internal
{
  enum class RuleKind;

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

    /// In 3D. There is none if the piece is too thin and bent for its moments to give the modes.
    static std::optional<PieceBasis> of(Outline &outline, int degree);

    Index size() const { return box.size(); }

    /// The modes that round-off leaves distinct. A thin, bent piece lacks the last, which are 0.
    Index n_active() const { return active; }

    double volume() const { return its_volume; }
    double plain_volume() const { return its_plain_volume; }
    const Position &centroid() const { return its_centroid; }
    const std::vector<Position> &nodes() const;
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

    /**
     * The sums over some points of the modes times each column of `weights`, which is [point][any].
     * The result is [mode][column]. With a direction, the same for the derivatives of the modes
     * follows from the column `Block::padded(weights.n_columns())` on.
     */
    Block project(const std::vector<Position> &points, const Block &weights,
                  std::optional<int> d) const;

    /// Column j has the modes of the derivative of mode j. Its rows end with the degree below.
    Block derivative(int d) const;

    /// Between the modes of a function and its values at the nodes.
    std::vector<double> to_nodes(const double *modes) const { return evaluate(modes, nodes()); }
    std::vector<double> to_modes(const double *values) const;

    /// The same for a load, whose product with a function stays the same.
    std::vector<double> load_to_nodes(const double *load) const;
    std::vector<double> load_to_modes(const double *load) const;

    /// The coefficients of a function in legendre_box().
    std::vector<double> to_legendre(const double *modes) const;

    /// The values of a function at some points, or its derivatives.
    std::vector<double> evaluate(const double *modes, const std::vector<Position> &points,
                                 const Position *directions = nullptr) const;

  private:
    /// A run with constant data never needs them, so they are found when they are first asked for.
    struct Nodes
    {
      std::once_flag are_chosen, is_inverted;
      std::vector<Position> points; ///< Until they are chosen, the candidates.
      Block to_modes;
    };

    /// It leaves the modes unset if the moments do not give them.
    PieceBasis(const PointRule &rule, RuleKind kind, const Position &centroid, int dim, int degree);

    /// [Legendre polynomial][mode], upper triangular. It lasts until this thread's next call.
    const Block &change() const;
    void set_change(const Block &upper);

    /// The mean products of the modes as they are.
    Block mean_products(const PointRule &rule) const;

    void orthonormalize(const PointRule &rule);
    void choose_nodes() const;
    const Block &from_nodes() const;

    LegendreBox box;
    double its_volume, its_plain_volume;
    Position its_centroid;
    std::array<Position, 3> its_slopes;
    Index active;
    std::vector<double> triangle; ///< The rows of change() from the diagonal on.
    std::shared_ptr<Nodes> its_nodes = std::make_shared<Nodes>();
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
