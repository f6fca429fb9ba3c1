#pragma once

#include "cut/round/trapezoid.h"

namespace SchwarzMG::internal
{
  /// The divergence theorem for the functions 1 and x, as a test of the rules of a piece.
  struct Closure
  {
    Position normal = {}; ///< ∮ n
    double moment = 0;    ///< ∮ x·n

    /// With the `sign` 1 if the other's normal leaves the piece, else -1.
    void add(const double sign, const Closure &other)
    {
      normal = moved(normal, sign, other.normal);
      moment += sign * other.moment;
    }

    /// That of a part of the plane across direction `d`, with the normal 1 or -1.
    static Closure of_face(int d, double at, double normal, double area);

    double leak(const int dim, const double volume) const
    {
      return norm(normal) + std::abs(moment / dim - volume);
    }
  };

  /**
   * The rule of a face, as a mesh keeps it. The points of a Trapezoid take some thirty times its
   * own memory, so they are made anew for each use.
   */
  class FaceRule
  {
  public:
    void add(const Position &point, const Position &area);

    /// Some trapezoids with the normal of the chart, and the sums over their points.
    void add(const Chart &chart, const Trapezoid *trapezoids, Index count, double area,
             const Closure &closure);

    /// The same on the chart of a face, where the sums are known.
    void add(const Chart &chart, const std::vector<Trapezoid> &trapezoids);

    void add(const FaceRule &other);

    /// Turns the normal around.
    void reverse();

    /// Moves a rule on the face across direction `d` to this coordinate, with the normal 1 or -1.
    void place(int d, double at, double normal);

    Index size() const { return n_points; }
    double area() const { return its_area; }
    const Closure &closure() const { return its_closure; }

    SurfaceRule full() const { return with_points(std::nullopt); }

    /// A rule with a digit or two, for estimates. It may be the full one.
    SurfaceRule sketch() const { return with_points(2); }

  private:
    struct Patch
    {
      Chart chart;
      double sign;
      std::vector<Trapezoid> trapezoids;
    };

    SurfaceRule with_points(std::optional<int> per_direction) const;
    void append(const Chart &chart, double sign, const Trapezoid *trapezoids, Index count);

    SurfaceRule given;
    std::vector<Patch> patches;
    Index n_points = 0;
    double its_area = 0;
    Closure its_closure;
  };

  /// All that encloses a part of a cell. By the divergence theorem it stands for a volume rule.
  struct Outline
  {
    SurfaceRule boundary; ///< Its normal leaves the part.
    std::vector<Position> inner_points;
    double volume = 0;
  };

  double area_of(const SurfaceRule &rule);
} // namespace SchwarzMG::internal
