#include "app/parameters/parameter_input.h"

#include "app/parameters/statements.h"
#include "base/text.h"
#include "deal_ii/parameter_handler.h"
#include "io/formats/plain_text.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string.hpp>

namespace SchwarzMG::app
{
  namespace
  {
    // In a value, ParameterHandler takes these marks for a comment, a continued line, a list of
    // runs and the end. Control characters, which no value has, stand in for them.
    const std::string marks = "#\\{\n\r", stand_ins = "\1\2\3  ";

    std::string translated(std::string value, const std::string &from, const std::string &to)
    {
      for (char &letter : value)
        if (const std::size_t i = from.find(letter); i != std::string::npos && letter != ' ')
          letter = to[i];
      return value;
    }

    /// Throws InvalidInput about the statement that the handler has refused, or about the end.
    [[noreturn]] void explain(const std::vector<Statement> &statements, const std::size_t culprit,
                              Parameters &parameters)
    {
      std::vector<std::pair<std::string, Origin>> sections = {{"", {}}};
      for (std::size_t i = 0; i < std::min(culprit + 1, statements.size()); ++i)
        if (const auto &[keyword, name, value, origin] = statements[i]; keyword == "subsection")
          sections.emplace_back(parameters.enter(sections.back().first, name, origin), origin);
        else if (value)
          parameters.set(sections.back().first, name, *value, origin);
        else if (keyword != "end" || !name.empty())
          throw InvalidInput(text(origin.place, ": Cannot read ",
                                  quote(trim(text(keyword, " ", name))),
                                  ". A line is \"set Name = value\", \"subsection Name\", \"end\", "
                                  "\"include file\" or a comment after \"#\"."));
        else if (sections.size() == 1)
          throw InvalidInput(origin.place + ": This \"end\" closes no subsection. Remove it.");
        else
          sections.pop_back();
      throw InvalidInput(text(sections.back().second.place, ": The subsection ",
                              sections.back().first, " is not closed. Add \"end\"."));
    }

    /// Lets a ParameterHandler parse the statements. All names are in lower case for it.
    void parse(const std::vector<Statement> &statements, Parameters &parameters)
    {
      std::stringstream input;
      std::vector<std::streamoff> line_ends;
      for (const auto &[keyword, name, value, origin] : statements)
      {
        const std::string line = text(keyword, " ", fold(name), value ? "=" + *value : "");
        if (line.find("\uFFFD") != std::string::npos)
          throw InvalidInput(origin.place +
                             ": A character is not valid UTF-8. Save the file as UTF-8.");
        if (keyword == "subsection")
          parameters.add_part(name, origin);
        input << translated(line, marks, stand_ins) << '\n';
        line_ends.push_back(input.tellp());
      }
      const auto current = [&]() -> std::size_t
      {
        return input ? std::lower_bound(line_ends.begin(), line_ends.end(), input.tellg()) -
                         line_ends.begin()
                     : statements.size();
      };

      dealii::ParameterHandler handler;
      for (const Parameter &parameter : parameters.all())
        declare_in(handler, translated(fold(parameter.path), marks, stand_ins), "", "",
                   [&](const std::string &value)
                   {
                     parameters.set(section_of(parameter.path), leaf_of(parameter.path),
                                    translated(value, stand_ins, marks),
                                    statements[current()].origin);
                   });
      try
      {
        handler.parse_input(input);
      }
      catch (const dealii::ExceptionBase &)
      {
        explain(statements, current(), parameters);
      }
    }
  } // namespace

  void read_parameter_file(const std::filesystem::path &path, Parameters &parameters)
  {
    parse(statements_in(path, parameters), parameters);
  }

  void apply_overrides(const std::vector<std::string> &assignments, Parameters &parameters)
  {
    const Origin origin{"--set", {}};
    std::vector<Statement> statements;
    for (const std::string &assignment : assignments)
    {
      const std::string plain = plain_punctuation(assignment);
      const std::size_t equals = plain.find('=');
      if (equals == std::string::npos || equals == 0 || plain.find('\n') != std::string::npos)
        throw InvalidInput(text("--set ", quote(assignment),
                                " is not of the form \"Section/Name=value\", on one line."));
      std::vector<std::string> names;
      boost::split(names, plain.substr(0, equals), boost::is_any_of("/"));
      for (std::size_t i = 0; i + 1 < names.size(); ++i)
        statements.push_back({"subsection", names[i], std::nullopt, origin});
      statements.push_back({"set", names.back(), plain.substr(equals + 1), origin});
      statements.insert(statements.end(), names.size() - 1, {"end", "", std::nullopt, origin});
    }
    parse(statements, parameters);
  }
} // namespace SchwarzMG::app
