#pragma once

#include <schwarzmg/base/arrays.h>
#include <schwarzmg/discretization/problem.h>

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

namespace SchwarzMG
{
  class Shape;

  /**
   * A function of space: a number, a function of x, y and z, or an array. In 2D, z is 0.
   *
   * The extents of an array tell what it holds. It may have one value per node or one per cell,
   * either of this rank's brick or of the whole box. A direction of extent 1 is repeated, which
   * suits data on a wall. The array is not copied, and is read only during the call that is given
   * the field.
   *
   * An array for the condition on a solid has its values in the solid's own cells.
   *
   * In a cell that a Shape cuts, an array without values on the pieces stands for the polynomial
   * through the cell's nodes. If all solid nodes of the cut cells hold the same number, as they do
   * in a result, only the nodes in the domain count.
   */
  struct ScalarField
  {
    using OfPoint = std::function<double(double x, double y, double z)>;

    /// Fills values[z][y][x] for all combinations of the coordinates. This is faster than one call
    /// per point.
    using OfGrid =
      std::function<void(const std::array<std::vector<double>, 3> &coordinates, double *values)>;

    /// Fills in one value per point.
    using OfPoints =
      std::function<void(const std::vector<std::array<double, 3>> &points, double *values)>;

    /// A Shape as the `where` of a Solid, a Material or a Patch.
    ScalarField(const Shape &where);

    template <typename Form, typename = std::enable_if_t<!std::is_same_v<Form, ScalarField>>>
    ScalarField(const Form &given) : form(convert(given))
    {
    }

    /// On several ranks, a brick may have as many nodes as the box has cells. An array of those
    /// extents is ambiguous and draws a warning. These two functions say what the array holds.
    static ScalarField per_cell(const InputArray &array) { return {array, Holds::per_cell}; }
    static ScalarField per_node(const InputArray &array) { return {array, Holds::per_node}; }

    /// Marks an array that still has the pieces of the latest solve, though surfaces have moved
    /// since. Each point keeps its value, which is 0 where there was a solid.
    static ScalarField before_move(const InputArray &array) { return {array, Holds::before_move}; }

    enum class Holds
    {
      by_shape,
      per_cell,
      per_node,
      before_move
    };

    std::variant<double, OfPoint, OfGrid, InputArray> form;
    Holds holds = Holds::by_shape;

    /// In cut cells a function is needed at scattered points. If this is set, it is called for many
    /// of them at once.
    OfPoints of_points = nullptr;

    std::shared_ptr<const Shape> shape = nullptr; ///< If set, it replaces `form`.

  private:
    ScalarField(const InputArray &array, const Holds holds) : form(array), holds(holds) {}

    template <typename Form>
    static auto convert(const Form &given)
    {
      if constexpr (std::is_arithmetic_v<Form>)
        return static_cast<double>(given);
      else
        return given;
    }
  };

  /**
   * An exact shape: the points at which a level set is negative, some balls, a box, a cylinder, or
   * a combination of such shapes. Its surface cuts through the cells, and u keeps its order of
   * accuracy. Each level set must be smooth, and the edges between them are exact.
   *
   * A part of the shape that leaves the box through a periodic wall comes back through the opposite
   * wall, unless the shape has no end along that axis. So the level sets are also evaluated outside
   * the box.
   *
   * @code
   * const Shape ball([](double x, double y, double z) { return x * x + y * y + z * z - 0.04; });
   * const Shape cup = ball & ~Shape([](double, double, double z) { return -z; });
   * problem.solids = {{cup, {WallType::neumann}}};
   * @endcode
   */
  class Shape
  {
  public:
    enum class Operation
    {
      level_set,
      complement,
      intersection,
      join,
      primitive
    };

    using Point = std::array<double, 3>;

    /// A shape that is given by numbers. In 2D it is cut by the plane z = 0.
    struct Primitive
    {
      enum class Kind
      {
        balls,    ///< x, y, z and the radius of each.
        box,      ///< The lower and the upper corner.
        cylinder, ///< The centres of both ends, and the radius.
        file      ///< The scale and the offset.
      };

      Kind kind;
      std::vector<double> numbers;
      std::string path = {};
    };

    /// The union of any number of balls, each as x, y, z and its radius.
    static Shape balls(const std::vector<std::array<double, 4>> &rows)
    {
      Primitive all{Primitive::Kind::balls, {}};
      for (const std::array<double, 4> &row : rows)
        all.numbers.insert(all.numbers.end(), row.begin(), row.end());
      return Shape(std::move(all));
    }

    /// A corner may be infinite. In 2D, z is ignored.
    static Shape box(const Point &lower, const Point &upper)
    {
      return Shape(Primitive{Primitive::Kind::box,
                             {lower[0], lower[1], lower[2], upper[0], upper[1], upper[2]}});
    }

    /// With flat ends, around the two points of its axis.
    static Shape cylinder(const Point &start, const Point &end, const double radius)
    {
      return Shape(Primitive{Primitive::Kind::cylinder,
                             {start[0], start[1], start[2], end[0], end[1], end[2], radius}});
    }

    /// The balls of a table or a PQR file, which the solver reads. Its lengths are multiplied by
    /// `scale`, and `offset` is added to its points.
    static Shape from_file(std::string path, const double scale = 1, const Point &offset = {})
    {
      return Shape(Primitive{
        Primitive::Kind::file, {scale, offset[0], offset[1], offset[2]}, std::move(path)});
    }

    explicit Shape(Primitive given)
      : its_operation(Operation::primitive),
        its_primitive(std::make_shared<const Primitive>(std::move(given)))
    {
    }

    /// The level set is a function, or an array with one value per node.
    explicit Shape(ScalarField level_set) : function(std::move(level_set)) {}

    /// The level set is a dealii::Function, which must live until the solver has read the shape.
    template <typename Function, int dim = Function::dimension>
    explicit Shape(const Function &level_set)
      : function(
          [&level_set](const double x, const double y, [[maybe_unused]] const double z)
          {
            if constexpr (dim == 2)
              return level_set.value({x, y});
            else
              return level_set.value({x, y, z});
          })
    {
    }

    friend Shape operator~(Shape a) { return {Operation::complement, {shared(std::move(a))}}; }
    friend Shape operator&(Shape a, Shape b)
    {
      return {Operation::intersection, {shared(std::move(a)), shared(std::move(b))}};
    }
    friend Shape operator|(Shape a, Shape b)
    {
      return {Operation::join, {shared(std::move(a)), shared(std::move(b))}};
    }

    Operation operation() const { return its_operation; }
    const ScalarField &level_set() const { return function; }
    const Primitive &primitive() const { return *its_primitive; }
    const std::vector<std::shared_ptr<const Shape>> &operands() const { return parts; }

  private:
    Shape(const Operation operation, std::vector<std::shared_ptr<const Shape>> operands)
      : its_operation(operation), parts(std::move(operands))
    {
    }

    static std::shared_ptr<const Shape> shared(Shape shape)
    {
      return std::make_shared<const Shape>(std::move(shape));
    }

    Operation its_operation = Operation::level_set;
    ScalarField function = 0;
    std::shared_ptr<const Primitive> its_primitive = nullptr;
    std::vector<std::shared_ptr<const Shape>> parts = {};
  };

  inline ScalarField::ScalarField(const Shape &where)
    : form(0.), shape(std::make_shared<const Shape>(where))
  {
  }

  /// The condition on a solid or a patch. It cannot be periodic or open.
  struct Condition
  {
    WallType type = WallType::dirichlet;
    ScalarField robin_coefficient = 1;
  };

  /// A body that is left out of the domain, and in which every result is 0. `where` is a Shape, or
  /// a field that selects the cells at whose centre it is not 0.
  struct Solid
  {
    ScalarField where;
    Condition condition = {};
    std::string name = {}; ///< With the name "anode", results call it "Solid anode".
  };

  /// A part of a wall or of a solid with a condition of its own. `where` is a Shape, or a field
  /// that selects the cell faces at whose centre it is not 0.
  struct Patch
  {
    unsigned int wall; ///< 0 for X lower, 1 for X upper, 2 for Y lower and so on.
    ScalarField where;
    Condition condition = {};
    std::string name = {};

    /// If set, the patch lies on the solid with this name or number, and `wall` is ignored.
    std::string solid = {};
  };

  /// The diffusivity ν > 0. An entry of `directional` replaces it for the flux along that axis.
  struct Diffusivity
  {
    ScalarField scalar = 1;
    std::array<std::optional<ScalarField>, 3> directional = {};
  };

  /// A region with a ν or a λ of its own. `where` is as for a Solid. A coefficient that is not set
  /// stays that of the problem.
  struct Material
  {
    ScalarField where;
    std::optional<Diffusivity> diffusivity = std::nullopt;
    std::optional<ScalarField> reaction = std::nullopt;
    std::string name = {};
  };

  /// The cells of one rank.
  struct Brick
  {
    Extents first_cell = {};
    Extents n_cells = {};
  };

  /// The operator -∇·(ν∇u) + λu on a box without its solids, and the types of its boundary
  /// conditions.
  struct ArrayProblem
  {
    /// The cell boundaries along each of the two or three axes, in rising order.
    std::vector<std::vector<double>> edges;

    std::array<Wall, 6> walls = {};
    Diffusivity diffusivity = {};
    ScalarField reaction = 0;

    /// An entry that is set replaces the constant α of that wall.
    std::array<std::optional<ScalarField>, 6> robin_coefficients = {};

    /// Where two overlap, the later one wins. Those without a name are called "Solid 1", "Patch 1"
    /// and so on.
    std::vector<Solid> solids = {};
    std::vector<Patch> patches = {};

    double penalty_factor = 2; ///< As in Problem.

    /// If all ranks set this, it dictates each rank's cells. The bricks must form a tensor product.
    std::optional<Brick> brick = std::nullopt;

    /// Where two overlap, the later one wins, and a solid wins over any material. Those without a
    /// name are called "Material 1" and so on.
    std::vector<Material> materials = {};

    CoordinateSystem coordinates = CoordinateSystem::cartesian;
  };

  /// The right-hand side: the source f, and the value g of each boundary condition. A load that is
  /// left out is 0.
  struct ArrayLoads
  {
    ScalarField source = 0;
    std::array<ScalarField, 6> wall_values = {0, 0, 0, 0, 0, 0};
    std::vector<ScalarField> solid_values = {};
    std::vector<ScalarField> patch_values = {};
    std::vector<PointSource<3>> point_sources = {}; ///< In 2D, z is ignored.

    /// The source in each material. A material without an entry keeps `source`.
    std::vector<std::optional<ScalarField>> material_sources = {};

    /**
     * These act on the surface of each material that has a Shape. A jump is u inside less u
     * outside, and a surface source is a source per area. Where two materials meet, the surface
     * belongs to the later one.
     */
    std::vector<ScalarField> jumps = {};
    std::vector<ScalarField> surface_sources = {};

    /// The F in ∇·(F - ν∇u) + λu = f, with one component per direction, or none. A Neumann or Robin
    /// condition then prescribes ν ∂n u - F·n in place of ν ∂n u.
    std::vector<ScalarField> vector_source = {};

    /// A mean gradient E, which must be 0 along axes that are not periodic. With it, u - E·x is
    /// periodic in place of u.
    std::array<double, 3> mean_gradient = {};

    /// Further point sources, as a table that is not copied. Entry (i, p) is coordinate i of source
    /// p, and the last entry of a source is its strength.
    std::optional<InputArray> point_source_rows = std::nullopt;

    /**
     * Takes the singular part of the point sources out of u, as the program does. Without it, u is
     * right only from about two cells away from each, and a source costs far less time. An array
     * holds u at the nodes alone, so only the latest solution is exact between them. Assemble b
     * again after ν or λ has changed.
     */
    bool exact_point_sources = false;
  };
} // namespace SchwarzMG
