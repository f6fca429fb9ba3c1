#pragma once

#include "cut/quadrature/implicit_rule.h"
#include "cut/shapes/logic.h"

#include <cmath>

namespace SchwarzMG::internal
{
  /// In half widths of a cell.
  struct ShapeThresholds
  {
    /// Surfaces that are closer are one.
    static constexpr double coincident = 1e-11;

    /// A surface that is this close to a face is moved onto it, and a thinner piece is left out.
    /// Across such a piece u changes by no more than a solve's tolerance.
    static constexpr double thinnest = 2e-10;
  };

  /**
   * A level set that varies by 1 over the cell, unless it is constant. Where its surface is within
   * `snap` of a whole face, that factor is divided out, which leaves the surface to the face.
   */
  Polynomial normalized(Polynomial level_set, double snap);

  enum class BodyKind
  {
    solid,
    material
  };

  /// A solid or a material.
  struct Body
  {
    BodyKind kind;
    int number; ///< 1 + its index.
  };

  /// The numbers of solids and of materials are below it.
  constexpr int most_bodies = 256;

  /**
   * The solids and the materials in one cell, whose coordinates run from -1 to 1.
   *
   * A material may bend around an edge, and so lie on both sides of the surfaces that meet there.
   * One polynomial for all of it would miss the singularity at the edge, the kink of u where thin
   * channels meet, and the jump across a thin plate. So those surfaces are continued beyond the
   * edge as *seams*, which divide each material into *regions*.
   */
  struct CellShape
  {
    struct Part
    {
      int number; ///< From 1 on.
      Logic inside;
    };

    /// A cell that is one solid, or for 0 one material.
    static CellShape uniform(int solid, int material = 0);

    std::vector<Polynomial> level_sets;
    std::vector<Part> solids,
      materials; ///< The first that holds wins, and a solid over a material.

    /// The bits of the level sets that have seams.
    Signs seams = 0;

    /// Takes over those of a shape that has no solids.
    void add_materials(const CellShape &other);

    Signs signs_at(const Position &x) const;

    /// 0 where there is none.
    int solid_at(Signs signs) const;

    /// 0 in the rest of the box, and -1 in a solid.
    int material_at(Signs signs) const;

    /// A different number for each region, and -1 in a solid.
    int region_at(Signs signs) const;
    static int material_of(const int region) { return region % most_bodies; }

    /// The region at a point, or if that is solid, at an open one within `slack` of it.
    int region_near(const Position &x, double slack) const;

    /// Whether the straight line between two points lies in this region.
    bool connects(const Position &a, const Position &b, int region) const;

    /// The same, but not through a point or an edge in which two parts of the region only touch.
    bool has_passage(const Position &a, const Position &b, int region) const;

    /// The seams are not compared, since they follow from the rest.
    bool operator==(const CellShape &other) const;

    /// As a list of numbers, for another rank or a file. Reading advances the pointer, and gives
    /// nothing if the numbers up to `end` do not start with such a list.
    void append_to(std::vector<double> &numbers) const;
    static std::optional<CellShape> read_from(const double *&numbers, const double *end);
  };

  inline double dot(const Position &a, const Position &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline double norm(const Position &a)
  {
    return std::sqrt(dot(a, a));
  }

  /// a + factor * b
  inline Position moved(const Position &a, const double factor, const Position &b)
  {
    return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
  }
} // namespace SchwarzMG::internal
