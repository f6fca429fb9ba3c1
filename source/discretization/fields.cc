#include "discretization/fields.h"

#include "base/strings.h"

namespace SchwarzMG::internal
{
  std::string FieldEntry::name(const std::string &of) const
  {
    if (of.empty())
      return "The " + fold(parameter);
    if (owner == Owner::direction)
      return "The " + of + " " + fold(parameter);
    return "The " + fold(parameter) + (owner >= Owner::wall ? " on " : " of ") + of;
  }

  const Sampler &FieldList::operator[](const Index owner) const
  {
    static const Sampler zero;
    return owner < length(given) && given[owner] ? *given[owner] : zero;
  }

  bool FieldList::is_zero() const
  {
    return std::all_of(given.begin(), given.end(),
                       [](const std::optional<Sampler> &f) { return !f || f->constant() == 0.; });
  }

  Index Loads::n_points() const
  {
    Index count = 0;
    for (const Points &table : points)
      count += table.n_points;
    return count;
  }

  bool Loads::has_surface_data() const
  {
    bool result = false;
    for_each_load([&](const FieldEntry &entry, const auto &member)
                  { result = result || (entry.owner == Owner::surface && !member.is_zero()); },
                  *this);
    return result;
  }

  bool Loads::has_boundary_data() const
  {
    return has_vector_loads() || has_surface_data() ||
           !std::all_of(boundary.begin(), boundary.end(), std::mem_fn(&Sampler::is_zero));
  }

  bool Loads::is_zero() const
  {
    bool result = !has_boundary_data() && n_points() == 0;
    for_each_load(
      [&](const FieldEntry &, const auto &member) { result = result && member.is_zero(); }, *this);
    return result;
  }
} // namespace SchwarzMG::internal
