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

  std::array<double, 3> Parameter::vector(const Constants &constants, const int dim) const
  {
    const std::vector<double> given = numbers(value, constants);
    if (!value.empty() && length(given) != dim && given != std::vector{0.})
      refuse(text("It needs ", dim, " numbers, one per direction, separated by commas."));
    std::array<double, 3> result = {};
    std::copy(given.begin(), given.end(), result.begin());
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
    positions[fold(path)] = parameters.size();
    if (const std::string section = section_of(path); !section.empty())
      sections[fold(leaf_of(section))] = section;
    return parameters.emplace_back(Parameter{path, default_value, description, {}});
  }

  void Parameters::declare_parts(const std::string &kind, DeclarePart declare_part)
  {
    kinds[kind] = {std::move(declare_part)};
  }

  void Parameters::add_part(const std::string &heading, const Origin &origin)
  {
    for (auto &[path, kind] : kinds)
      if (const std::string noun = fold(leaf_of(path)) + " ";
          fold(heading).rfind(noun, 0) == 0 && !has_heading(heading))
      {
        const std::string name = trim(trim(heading).substr(noun.size()));
        if (name.find_first_of("/\\#=\n") != std::string::npos)
          throw InvalidInput(text(origin.place, ": The name ", quote(name),
                                  " has one of the characters / \\ # =. Leave those out."));
        kind.declare(*this, kind.sections.emplace_back(text(path, " ", name)));
      }
  }

  void Parameters::add_example_parts(const std::string &name)
  {
    for (const auto &kind : kinds)
      add_part(leaf_of(kind.first) + " " + name);
  }

  std::optional<double> number_of_part(const std::string &section)
  {
    const std::string name = section.substr(section.find(' ') + 1);
    if (name.find_first_not_of("0123456789") != std::string::npos)
      return std::nullopt;
    return std::strtod(name.c_str(), nullptr);
  }

  std::vector<std::string> Parameters::parts(const std::string &kind) const
  {
    // A named part ranks with the highest number so far, and comes after it.
    std::multimap<double, std::string> by_rank;
    for (const std::string &section : kinds.at(kind).sections)
      by_rank.emplace(
        number_of_part(section).value_or(by_rank.empty() ? 0 : by_rank.rbegin()->first), section);
    std::vector<std::string> result;
    for (const auto &entry : by_rank)
      result.push_back(entry.second);
    return result;
  }

  const Parameter *Parameters::find(const std::string &path) const
  {
    const auto found = positions.find(fold(path));
    return found == positions.end() ? nullptr : &parameters[found->second];
  }

  const Parameter &Parameters::operator[](const std::string &path) const
  {
    return parameters[positions.at(fold(path))];
  }

  const Parameter *Parameters::changed_in(const std::string &section) const
  {
    const std::string start = fold(section) + "/";
    const Parameter *first = nullptr;
    for (auto entry = positions.lower_bound(start);
         first == nullptr && entry != positions.end() && entry->first.rfind(start, 0) == 0; ++entry)
      first = parameters[entry->second].is_changed() ? &parameters[entry->second] : nullptr;
    return first;
  }

  bool Parameters::has_heading(const std::string &heading) const
  {
    return sections.count(fold(heading)) > 0;
  }

  std::string Parameters::enter(const std::string &section, const std::string &heading,
                                const Origin &origin) const
  {
    const auto found = sections.find(fold(heading));
    if (found != sections.end() && section_of(found->second) == section)
      return found->second;

    std::vector<std::string> headings;
    for (const auto &entry : sections)
      if (section_of(entry.second) == section)
        headings.push_back(leaf_of(entry.second));
    for (const auto &kind : kinds)
      if (section_of(kind.first) == section)
        headings.push_back(leaf_of(kind.first) + " 1");
    const std::string hint =
      found != sections.end() ? text("It belongs ", in_section(section_of(found->second)),
                                     "; check each \"subsection\" and \"end\".")
      : headings.empty()      ? "It has none; is an \"end\" missing?"
                              : text("Did you mean \"", nearest(heading, headings), "\"?");
    throw InvalidInput(text(origin.place, ": There is no subsection ", quote(trim(heading)), " ",
                            in_section(section), ". ", hint));
  }

  void Parameters::set(const std::string &section, const std::string &name,
                       const std::string &value, const Origin &origin)
  {
    const auto found = positions.find(fold(path_in(section, trim(name))));
    if (found == positions.end())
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

    Parameter *parameter = &parameters[found->second];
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
