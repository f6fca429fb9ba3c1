#pragma once

#include <optional>
#include <string>

namespace SchwarzMG::internal
{
  /// The bytes of a file as UTF-8 with plain line ends and spaces, or nothing if they are no text.
  /// They are UTF-8, unless a byte-order mark says otherwise.
  std::optional<std::string> plain_text(const std::string &bytes);

  /// Replaces what word processors put in for spaces, quotes and the minus sign.
  std::string plain_punctuation(std::string text);
} // namespace SchwarzMG::internal
