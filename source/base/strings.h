#pragma once

#include <string>
#include <vector>

namespace SchwarzMG::internal
{
  std::string trim(const std::string &line);

  /// The form in which names are compared: trimmed, in lower case, with single spaces.
  std::string fold(const std::string &name);

  /// Splits at each `separator` outside parentheses. The parts are not trimmed. "" has no parts.
  std::vector<std::string> split(const std::string &list, char separator);

  std::string join(const std::vector<std::string> &parts, const std::string &separator);

  /// The candidate that takes the fewest edits to become `word`.
  std::string nearest(const std::string &word, const std::vector<std::string> &candidates);

  /// The value in quotes, shortened and without control characters, for a message.
  std::string quote(const std::string &value);

  /// The value without a pair of single or double quotes around it.
  std::string without_quotes(const std::string &value);

  /// The shortest text that reads back as this number.
  std::string number_text(double number);

  /// "12.3 MB"
  std::string bytes_text(double bytes);
} // namespace SchwarzMG::internal
