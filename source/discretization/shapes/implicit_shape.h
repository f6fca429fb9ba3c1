#pragma once

#include "cut/shapes/logic.h"
#include "discretization/sampling/sampler.h"
#include "discretization/shapes/quadric.h"

namespace SchwarzMG::internal
{
  using Sign = std::optional<bool>; ///< Whether a level set is negative, if that is known.

  /// A function whose sign tells the two sides of a surface apart.
  class LevelSet
  {
  public:
    /// Gives an interval that holds all values in a box.
    using Bounds = std::function<Interval(const IntervalBox &)>;

    LevelSet(const Quadric &quadric) : exact(quadric) {}
    LevelSet(Sampler function, Bounds bounds = nullptr);

    /// Exactly one of these two is not null.
    const Quadric *quadric() const { return general ? nullptr : &exact; }
    const Sampler *function() const { return general ? &general->function : nullptr; }

    bool is_nodal() const { return general && general->function.is_nodal(); }
    bool is_sampled() const { return general && general->function.is_sampled(); }
    bool is_concurrent() const { return !general || general->function.is_concurrent(); }

    bool has_bounds() const { return !general || general->bounds; }

    /// Without bounds it is the whole line.
    Interval range(const IntervalBox &box) const;

    /// That which its bounds prove. A surface that touches the box leaves it in doubt.
    Sign sign_in(const IntervalBox &box) const;

    /// Its values, whatever they are.
    void at(const std::vector<Position> &points, std::vector<double> &values) const;

    /// The function x → f(x + shift).
    LevelSet shifted(const Position &shift) const;

    /// With coordinate `d` fixed.
    LevelSet on_plane(int d, double x) const;

  private:
    struct General
    {
      Sampler function;
      Bounds bounds;
    };

    Quadric exact = {};
    std::shared_ptr<const General> general = nullptr;
  };

  /// The points at which the signs of some level sets meet a condition.
  struct ImplicitShape
  {
    std::string name;
    std::vector<LevelSet> level_sets;
    Logic logic;
    bool is_wrapped = false; ///< Whether it has its images across the periodic walls.

    /// Appends the level sets of another shape, and returns that one's logic over them.
    Logic adopt(ImplicitShape other);

    /// Whether its bounds prove that each cell lies wholly inside it or wholly outside.
    bool follows_faces(const Grid &grid) const;

    /// The function that is 1 inside it and 0 outside.
    Sampler indicator(int dim) const;
  };
} // namespace SchwarzMG::internal
