#include "app/parameters/parameter_output.h"

#include "deal_ii/parameter_handler.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

#include <regex>

namespace SchwarzMG::app
{
  namespace
  {
    std::string in_table(const std::string &words)
    {
      std::string result;
      for (const char letter : words)
        result += letter == '|' ? "\\|" : std::string(1, letter);
      return result;
    }

    std::string markdown(const Parameters &parameters)
    {
      std::string result =
        "# Parameters\n\nThis page is the output of `schwarzmg --print-parameters markdown`. The "
        "syntax of files and\nformulas is in [usage.md](usage.md).\n";
      std::optional<std::string> section;
      for (const Parameter &parameter : parameters.all())
      {
        // Numbered sections are all alike, so the first stands for them.
        std::smatch number;
        const bool is_numbered =
          std::regex_search(parameter.path, number, std::regex(" ([0-9]+)/"));
        if (is_numbered && number[1] != "1")
          continue;
        if (section != section_of(parameter.path))
        {
          section = section_of(parameter.path);
          result += "\n## " + (section->empty() ? "Top level" : *section) +
                    (is_numbered ? " to 16" : "") +
                    "\n\n| Name | Default | Meaning |\n|---|---|---|\n";
        }
        result += "| `" + leaf_of(parameter.path) + "` | " +
                  (parameter.default_value.empty() ? "" : "`" + parameter.default_value + "`") +
                  " | " + in_table(parameter.documentation("`")) + " |\n";
      }
      return result;
    }
  } // namespace

  std::string list_parameters(const Parameters &parameters, const Listing listing)
  {
    if (listing == Listing::markdown)
      return markdown(parameters);

    using Handler = dealii::ParameterHandler;
    Handler handler;
    for (const Parameter &parameter : parameters.all())
    {
      declare_in(handler, parameter, parameter.default_value);
      const std::vector<std::string> sections = split(section_of(parameter.path), '/');
      for (const std::string &section : sections)
        handler.enter_subsection(section);
      handler.set(leaf_of(parameter.path), listing == Listing::prm
                                             ? boost::replace_all_copy(parameter.value, "#", "\\#")
                                             : parameter.value);
      for (std::size_t i = 0; i < sections.size(); ++i)
        handler.leave_subsection();
    }
    std::ostringstream stream;
    handler.print_parameters(stream, (listing == Listing::prm ? Handler::PRM : Handler::JSON) |
                                       Handler::KeepDeclarationOrder);
    return stream.str();
  }
} // namespace SchwarzMG::app
