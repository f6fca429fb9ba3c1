#pragma once

#include "input/syntax/parameters.h"

namespace SchwarzMG::app
{
  /// One line of ParameterHandler's syntax as a user has typed it, and where.
  struct Statement
  {
    std::string keyword; ///< In lower case: "set", "subsection", "end" or anything wrong.
    std::string name;    ///< What follows it, up to the "=" of a value.
    std::optional<std::string> value;
    internal::Origin origin;
  };

  /**
   * The statements of a file and of all that it includes, without their comments. They are not
   * checked. JSON and XML become statements too, because ParameterHandler's readers for those take
   * no lists, and their errors do not name the entry.
   */
  std::vector<Statement> statements_in(const std::filesystem::path &path,
                                       const internal::Parameters &parameters);
} // namespace SchwarzMG::app
