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
   * The shape of an array tells what it holds: one value per node or one per cell, of this rank's
   * brick or of the whole box. A direction of extent 1 is repeated, as on a wall. The array is not
   * copied, and is read only during the call that is given the field. For the condition on a solid,
   * it has the values in the solid's own cells. In a cell that a Shape cuts, an array stands for
   * that cell's polynomial, unless it carries the pieces. If it has one and the same number at all
   * solid nodes of those cells, as a result has, only its domain nodes count.
   */
  struct ScalarField
  {
    using OfPoint = std::function<double(double x, double y, double z)>;

    /// Fills values[z][y][x] for all combinations of the coordinates, which is faster.
    using OfGrid =
      std::function<void(const std::array<std::vector<double>, 3> &coordinates, double *values)>;

    /// Fills in one value per point.
    using OfPoints =
      std::function<void(const std::vector<std::array<double, 3>> &points, double *values)>;

    /// Where a Solid, a Material or a Patch is.
    ScalarField(const Shape &where);

    template <typename Form, typename = std::enable_if_t<!std::is_same_v<Form, ScalarField>>>
    ScalarField(const Form &given) : form(convert(given))
    {
    }

    /// On several ranks the nodes of a brick may be as many as the cells of the box. An array of
    /// that shape draws a warning, unless one of these says which it holds.
    static ScalarField per_cell(const InputArray &array) { return {array, Holds::per_cell}; }
    static ScalarField per_node(const InputArray &array) { return {array, Holds::per_node}; }

    /// Nodal values whose pieces are those of the latest solve, though surfaces have moved since.
    /// Each point keeps its value, which is 0 where there was a solid.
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

    /// In cut cells a function is read at points without a grid, one by one unless this is set.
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
   * An exact shape: the points at which a level set is negative, or a combination of such shapes.
   * Its surface cuts through the cells, and u keeps its order of accuracy. Each level set must be
   * smooth, and the edges between them are exact.
   *
   * What leaves the box through a periodic wall comes back through the opposite one, unless the
   * shape has no end along that axis. So its functions are also called outside the box.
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
      join
    };

    /// A function, or an array with one value per node.
    explicit Shape(ScalarField level_set) : function(std::move(level_set)) {}

    /// A dealii::Function. It must live until the solver has read the shape.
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

  /// A Shape, or the cells at whose centre `where` is not 0. They are left out, and hold 0 in all
  /// results.
  struct Solid
  {
    ScalarField where;
    Condition condition = {};
    std::string name = {}; ///< With the name "anode", results call it "Solid anode".
  };

  /// The cell faces of a wall at whose centre `where` is not 0.
  struct Patch
  {
    unsigned int wall; ///< 0 for X lower, 1 for X upper, 2 for Y lower and so on.
    ScalarField where;
    Condition condition = {};
    std::string name = {};
  };

  /// ν > 0, and what replaces it for the flux in single directions.
  struct Diffusivity
  {
    ScalarField scalar = 1;
    std::array<std::optional<ScalarField>, 3> directional = {};
  };

  /// A Shape, or the cells at whose centre `where` is not 0, and what replaces the problem's ν and
  /// λ there.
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

  /// The operator -∇·(ν∇u) + λu on a box, less its solids.
  struct ArrayProblem
  {
    /// Every cell boundary on each of two or three axes, rising.
    std::vector<std::vector<double>> edges;

    std::array<Wall, 6> walls = {};
    Diffusivity diffusivity = {};
    ScalarField reaction = 0;

    /// Replaces the constant α of a wall.
    std::array<std::optional<ScalarField>, 6> robin_coefficients = {};

    /// Where two overlap, the later wins. Results call them "Solid 1", "Patch 1" and so on.
    std::vector<Solid> solids = {};
    std::vector<Patch> patches = {};

    double penalty_factor = 2;

    /// If set on all ranks, it dictates this rank's cells. The bricks must form a tensor product.
    std::optional<Brick> brick = std::nullopt;

    /// "Material 1" and so on. Where two overlap, the later wins, and a solid wins over them.
    std::vector<Material> materials = {};

    CoordinateSystem coordinates = CoordinateSystem::cartesian;
  };

  /// f, and the g of each part of the boundary. Those that are left out are 0.
  struct ArrayLoads
  {
    ScalarField source = 0;
    std::array<ScalarField, 6> wall_values = {0, 0, 0, 0, 0, 0};
    std::vector<ScalarField> solid_values = {};
    std::vector<ScalarField> patch_values = {};
    std::vector<PointSource<3>> point_sources = {}; ///< In 2D, z is ignored.

    /// What replaces `source` in each material. One that is left out keeps `source`.
    std::vector<std::optional<ScalarField>> material_sources = {};

    /// On the surface of each material with a Shape: u inside less u outside, and a source per
    /// area. Where two materials meet, the surface is that of the later one.
    std::vector<ScalarField> jumps = {};
    std::vector<ScalarField> surface_sources = {};

    /// F in ∇·(F - ν∇u) + λu = f, with one component per direction or none. The g of a Neumann or
    /// Robin condition is then that of ν ∂n u - F·n.
    std::vector<ScalarField> vector_source = {};

    /// E, which is 0 along axes that are not periodic. Then u - E·x is periodic, and not u.
    std::array<double, 3> mean_gradient = {};

    /// More point sources, which are not copied. Entry (i, p) is coordinate i of source p, and the
    /// last is its strength.
    std::optional<InputArray> point_source_rows = std::nullopt;
  };
} // namespace SchwarzMG
