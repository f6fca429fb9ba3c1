#pragma once

#include "mesh/layout.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <functional>
#include <memory>

namespace SchwarzMG::internal
{
  /// A function of space that is evaluated on a whole tensor-product grid at a time.
  class GridFunction
  {
  public:
    virtual ~GridFunction() = default;

    /// Fills values[z][y][x]. The coordinates of each axis do not fall.
    virtual void evaluate(const Coordinates &points, double *values) const = 0;

    /// What to call it in a message.
    virtual std::string name() const = 0;

    /// Whether it is given by its values at the solver's nodes, and means nothing between them.
    virtual bool is_nodal() const { return false; }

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

    Sampler() = default;
    Sampler(Evaluate evaluate, std::string name, int dim, Admissible admissible);
    Sampler(const std::shared_ptr<const GridFunction> &function, int dim, Admissible admissible);
    Sampler(double constant, std::string name, int dim, Admissible admissible);

    /// Fills in, for each point of a grid, the number of the piece that holds there.
    using ChoosePieces = std::function<void(const Coordinates &, std::uint8_t *)>;

    /// A function of pieces that meet at cell faces. Each is checked only where it holds.
    static Sampler piecewise(std::vector<Sampler> pieces, const ChoosePieces &choose);

    /// The same function, whose refusals are about this argument.
    Sampler about(Argument its_argument) const;

    /// The same values, but known only at the nodes, even if they are constant.
    Sampler as_nodal() const;

    /// Other values that are known only at the nodes and last, with this name and these checks.
    Sampler with_nodal_values(Evaluate values) const;

    /// The same for a constant.
    Sampler with_value(double constant) const;

    /// The value, if the function is known to be constant.
    std::optional<double> constant() const
    {
      return evaluate ? std::nullopt : std::optional(value);
    }

    const std::string &name() const { return label; }
    bool is_nodal() const { return nodal; }

    /// The name of the piece that holds at a point.
    std::string name_at(const Position &point) const;

    /// Whether it may be evaluated after the call that it was passed to.
    bool is_lasting() const { return lasting || !evaluate; }

    /// Whether it is known only by samples, so that a finer quadrature tells nothing about it.
    bool is_sampled() const { return sampled; }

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
     * for each row. The last direction has `per_cell` points in a cell. A value that is not
     * admissible is refused, unless `is_ignored(i, j, k)`.
     */
    void for_each_row(const Coordinates &points, Index per_cell,
                      const std::function<void(const double *, Index, Index)> &visit,
                      const std::function<bool(const Index3 &)> &is_ignored = nullptr) const;

  private:
    bool admits_all(const double *samples, Index count) const;
    [[noreturn]] void refuse(double sample, const Coordinates &points, const Index3 &index) const;

    Evaluate evaluate;
    double value = 0;
    std::string label;
    std::function<const Sampler &(const Position &)> piece_at = nullptr;
    bool nodal = false, lasting = false, sampled = false;
    int dim = 3;
    Admissible admissible = Admissible::finite;
    std::optional<Argument> argument = std::nullopt;
  };

  /// The images of `reference` in these cells.
  Coordinates points_in(const Grid &grid, const IndexBox &cells,
                        const std::vector<double> &reference, Inset inset = Inset::none);

  /// The same in this rank's cells.
  Coordinates own_points(const Grid &grid, const Partition &partition,
                         const std::vector<double> &reference, Inset inset = Inset::none);
} // namespace SchwarzMG::internal
