#include "discretization/boundary/idle_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *is_periodic = " is periodic";

    /// `why_idle(part)` is empty where the part uses its input.
    std::vector<std::string> idle_warnings(const Boundary &boundary,
                                           const std::vector<Sampler> &inputs,
                                           const std::function<bool(const Sampler &)> &is_default,
                                           const std::function<std::string(Index)> &why_idle)
    {
      // A parameter is known by its name, and an argument by standing on every wall.
      std::vector<std::string> settled;
      const Index n_walls = boundary.parts[4].kind == PartKind::absent ? 4 : 6;
      bool is_one_for_all = length(inputs) >= n_walls;
      bool has_user = false;
      for (Index p = 0; p < length(inputs); ++p)
      {
        if (why_idle(p).empty())
          settled.push_back(inputs[p].name());
        if (p >= n_walls)
          continue;
        is_one_for_all = is_one_for_all && inputs[p].constant() == inputs[0].constant();
        has_user = has_user || why_idle(p).empty();
      }

      std::vector<std::string> warnings;
      for (Index p = 0; p < length(inputs); ++p)
      {
        const Sampler &input = inputs[p];
        const bool is_shared = is_one_for_all && boundary.parts[p].kind <= PartKind::wall &&
                               input.constant() == inputs[0].constant();
        if (is_default(input) || (is_shared && (has_user || p > 0)) ||
            std::count(settled.begin(), settled.end(), input.name()) > 0)
          continue;
        warnings.push_back(text(input.name(), " has no effect, because ", why_idle(p),
                                is_shared ? ", and no other wall takes it either." : "."));
        settled.push_back(input.name());
      }
      return warnings;
    }

    std::string why_without_faces(const Boundary &boundary, const Index p)
    {
      const BoundaryPart &part = boundary.parts[p];
      return part.kind == PartKind::absent     ? "a problem of Dimension 2 has no wall in z"
             : part.type == WallType::periodic ? "the wall " + part.name + is_periodic
             : part.role == WallRole::axis     ? "the wall " + part.name + " is the axis"
             : boundary.has_faces(p)           ? ""
                                               : part.name + " has no face towards a domain cell";
    }
  } // namespace

  std::vector<std::string> idle_condition_warnings(const Boundary &boundary)
  {
    std::vector<Sampler> coefficients;
    for (const BoundaryPart &part : boundary.parts)
      coefficients.push_back(part.robin_coefficient);
    std::vector<std::string> warnings = idle_warnings(
      boundary, coefficients, // C leaves 0 in what it does not set.
      [](const Sampler &alpha) { return alpha.constant() == 1. || alpha.constant() == 0.; },
      [&](const Index p)
      {
        return boundary.parts[p].type == WallType::robin
                 ? ""
                 : boundary.parts[p].name + " is not of the type Robin";
      });

    // Where faces carry marks, those take the place of the solid's.
    for (Index p = 0; p < length(boundary.parts) && boundary.parts.back().kind != PartKind::marked;
         ++p)
      if (const PartKind kind = boundary.parts[p].kind;
          kind > PartKind::wall && kind != PartKind::cut && !boundary.has_faces(p))
        warnings.push_back(text(why_without_faces(boundary, p),
                                ", so its condition has no effect. Others cover or enclose it."));
    return warnings;
  }

  std::vector<std::string> idle_value_warnings(const Boundary &boundary,
                                               const std::vector<Sampler> &values)
  {
    std::vector<std::string> warnings = idle_warnings(
      boundary, values, [](const Sampler &g) { return g.constant() == 0.; },
      [&](const Index p) { return why_without_faces(boundary, p); });
    for (std::string &warning : warnings)
      if (warning.find(is_periodic) != std::string::npos)
        warning += " To drive u across periodic walls, set a Mean gradient.";
    return warnings;
  }

  void check_axis_value(const Boundary &boundary, const std::vector<Sampler> &values)
  {
    if (boundary.parts[0].role == WallRole::axis && !values.empty() && values[0].constant() != 0. &&
        std::any_of(values.begin(), values.begin() + 4,
                    [&](const Sampler &g) { return g.constant() != values[0].constant(); }))
      throw InvalidInput(text(axis_refusal, " Leave its value at 0."), Argument::wall_values);
  }
} // namespace SchwarzMG::internal
