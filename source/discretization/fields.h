#pragma once

// The table of a problem's fields. The program declares its parameters from it, the libraries take
// their names and checks from it, and Python its keywords. doc/architecture.md shows how to add a
// row.

#include "discretization/points/points.h"
#include "discretization/sampling/sampler.h"

namespace SchwarzMG::internal
{
  /// What a field belongs to. There is one function for each such owner.
  enum class Owner
  {
    box,
    direction,
    material,
    surface, ///< That of a material with a shape.
    wall,
    patch,
    solid
  };

  /// One row of the table.
  struct FieldEntry
  {
    const char *keyword; ///< The name of the member in C++, C and Fortran, and of Python's keyword.
    const char *parameter; ///< The name in a parameter file.
    Owner owner;
    Argument argument;        ///< What a refusal of its values is about.
    const char *meaning = ""; ///< For the reference pages. It continues "A formula for".
    const char *default_value = "0";
    Admissible admissible = Admissible::finite;

    /// What to call it in a message, such as "The jump of Material 1". `of` names the owner.
    std::string name(const std::string &of = "") const;

    /// Whether it is read in the domain, so that its values inside solids mean nothing.
    bool fills_volume() const { return owner <= Owner::material; }
  };

  /// One function for each owner. A function that is not given counts as 0.
  struct FieldList
  {
    std::vector<std::optional<Sampler>> given = {};

    const Sampler &operator[](Index owner) const;
    bool is_zero() const;
  };

  /// The data of a problem, which make its right-hand side.
  struct Loads
  {
    Sampler source;
    std::vector<Sampler> boundary = {}; ///< The g of each part. One that is left out is 0.
    std::vector<Points> points = {};
    FieldList material_sources = {}; ///< MaterialMap::combine() moves them into `source`.
    FieldList jumps = {};
    FieldList surface_sources = {};
    FieldList vector_source = {};
    Position mean_gradient = {};

    /// Whether the singular part of the `points` is taken out of u. Else they are plain loads.
    bool has_exact_points = false;

    Index n_points() const;
    bool has_vector_loads() const
    {
      return !vector_source.is_zero() || mean_gradient != Position{};
    }
    bool has_surface_data() const;

    /// Whether anything but u may enter the fluxes.
    bool has_boundary_data() const;

    bool is_zero() const;
  };

  // Each function below calls `visit(row, members...)` for its rows, with the member of that name
  // from each of the structs that it is given. So one loop copies all fields from the struct of a
  // front to that of the core. Without a struct, it lists the rows.

  template <typename Visitor, typename... Structs>
  void for_each_load(const Visitor &visit, Structs &...loads)
  {
    visit(FieldEntry{"source", "Source", Owner::box, Argument::source, "f"}, loads.source...);
    visit(FieldEntry{"material_sources", "Source", Owner::material, Argument::source,
                     "f in this material", ""},
          loads.material_sources...);
    visit(FieldEntry{"surface_sources", "Surface source", Owner::surface, Argument::surface_sources,
                     "a source per area on the surface of a material with a Shape, such as a "
                     "surface charge"},
          loads.surface_sources...);
    visit(FieldEntry{"jumps", "Jump", Owner::surface, Argument::jumps,
                     "u inside less u outside on the surface of a material with a Shape, as "
                     "surface tension makes it"},
          loads.jumps...);
    visit(FieldEntry{"vector_source", "Vector source", Owner::direction, Argument::vector_source,
                     "F in div(F - nu grad u) + lambda u = f, which may jump. The g of a Neumann "
                     "or Robin condition is then that of nu du/dn - F.n"},
          loads.vector_source...);
  }

  /// The g of the conditions, in the order of Loads::boundary.
  template <typename Visitor, typename... Structs>
  void for_each_boundary_value(const Visitor &visit, Structs &...loads)
  {
    visit(FieldEntry{"wall_values", "Value", Owner::wall, Argument::wall_values, "g on the walls"},
          loads.wall_values...);
    visit(
      FieldEntry{"patch_values", "Value", Owner::patch, Argument::patch_values, "g on the patches"},
      loads.patch_values...);
    visit(
      FieldEntry{"solid_values", "Value", Owner::solid, Argument::solid_values, "g on the solids"},
      loads.solid_values...);
  }

  /// The coefficients that the box has, and that each material may replace.
  namespace coefficient
  {
    constexpr FieldEntry diffusivity = {"diffusivity",
                                        "Diffusivity",
                                        Owner::box,
                                        Argument::diffusivity,
                                        "the coefficient nu > 0",
                                        "1",
                                        Admissible::positive};
    constexpr FieldEntry reaction = {"reaction",
                                     "Reaction",
                                     Owner::box,
                                     Argument::reaction,
                                     "lambda >= 0 in -div(nu grad u) + lambda u = f",
                                     "0",
                                     Admissible::non_negative};
  } // namespace coefficient

  /// The scalar ones. The diffusivity may differ by direction, and so has a type of its own.
  template <typename Visitor, typename... Structs>
  void for_each_coefficient(const Visitor &visit, Structs &...holders)
  {
    visit(coefficient::reaction, holders.reaction...);
  }

  /// These store what a front has read for one row.
  inline void store(FieldList &member, FieldList list)
  {
    member = std::move(list);
  }
  inline void store(Sampler &member, const FieldList &list)
  {
    member = list[0];
  }
  inline void store(std::optional<Sampler> &member, const FieldList &list)
  {
    member = list.given[0];
  }
} // namespace SchwarzMG::internal
