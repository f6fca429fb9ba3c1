#include "io/formats/header_text.h"

#include "base/strings.h"

#include <fnmatch.h>

#include <algorithm>
#include <cmath>
#include <sstream>

namespace SchwarzMG::internal
{
  std::map<std::string, std::string> key_values(const std::string &lines)
  {
    std::map<std::string, std::string> result;
    const std::string byte_order_mark = "\xEF\xBB\xBF"; // Windows editors put it first.
    std::istringstream stream(
      lines.substr(lines.rfind(byte_order_mark, 0) == 0 ? byte_order_mark.size() : 0));
    for (std::string line; std::getline(stream, line);)
      if (const std::size_t sign = line.find('='); sign != std::string::npos)
        result[fold(line.substr(0, sign))] = trim(line.substr(sign + 1));
    return result;
  }

  std::vector<double> numbers_in(std::string list)
  {
    std::replace(list.begin(), list.end(), ',', ' ');
    std::istringstream stream(list);
    stream.imbue(std::locale::classic());
    std::vector<double> numbers;
    while (!stream.eof() && !(stream >> std::ws).eof())
      if (!(stream >> numbers.emplace_back()))
        return {};
    return numbers;
  }

  std::optional<Shape> extents_in(const std::string &list)
  {
    constexpr double absurd = 1e18;
    Shape shape;
    for (const double extent : numbers_in(list))
    {
      if (extent < 0 || extent != std::round(extent))
        return std::nullopt;
      shape.push_back(static_cast<Index>(std::min(extent, absurd)));
    }
    return shape.empty() && !trim(list).empty() ? std::nullopt : std::optional(shape);
  }

  std::optional<double> metres_in(const std::string &unit)
  {
    // The micro sign comes in UTF-8 as itself or as mu, in Latin-1, and escaped by Java or XML.
    constexpr std::array<std::pair<const char *, double>, 10> units = {
      {{"@(k|kilo)@(m|meter?(s)|metre?(s))", 1e3},
       {"@(m|meter?(s)|metre?(s))", 1},
       {"@(c|centi)@(m|meter?(s)|metre?(s))", 1e-2},
       {"@(m|milli)@(m|meter?(s)|metre?(s))", 1e-3},
       {"@(u|micro|\u00b5|\u03bc|\xb5|\\\\u00b5|&#181;|&#xb5;)@(m|meter?(s)|metre?(s))", 1e-6},
       {"micron?(s)", 1e-6},
       {"@(n|nano)@(m|meter?(s)|metre?(s))", 1e-9},
       {"@(\u00c5|\u212b|\xc5|\\\\u00c5|&#197;|angstrom?(s))", 1e-10},
       {"@(p|pico)@(m|meter?(s)|metre?(s))", 1e-12},
       {"in?(ch|ches)", 0.0254}}};
    for (const auto &[pattern, metres] : units)
      if (fnmatch(pattern, fold(unit.substr(0, 100)).c_str(), FNM_EXTMATCH) == 0)
        return metres;
    return std::nullopt;
  }

  std::optional<std::string> dictionary_entry(const std::string &dictionary, const std::string &key,
                                              const std::string &open, const std::string &close)
  {
    constexpr std::size_t none = std::string::npos;
    const std::size_t place =
      std::min(dictionary.find('\'' + key + '\''), dictionary.find('"' + key + '"'));
    const std::size_t first =
      place == none ? none : dictionary.find_first_not_of(" :", place + key.size() + 2);
    if (first == none || open.find(dictionary[first]) == none)
      return std::nullopt;
    const std::size_t last = dictionary.find_first_of(close, first + 1);
    if (last == none)
      return std::nullopt;
    return dictionary.substr(first + 1, last - first - 1);
  }
} // namespace SchwarzMG::internal
