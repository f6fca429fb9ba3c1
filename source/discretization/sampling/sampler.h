#pragma once

#include "mesh/layout.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <functional>
#include <memory>

namespace SchwarzMG::internal
{
  class PieceMesh;

  /// A function of space that is evaluated on a whole tensor-product grid at a time.
  class GridFunction
  {
  public:
    virtual ~GridFunction() = default;

    /// Fills values[z][y][x]. The coordinates of each axis do not fall.
    virtual void evaluate(const Coordinates &points, double *values) const = 0;

    /// The same at points without a grid, which lie in few cells. It is called only if
    /// has_points().
    virtual void evaluate_at(const std::vector<Position> & /*points*/, double * /*values*/) const {}
    virtual bool has_points() const { return false; }

    /// What to call it in a message.
    virtual std::string name() const = 0;

    /// Whether it is given by its values at the solver's nodes, and means nothing between them.
    virtual bool is_nodal() const { return false; }

    /// Whether several threads may evaluate it at once.
    virtual bool is_concurrent() const { return true; }

    enum class Origin
    {
      caller,  ///< It is valid only during the call that it was passed to.
      formula, ///< It lasts, as the next does.
      file
    };

    virtual Origin origin() const { return Origin::caller; }
  };

  enum class Admissible
  {
    finite,
    non_negative,
    positive
  };

  inline bool is_admissible(const double value, const Admissible admissible)
  {
    return std::isfinite(value) && (admissible == Admissible::finite || value > 0 ||
                                    (admissible == Admissible::non_negative && value == 0));
  }

  /// Evaluates a function and checks its values. The default is the function 0.
  class Sampler
  {
  public:
    using Evaluate = std::function<void(const Coordinates &, double *)>;
    using EvaluateAt = std::function<void(const std::vector<Position> &, double *)>;

    /// The values at the nodes of the own pieces of a mesh, which may be one from before a move.
    struct OnPieces
    {
      std::vector<double> values;
      std::shared_ptr<const PieceMesh> mesh; ///< Null for the one on which they are read.
    };
    using PieceValues = std::shared_ptr<const OnPieces>;

    Sampler() = default;
    Sampler(Evaluate evaluate, std::string name, int dim, Admissible admissible);
    Sampler(const std::shared_ptr<const GridFunction> &function, int dim, Admissible admissible);
    Sampler(double constant, std::string name, int dim, Admissible admissible);

    /// Fills in, for each point of a grid, the number of the branch that holds there.
    using ChooseBranches = std::function<void(const Coordinates &, BodyNumber *)>;

    /// A function of branches that meet at cell faces and between pieces. Each is checked only
    /// where it holds.
    static Sampler piecewise(std::vector<Sampler> branches, const ChooseBranches &choose,
                             std::vector<BodyNumber> branches_of_pieces);

    /// The same function, whose refusals are about this argument.
    Sampler about(Argument its_argument) const;

    /// The same function, which several threads may evaluate at once.
    Sampler as_concurrent() const;

    /// The function x → f(x + shift).
    Sampler shifted(const Position &shift) const;

    /// The same function, with coordinate `d` fixed.
    Sampler on_plane(int d, double x) const;

    /// The same values, but known only at the nodes, even if they are constant.
    Sampler as_nodal() const;

    /// Other values that are known only at the nodes and last, with this name and these checks.
    Sampler with_nodal_values(Evaluate values) const;

    /// The same function, with a quicker way to its values at points without a grid.
    Sampler with_points(EvaluateAt values) const;

    /// The same nodal values, with those at the nodes of the own pieces of cut cells.
    Sampler with_piece_values(PieceValues values) const;
    const PieceValues &piece_values() const { return on_pieces; }

    /// A constant with this name and these checks.
    Sampler with_value(double constant) const;

    /// The value, if the function is known to be constant.
    std::optional<double> constant() const
    {
      return evaluate ? std::nullopt : std::optional(value);
    }

    bool is_zero() const { return constant() == 0.; }

    const std::string &name() const { return label; }
    bool is_nodal() const { return nodal; }

    /// The branch that holds at a point. That of a function without any is itself.
    const Sampler &branch_at(const Position &point) const
    {
      return find_branch ? find_branch(point) : *this;
    }

    /// The same in an own piece.
    const Sampler &branch_in(const Index piece) const
    {
      return find_piece_branch ? find_piece_branch(piece) : *this;
    }

    /// Whether at() may be asked between the nodes.
    bool knows_points() const { return !nodal || evaluate_at; }

    /// The values at points without a grid, whatever they are. It must have no branches.
    void at(const std::vector<Position> &points, std::vector<double> &values) const;

    /// Whether it may be evaluated after the call that it was passed to.
    bool is_lasting() const { return lasting || !evaluate; }

    /// Whether it is known only by samples, so that a finer quadrature tells nothing about it.
    bool is_sampled() const { return sampled; }

    /// Whether several threads may evaluate it at once. That of a caller needs their leave.
    bool is_concurrent() const
    {
      return !evaluate || concurrency == Concurrency::always ||
             (concurrency == Concurrency::if_allowed && may_share_functions());
    }

    bool admits(const double sample) const { return is_admissible(sample, admissible); }

    /// The values, whatever they are.
    void unchecked(const Coordinates &points, std::vector<double> &values) const;

    /// Throws InvalidInput with the name and the point unless `sample` is admissible.
    void check(double sample, const Coordinates &points, const Index3 &index) const
    {
      if (!admits(sample))
        refuse(sample, points, index);
    }

    /// Throws InvalidInput with the name and the point if a value is not admissible.
    void operator()(const Coordinates &points, std::vector<double> &values) const;

    /**
     * Samples a grid of any size in slabs of whole cells, and calls `visit(row of values, j, k)`
     * for each row, on all threads. The last direction has `per_cell` points in a cell. A value
     * that is not admissible is refused, unless `is_ignored(i, j, k)`.
     */
    void for_each_row(const Coordinates &points, Index per_cell,
                      const std::function<void(const double *, Index, Index)> &visit,
                      const std::function<bool(const Index3 &)> &is_ignored = nullptr) const;

  private:
    enum class Concurrency
    {
      never,
      if_allowed,
      always
    };

    bool admits_all(const double *samples, Index count) const;
    [[noreturn]] void refuse(double sample, const Coordinates &points, const Index3 &index) const;

    Evaluate evaluate;
    EvaluateAt evaluate_at = nullptr;
    PieceValues on_pieces = nullptr;
    double value = 0;
    std::string label;
    std::function<const Sampler &(const Position &)> find_branch = nullptr;
    std::function<const Sampler &(Index piece)> find_piece_branch = nullptr;
    bool nodal = false, lasting = false, sampled = false;
    Concurrency concurrency = Concurrency::if_allowed;
    int dim = 3;
    Admissible admissible = Admissible::finite;
    std::optional<Argument> argument = std::nullopt;
  };

  /// The images of `reference` in these cells.
  Coordinates points_in(const Grid &grid, const IndexBox &cells,
                        const std::vector<double> &reference, Inset inset = Inset::none);

  /// Of a cell that is counted on the whole axes.
  Position centre_of(const Grid &grid, const Index3 &cell);

  /// The images of `reference` in this rank's cells.
  Coordinates own_points(const Grid &grid, const Partition &partition,
                         const std::vector<double> &reference, Inset inset = Inset::none);
} // namespace SchwarzMG::internal
