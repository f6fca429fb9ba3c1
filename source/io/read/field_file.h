#pragma once

#include "discretization/sampling/sampler.h"
#include "io/read/field_axis.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  /// An open file that a parameter names. Every error starts with its name.
  class NamedArray
  {
  public:
    /// `role` says what it is for.
    NamedArray(const std::string &location, const std::string &role, int dim);

    const std::string name;

    const ArrayFile &array() const { return file; }

    /// Runs `task`, and puts the name before an InvalidInput that it throws.
    template <typename Task>
    auto blame(const Task &task) const
    {
      try
      {
        return task();
      }
      catch (const InvalidInput &error)
      {
        throw InvalidInput(name + " " + error.what());
      }
    }

  private:
    const ArrayFile file;
  };

  /// A field is read in parts of this many values, which is a few megabytes.
  constexpr double most_values_at_once = 1 << 20;

  double volume_of(const IndexBox &box);

  /// Halves a box along its slowest axis that has more than one index.
  std::array<IndexBox, 2> halves(const IndexBox &box);

  /**
   * A field from a file on a rectilinear grid. An evaluation reads only the part that it needs, a
   * few megabytes at a time, so no rank holds a large field.
   */
  class FieldFile : public GridFunction
  {
  public:
    /// Throws InvalidInput unless the field covers the grid, or lies on the nodes of `element`.
    FieldFile(std::shared_ptr<const NamedArray> source, const Grid &grid, const Element &element,
              BetweenNodes between = BetweenNodes::multilinear);

    void evaluate(const Coordinates &points, double *values) const override;
    void evaluate_at(const std::vector<Position> &points, double *values) const override;
    bool has_points() const override { return !is_nodal() || source->array().pieces() != nullptr; }
    std::string name() const override { return source->name; }
    bool is_nodal() const override;
    bool is_concurrent() const override { return false; }
    Origin origin() const override { return Origin::file; }

    const NamedArray &file() const { return *source; }
    const FieldAxis &axis(const int d) const { return axes[d]; }

    /// How the file was understood, for the log.
    std::string description() const;

  private:
    using Stencils = std::array<std::vector<FieldAxis::Stencil>, 3>;

    void evaluate_part(const Stencils &stencils, const IndexBox &part, double *values) const;

    /// Here the stencils of the three axes belong to the same points.
    void evaluate_points(const Stencils &stencils, Range part, double *values) const;

    /// Reads the box that these stencils need, and returns it. Empty if that is too large.
    std::optional<IndexBox> load(const Stencils &stencils, const IndexBox &part,
                                 bool may_divide) const;

    std::shared_ptr<const NamedArray> source;
    int dim;
    std::array<FieldAxis, 3> axes;

    // The part that was read last. A small field is read whole, and so only once.
    mutable std::vector<double> stored;
    mutable bool has_whole = false;
  };
} // namespace SchwarzMG::internal
