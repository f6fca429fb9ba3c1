#pragma once

#include "cut/pieces/piece_mesh.h"
#include "discretization/shapes/implicit_shape.h"
#include "mesh/cell_array.h"

#include <schwarzmg/discretization/problem.h>

namespace SchwarzMG::internal
{
  enum class PartKind
  {
    absent, ///< A wall in z of a 2D box.
    wall,
    patch,
    solid,
    marked, ///< The faces that carry one mark of the mesh's own.
    cut     ///< The cut cells, which to the whole ones are a solid with the pieces' values.
  };

  constexpr const char *axis_refusal =
    "The wall X lower is the axis, x = 0, which takes no condition.";

  constexpr const char *domain_name = "Domain";

  /// What a wall is beyond its type.
  enum class WallRole
  {
    plain,
    axis,   ///< Of revolution. It is of the type Neumann, and has no area.
    open,   ///< It is of the type Dirichlet, with the values that the space beyond gives it.
    endless ///< It goes on beyond the open walls, with g = 0.
  };

  /// A piece of the boundary that has one condition and one name in the results.
  struct BoundaryPart
  {
    PartKind kind = PartKind::absent;
    std::string name;
    WallType type = WallType::dirichlet;
    Sampler robin_coefficient;
    bool has_shape = false; ///< Geometry::parts() sets it.
    WallRole role = WallRole::plain;
    int number = 0; ///< Of a solid in solution.h5. Geometry::parts() sets it.

    /// Whether it is the solid around the user's Domain, which counts as a wall in a study.
    bool bounds_domain() const { return name == domain_name; }

    /// Whether it has an area and a g, and so a flux.
    bool takes_data() const
    {
      return kind != PartKind::absent && kind != PartKind::cut && type != WallType::periodic &&
             role != WallRole::axis;
    }

    /// Whether the sweeps of a plain box can hold it: a whole wall with one constant condition.
    bool is_plain() const
    {
      return kind <= PartKind::wall && (type != WallType::robin || robin_coefficient.constant());
    }
  };

  /// The faces of a wall or of a solid on which `where` is not 0. It is read at the centres of the
  /// faces, unless a zone cuts them along its edge.
  struct PatchShape
  {
    BoundaryPart part;
    std::optional<int> wall;
    Sampler where;
    std::string solid = {}; ///< Its name, if there is no wall.
    std::optional<Index> zone = std::nullopt;
  };

  /// A shape that is no body, but along whose surfaces the cells are cut, since data jump there.
  struct Zone
  {
    enum class Scope
    {
      diffusivity,
      volume,  ///< For other data.
      wall,    ///< Only the cells along it are cut, and the shape does not vary across it.
      surfaces ///< A cell is cut only where that divides the surface of a body.
    };

    ImplicitShape shape;
    Scope scope;
    int wall = 0;
  };

  /// A solid or a material: the cells at whose centre some function of `where` is not 0, and an
  /// exact shape.
  struct CellSelection
  {
    std::string name;
    std::vector<Sampler> where;
    std::optional<ImplicitShape> shape = std::nullopt;
  };

  /// The same with a condition on its surface.
  struct SolidShape
  {
    BoundaryPart part;
    int number; ///< From 1 on.
    std::vector<Sampler> where;
    std::optional<ImplicitShape> shape = std::nullopt;
  };

  bool has_shapes(const std::vector<CellSelection> &selections);
  std::vector<CellSelection> selections_of(const std::vector<SolidShape> &solids);

  /// What turns a box into a domain. Where two patches or two solids overlap, the later wins.
  struct Geometry
  {
    /// X lower, X upper, Y lower and so on.
    std::array<BoundaryPart, 6> walls = {};

    std::vector<PatchShape> patches = {};
    std::vector<SolidShape> solids = {};
    std::vector<Zone> zones = {};

    /**
     * For a mesh whose faces carry their own marks: further parts, and the one that the face
     * 2 * direction + side of a domain cell belongs to, or -1 to leave it to the shapes above.
     */
    std::vector<BoundaryPart> marked_parts = {};
    std::function<int(const Index3 &cell, int face)> mark = nullptr;

    void set_wall(int wall, WallType type, const Sampler &robin_coefficient);

    /// Lets a patch be the part of its wall or solid that lies in a shape.
    void place_patch(Index number, ImplicitShape shape, const Grid &grid);

    /// The index of the solid that a patch lies on. Throws InvalidInput if there is none of its
    /// name.
    Index solid_under(const PatchShape &patch) const;

    /// Once all walls are set: checks them against the grid, and gives each its role.
    void assign_roles(const Grid &grid);

    /// The walls, then the patches, the solids, and the marked parts.
    std::vector<BoundaryPart> parts() const;

    /// Whether all parts are.
    bool is_plain() const;

    std::array<bool, 3> periodic_axes() const;

    /// The walls as the axes of a plain box have them. An α that varies counts as 1.
    std::array<Wall, 6> plain_walls() const;

    /// These throw InvalidInput if a condition is in a place where it cannot be.
    void check_wall(int wall) const;
    void check(int dim) const;
  };
} // namespace SchwarzMG::internal
