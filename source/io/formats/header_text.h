#pragma once

// For the headers that are plain text.

#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  /// The lines "key = value" of a text, without the blanks around either, and the keys in lower
  /// case.
  std::map<std::string, std::string> key_values(const std::string &lines);

  /// Numbers between blanks or commas. Empty if there is anything else.
  std::vector<double> numbers_in(std::string list);

  /// The same for extents, which are whole and not negative. Absurd ones stay absurd.
  std::optional<Shape> extents_in(const std::string &list);

  /// The length of a unit such as "mm", "microns" or "Å", in any letter case, if it is known.
  std::optional<double> metres_in(const std::string &unit);

  /// In a dictionary of Python or JSON, what stands between `open` and `close` after this key.
  std::optional<std::string> dictionary_entry(const std::string &dictionary, const std::string &key,
                                              const std::string &open, const std::string &close);
} // namespace SchwarzMG::internal
