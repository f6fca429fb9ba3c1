#pragma once

#include <schwarzmg/base/arrays.h>
#include <schwarzmg/discretization/problem.h>

#include <functional>
#include <optional>
#include <variant>
#include <vector>

namespace SchwarzMG
{
  /**
   * A function of space: a number, a function of x, y and z, or an array. In 2D, z is 0.
   *
   * The shape of an array tells what it holds: one value per node or one per cell, of this rank's
   * brick or of the whole box. A direction of extent 1 is repeated, as on a wall. The array is not
   * copied, and is read only during the call that is given the field. For the condition on a solid,
   * it has the values in the solid's own cells.
   */
  struct ScalarField
  {
    using OfPoint = std::function<double(double x, double y, double z)>;

    /// Fills values[z][y][x] for all combinations of the coordinates, which is faster.
    using OfGrid =
      std::function<void(const std::array<std::vector<double>, 3> &coordinates, double *values)>;

    template <typename Form, typename = std::enable_if_t<!std::is_same_v<Form, ScalarField>>>
    ScalarField(const Form &given) : form(convert(given))
    {
    }

    /// On several ranks the nodes of a brick may be as many as the cells of the box. An array of
    /// that shape draws a warning, unless one of these says which it holds.
    static ScalarField per_cell(const InputArray &array) { return {array, Holds::per_cell}; }
    static ScalarField per_node(const InputArray &array) { return {array, Holds::per_node}; }

    enum class Holds
    {
      by_shape,
      per_cell,
      per_node
    };

    std::variant<double, OfPoint, OfGrid, InputArray> form;
    Holds holds = Holds::by_shape;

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

  /// The condition on a solid or a patch. It cannot be periodic.
  struct Condition
  {
    WallType type = WallType::dirichlet;
    ScalarField robin_coefficient = 1;
  };

  /// The cells at whose centre `where` is not 0. They are left out, and hold 0 in all results.
  struct Solid
  {
    ScalarField where;
    Condition condition = {};
  };

  /// The cell faces of a wall at whose centre `where` is not 0.
  struct Patch
  {
    unsigned int wall; ///< 0 for X lower, 1 for X upper, 2 for Y lower and so on.
    ScalarField where;
    Condition condition = {};
  };

  /// ν > 0, and what replaces it for the flux in single directions.
  struct Diffusivity
  {
    ScalarField scalar = 1;
    std::array<std::optional<ScalarField>, 3> directional = {};
  };

  /// The cells at whose centre `where` is not 0, and what replaces the problem's ν and λ in them.
  struct Material
  {
    ScalarField where;
    std::optional<Diffusivity> diffusivity = std::nullopt;
    std::optional<ScalarField> reaction = std::nullopt;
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
  };
} // namespace SchwarzMG
