#pragma once

#include <filesystem>
#include <string>

namespace SchwarzMG::app
{
  constexpr std::size_t largest_parameter_file = 16'000'000;

  /// A file as plain_text(). Throws InvalidInput if it is no text or too large.
  std::string read_text_file(const std::filesystem::path &path);

} // namespace SchwarzMG::app
