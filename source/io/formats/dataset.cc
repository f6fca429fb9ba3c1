#include "io/formats/dataset.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string list_text(const Shape &numbers)
    {
      std::string result;
      for (const Index number : numbers)
        result += text(result.empty() ? "" : ", ", number);
      return result;
    }
  } // namespace

  auto Dataset::attribute(const std::string &key) const -> const Attribute &
  {
    static const Attribute absent;
    const auto found = attributes.find(key);
    return found == attributes.end() ? absent : found->second;
  }

  void Dataset::refuse(const std::string &reason) const
  {
    throw InvalidInput(name.empty() ? "has an array " + reason
                                    : text("has a dataset \"", printable(name), "\" ", reason));
  }

  std::string shape_text(const Shape &shape)
  {
    return "(" + list_text(shape) + ")";
  }

  std::string index_text(const Shape &index)
  {
    return "[" + list_text(index) + "]";
  }

  double n_entries(const Shape &shape)
  {
    double result = 1;
    for (const Index extent : shape)
      result *= static_cast<double>(extent);
    return result;
  }

  std::string printable(const std::string &excerpt)
  {
    constexpr std::size_t longest = 160;
    std::string result = excerpt.substr(0, longest);
    std::replace_if(
      result.begin(), result.end(), [](const char letter) { return letter < ' ' || letter > '~'; },
      '?');
    return result;
  }
} // namespace SchwarzMG::internal
