#pragma once

#include "cut/shapes/face_rule.h"
#include "cut/shapes/logic.h"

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
    material,
    zone ///< It only divides the cells.
  };

  /// A solid, a material or a zone.
  struct Body
  {
    BodyKind kind;
    int number; ///< 1 + its index.
  };

  /// One bit for each of the first surfaces of a cell.
  using SeamBits = std::uint32_t;

  /// A point of the rule of a surface.
  struct SurfacePoint
  {
    Position x;
    Position area;        ///< Its weight times the normal, which leads from `before` to `behind`.
    Signs before, behind; ///< The sides of all surfaces there.

    /// Whether the surface ends a region here. Of several that coincide, only one does.
    bool ends_region;
  };

  /// A connected part of the face between two cells, with one thing on each side of it.
  struct FaceSector
  {
    FaceRule rule; ///< It lies at the coordinate 0 across the face, and its normal is positive.
    Position inner_point;
    std::array<Signs, 2> sides; ///< In the lower and in the upper cell.
  };

  /// Triangles or tetrahedra that fill the domain in a cell, for pictures.
  struct Clipping
  {
    struct Simplex
    {
      std::array<Index, 4> corners; ///< In positive order. A triangle leaves out the last.
      Signs signs;
    };

    std::vector<Position> points;
    std::vector<Simplex> simplices;
  };

  /**
   * The solids and the materials in one cell, whose coordinates run from -1 to 1.
   *
   * This is all that the pieces, the output and the other ranks know of a body. A cell has some
   * numbered *surfaces*. Bit i of a Signs tells on which side of surface i a point lies, and each
   * body is a condition on those bits. That the surfaces are the zeros of polynomials is known only
   * here, so another kind of surface has to provide just the functions of this class.
   *
   * A material may bend around an edge, and so lie on both sides of the surfaces that meet there.
   * One polynomial for all of it would miss the singularity at the edge, the kink of u where thin
   * channels meet, and the jump across a thin plate. So those surfaces are continued beyond the
   * edge as *seams*, which divide each material into *regions*. Their number would soon explode, so
   * a cell with very many surfaces has no seams, and a material of balls has *grains* instead.
   */
  class CellShape
  {
  public:
    struct Part
    {
      int number; ///< From 1 on.
      Logic inside;
    };

    /// A cell that is one solid, or for 0 one material.
    static CellShape uniform(int solid, int material = 0);

    std::vector<Part> solids,
      materials; ///< The first that holds wins, and a solid over a material.

    /// The bits of the surfaces that have seams.
    SeamBits seams = 0;

    /**
     * If all bodies are unions of balls in 3D, this splits each material into several parts with
     * the same number. Balls that overlap deeply stay together, so only a narrow neck becomes a
     * seam.
     */
    void divide_into_grains();

    bool may_need_seams() const
    {
      return !has_grains && n_surfaces() > 1 && n_surfaces() <= most_surfaces_with_seams;
    }

    /// Its bit is set where the level set is negative.
    void add_surface(Polynomial level_set) { level_sets.push_back(std::move(level_set)); }
    Index n_surfaces() const { return length(level_sets); }

    /// Takes over those of a shape that has no solids.
    void add_materials(const CellShape &other);

    /// Gives all surfaces of another shape seams here. Returns false if they are too many.
    bool add_seams(const CellShape &other);

    /// Whether a surface passes through the face 2 * direction + side, as far as its bounds tell.
    bool may_cross_face(int face) const;

    // What lies at a point.

    Signs signs_at(const Position &x) const;

    /// 0 where there is none.
    int solid_at(const Signs &signs) const;

    /// 0 in the rest of the box, and -1 in a solid.
    int material_at(const Signs &signs) const { return material_of(region_at(signs)); }

    /// A different number for each region of this cell, and -1 in a solid.
    int region_at(const Signs &signs) const;
    int material_of(int region) const;

    /// A different number for each pair of what lies at a point of this cell and of another. A
    /// solid counts with its number.
    Index pair_code(const Signs &signs, const CellShape &other, const Signs &other_signs) const;

    /// Its labels are different for each solid and each region.
    Labeling labeling() const;

    /// Its surfaces in 3D, if they are all round.
    std::optional<Spheres> spheres() const { return Spheres::of(level_sets, {true, true, true}); }

    /// The region at a point. In a solid it is that of a point within `slack`, if there is one.
    int region_near(const Position &x, double slack) const;

    bool is_on_surface(const Position &x, double slack) const;

    /// Whether the straight line between two points lies in this region.
    bool connects(const Position &a, const Position &b, int region) const;

    /// The same, but not through a point or an edge in which two parts of the region only touch.
    bool has_passage(const Position &a, const Position &b, int region) const;

    // Rules for the products of two polynomials of a total degree.

    /// On all that is not solid.
    SectorRule volume_rule(int dim, int degree) const;

    /// It may leave out places that have the same body or region on both sides.
    std::vector<SurfacePoint> surface_rule(Index surface, int dim, int degree) const;

    enum class FacePart
    {
      between_solids,
      rest
    };

    /// On one part of the face across direction `d` between two cells.
    static std::vector<FaceSector> divide_face(const CellShape &lower, const CellShape &upper,
                                               int d, FacePart part, int dim, int degree);

    /// Whether round-off moves a surface visibly at this point, since its level set has no slope.
    bool is_flat(Index surface, const Position &x) const;

    /**
     * Whether a surface is tangent to the face 2 * direction + side, so that round-off decides if
     * it passes through. It then counts as doing so, wherever in the box the cell lies.
     */
    bool touches_face(int face, int dim) const;

    /// It starts from `n_steps` boxes per direction, and puts new points on the surfaces
    /// themselves.
    Clipping clip(int dim, Index n_steps) const;

    /// The seams are not compared, since they follow from the rest.
    bool operator==(const CellShape &other) const;

    /// As a list of numbers, for another rank or a file. Reading advances the pointer, and gives
    /// nothing if the numbers up to `end` do not start with such a list.
    void append_to(std::vector<double> &numbers) const;
    static std::optional<CellShape> read_from(const double *&numbers, const double *end);

  private:
    static constexpr Index most_surfaces_with_seams = 16;

    /// As in a Labeling.
    Signs deciding(const Signs &unknown, const Signs &signs) const;

    /// A different number for each solid and each region. Those of solids are odd.
    Index body_code(const Signs &signs) const;

    std::vector<Polynomial> along_line(const Position &a, const Position &b) const;

    /// Whether the line from a to b, on which the level sets are `lines`, stays in a region.
    bool stays_in(const Position &a, const Position &b, const std::vector<Polynomial> &lines,
                  int region) const;

    /// The first region that `is_wanted` at a point or within `slack` of it, or else -1.
    template <typename Predicate>
    int find_region(const Position &x, double slack, const Predicate &is_wanted) const;

    std::vector<Polynomial> level_sets;
    bool has_grains = false;
  };

} // namespace SchwarzMG::internal
