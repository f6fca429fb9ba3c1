#include "app/parameters/parameter_output.h"

#include "deal_ii/parameter_handler.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

namespace SchwarzMG::app
{
  namespace
  {
    std::string markdown(const Parameters &parameters)
    {
      std::string result =
        "# Parameters\n\nThis page is the output of `schwarzmg --print-parameters markdown`. The "
        "syntax of files and\nformulas is in [parameter-files.md](parameter-files.md). There may "
        "be any number of solids, patches and materials,\neach with a number or a name in place of "
        "the 1.\n";
      std::optional<std::string> section;
      for (const Parameter &parameter : parameters.all())
      {
        if (section != section_of(parameter.path))
        {
          section = section_of(parameter.path);
          result += "\n## " + (section->empty() ? "Top level" : *section) +
                    "\n\n| Name | Default | Meaning |\n|---|---|---|\n";
        }
        result += "| `" + leaf_of(parameter.path) + "` | " +
                  (parameter.default_value.empty() ? "" : "`" + parameter.default_value + "`") +
                  " | " + boost::replace_all_copy(parameter.documentation("`"), "|", "\\|") +
                  " |\n";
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
      declare_in(handler, parameter.path, parameter.default_value, parameter.documentation());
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
