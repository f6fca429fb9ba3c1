#pragma once

#include "mesh/layout.h"

#include <functional>
#include <memory>

namespace SchwarzMG::internal
{
  /// A function of space that is evaluated on a whole tensor-product grid at a time.
  class GridFunction
  {
  public:
    virtual ~GridFunction() = default;

    /// Fills values[z][y][x]. A coordinate that stands twice is a face, seen from below and above.
    virtual void evaluate(const Coordinates &points, double *values) const = 0;

    /// What to call it in a message.
    virtual std::string name() const = 0;
  };

  enum class Admissible
  {
    finite,
    positive
  };

  bool is_admissible(double value, Admissible admissible);

  /// Evaluates a function and checks its values. The default is the function 0.
  class Sampler
  {
  public:
    using Evaluate = std::function<void(const Coordinates &, double *)>;

    Sampler() = default;
    Sampler(Evaluate evaluate, std::string name, int dim, Admissible admissible);
    Sampler(const std::shared_ptr<const GridFunction> &function, int dim, Admissible admissible);
    Sampler(double constant, std::string name, int dim, Admissible admissible);

    /// The value, if the function is known to be constant.
    std::optional<double> constant() const
    {
      return evaluate ? std::nullopt : std::optional(value);
    }

    /// Throws InvalidInput with the name and the point if a value is not admissible.
    void operator()(const Coordinates &points, std::vector<double> &values) const;

    /**
     * Samples a grid of any size in slabs of whole cells, and calls `visit(row of values, j, k)`
     * for each row. The last direction has `per_cell` points in a cell.
     */
    void for_each_row(const Coordinates &points, Index per_cell,
                      const std::function<void(const double *, Index, Index)> &visit) const;

  private:
    Evaluate evaluate;
    double value = 0;
    std::string name;
    int dim = 3;
    Admissible admissible = Admissible::finite;
  };

  /// The images of `reference` in this rank's cells.
  Coordinates own_points(const Grid &grid, const Partition &partition,
                         const std::vector<double> &reference);

  /// The values of a function at the own nodes, whose coordinates are `points`.
  void sample_field(const Sampler &sampler, const Coordinates &points, const Layout &layout,
                    Field<double> &field);
} // namespace SchwarzMG::internal
