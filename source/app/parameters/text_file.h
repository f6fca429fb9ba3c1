#pragma once

#include <filesystem>
#include <string>

namespace SchwarzMG::app
{
  constexpr std::size_t largest_parameter_file = 16'000'000;

  /**
   * A text file as UTF-8 with plain line ends and spaces. The file is UTF-8, unless a byte-order
   * mark says otherwise. Throws InvalidInput if it is no text or too large.
   */
  std::string read_text_file(const std::filesystem::path &path);

  /// Replaces what word processors put in for spaces, quotes and the minus sign.
  std::string plain_punctuation(std::string text);
} // namespace SchwarzMG::app
