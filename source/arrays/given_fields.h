#pragma once

// The members of ArrayLoads, ArrayProblem and Material hold their fields in several kinds of
// container. These functions let the loops over the table of fields treat all alike.

#include <schwarzmg/discretization/array_problem.h>

namespace SchwarzMG::internal
{
  /// One field for each owner. It is empty where the caller has left it out.
  using GivenFields = std::vector<std::optional<ScalarField>>;

  template <typename Member>
  constexpr bool is_one_field =
    std::is_same_v<Member, ScalarField> || std::is_same_v<Member, std::optional<ScalarField>>;

  template <typename Member>
  GivenFields fields_in(const Member &member)
  {
    if constexpr (is_one_field<Member>)
      return GivenFields(1, member);
    else
      return GivenFields(member.begin(), member.end());
  }

  /// A field that is left out keeps its default.
  template <typename Member>
  void set_fields(Member &member, const GivenFields &fields)
  {
    for (std::size_t i = 0; i < fields.size(); ++i)
      if constexpr (is_one_field<Member>)
      {
        if (fields[i])
          member = *fields[i];
      }
      else if constexpr (std::is_same_v<Member, GivenFields>)
        member.push_back(fields[i]);
      else if constexpr (std::is_same_v<Member, std::vector<ScalarField>>)
        member.push_back(fields[i].value_or(0));
      else
        member.at(i) = fields[i].value_or(0);
  }
} // namespace SchwarzMG::internal
