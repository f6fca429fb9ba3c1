#include "input/syntax/parameters.h"

#include "base/text.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string path_in(const std::string &section, const std::string &name)
    {
      return section.empty() ? name : section + "/" + name;
    }

    std::string in_section(const std::string &section)
    {
      return section.empty() ? "at the top level" : "in " + section;
    }

    std::string without_quotes(const std::string &value)
    {
      const bool quoted = value.size() >= 2 && value.front() == value.back() &&
                          (value.front() == '"' || value.front() == '\'');
      return quoted ? trim(value.substr(1, value.size() - 2)) : value;
    }

    /// Whether a list has a space after some commas, but none in what looks like "0,5".
    bool has_decimal_comma(const std::vector<std::string> &parts)
    {
      const auto is_digit = [](const unsigned char letter) { return std::isdigit(letter) != 0; };
      bool spaced = false;
      bool suspect = false;
      for (std::size_t i = 1; i < parts.size(); ++i)
      {
        if (parts[i - 1].empty() || parts[i].empty())
          continue;
        spaced = spaced || std::isspace(static_cast<unsigned char>(parts[i][0])) != 0;
        suspect = suspect || (is_digit(parts[i - 1].back()) && is_digit(parts[i][0]) &&
                              (parts[i - 1] + parts[i]).find('.') == std::string::npos);
      }
      return spaced && suspect;
    }
  } // namespace

  std::string section_of(const std::string &path)
  {
    return path.substr(0, path.find('/') == std::string::npos ? 0 : path.rfind('/'));
  }

  std::string leaf_of(const std::string &path)
  {
    return path.substr(path.rfind('/') + 1);
  }

  std::string Parameter::documentation(const std::string &mark) const
  {
    return choices.empty()
             ? description
             : description + " One of " + mark + join(choices, mark + ", " + mark) + mark + ".";
  }

  std::string Parameter::label() const
  {
    return text(origin.place, origin.place.empty() ? "" : ": ", path, " = ", quote(value));
  }

  void Parameter::refuse(const std::string &reason) const
  {
    throw InvalidInput(label() + ": " + reason);
  }

  double Parameter::number(const Constants &constants) const
  {
    return parse_with([&] { return evaluate_number(value, constants); });
  }

  std::vector<double> Parameter::numbers(const std::string &list, const Constants &constants) const
  {
    const std::vector<std::string> parts = split(list, ',');
    if (has_decimal_comma(parts))
      refuse("This looks like a decimal comma. Write 0.5, not 0,5, and put a space after every "
             "comma of the list.");
    std::vector<double> result;
    result.reserve(parts.size());
    for (const std::string &part : parts)
      result.push_back(parse_with([&] { return evaluate_number(part, constants); }));
    return result;
  }

  std::vector<unsigned int> Parameter::integers(const Constants &constants,
                                                const unsigned int least,
                                                const unsigned int most) const
  {
    std::vector<unsigned int> result;
    for (const std::string &part : split(value, ','))
    {
      const double number = parse_with([&] { return evaluate_number(part, constants); });
      const double whole = std::round(number);
      if (std::abs(number - whole) > 1e-12 * whole || whole < least || whole > most)
        refuse(text("Use a whole number from ", least, " to ", most, "."));
      result.push_back(static_cast<unsigned int>(whole));
    }
    return result;
  }

  unsigned int Parameter::integer(const Constants &constants, const unsigned int least,
                                  const unsigned int most) const
  {
    if (split(value, ',').size() != 1)
      refuse(text("Use one whole number from ", least, " to ", most, ", without a comma."));
    return integers(constants, least, most).front();
  }

  Parameter &Parameters::declare(const std::string &path, const std::string &default_value,
                                 const std::string &description)
  {
    return parameters.emplace_back(Parameter{path, default_value, description, {}});
  }

  const Parameter &Parameters::operator[](const std::string &path) const
  {
    for (const Parameter &parameter : parameters)
      if (parameter.path == path)
        return parameter;
    throw std::logic_error("The parameter " + path + " was never declared.");
  }

  std::vector<std::string> Parameters::subsections(const std::string &section) const
  {
    std::vector<std::string> names;
    for (const Parameter &parameter : parameters)
      if (const std::string own = section_of(parameter.path);
          !own.empty() && section_of(own) == section &&
          (names.empty() || names.back() != leaf_of(own)))
        names.push_back(leaf_of(own));
    return names;
  }

  bool Parameters::has_section(const std::string &section, const std::string &name) const
  {
    const std::vector<std::string> names = subsections(section);
    return std::any_of(names.begin(), names.end(),
                       [&](const std::string &known) { return fold(known) == fold(name); });
  }

  std::string Parameters::enter(const std::string &section, const std::string &name,
                                const Origin &origin) const
  {
    if (has_section(section, name))
      return path_in(section, nearest(name, subsections(section)));

    std::vector<std::string> names = subsections(section);
    std::string hint = names.empty() ? "It has none; is an \"end\" missing?"
                                     : text("Did you mean \"", nearest(name, names), "\"?");
    for (const Parameter &parameter : parameters)
      if (const std::string own = section_of(parameter.path);
          !own.empty() && fold(leaf_of(own)) == fold(name))
        hint = text("It belongs ", in_section(section_of(own)),
                    "; check each \"subsection\" and \"end\".");
    throw InvalidInput(text(origin.place, ": There is no subsection ", quote(trim(name)), " ",
                            in_section(section), ". ", hint));
  }

  void Parameters::set(const std::string &section, const std::string &name,
                       const std::string &value, const Origin &origin)
  {
    const std::string wanted = fold(path_in(section, trim(name)));
    const auto parameter =
      std::find_if(parameters.begin(), parameters.end(),
                   [&](const Parameter &known) { return fold(known.path) == wanted; });
    if (parameter == parameters.end())
    {
      // Among equally near names, those of this section come first.
      std::vector<std::string> paths;
      for (const Parameter &known : parameters)
        paths.push_back(known.path);
      std::stable_partition(paths.begin(), paths.end(),
                            [&](const std::string &path) { return section_of(path) == section; });
      std::vector<std::string> leaves(paths.size());
      std::transform(paths.begin(), paths.end(), leaves.begin(), leaf_of);
      const std::string &best =
        paths[std::find(leaves.begin(), leaves.end(), nearest(name, leaves)) - leaves.begin()];
      throw InvalidInput(text(origin.place, ": There is no parameter ", quote(trim(name)), " ",
                              in_section(section), ". Did you mean \"", leaf_of(best), "\"",
                              section_of(best) == section ? "" : " " + in_section(section_of(best)),
                              "?"));
    }

    parameter->value = without_quotes(trim(value));
    parameter->origin = origin;
    if (parameter->is_input_file && !parameter->value.empty())
      parameter->value = std::filesystem::absolute(origin.directory / parameter->value).string();
    if (parameter->choices.empty() ||
        (parameter->value.empty() && parameter->default_value.empty()))
      return;
    const std::string choice = nearest(parameter->value, parameter->choices);
    if (fold(choice) != fold(parameter->value))
      parameter->refuse(text("There is no such choice. Did you mean \"", choice,
                             "\"? The choices are ", join(parameter->choices, ", "), "."));
    parameter->value = choice;
  }
} // namespace SchwarzMG::internal
