#include "io/formats/plain_text.h"

#include <boost/algorithm/string.hpp>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A byte that is not valid in the encoding becomes U+FFFD.
    std::string decode(const std::string &bytes)
    {
      const auto size = static_cast<std::int32_t>(bytes.size());
      UErrorCode status = U_ZERO_ERROR;
      const char *encoding = ucnv_detectUnicodeSignature(bytes.data(), size, nullptr, &status);
      std::string result;
      return icu::UnicodeString(bytes.data(), size, encoding != nullptr ? encoding : "UTF-8")
        .toUTF8String(result);
    }
  } // namespace

  std::string plain_punctuation(std::string text)
  {
    if (std::all_of(text.begin(), text.end(),
                    [](const unsigned char letter) { return letter < 0x80; }))
      return text;
    static const std::vector<std::pair<std::string, std::string>> replacements = {
      {"\uFEFF", ""},  {"\u200B", ""},   {"\u00A0", " "},  {"\u202F", " "}, {"\u2009", " "},
      {"\u3000", " "}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u2212", "-"}};
    for (const auto &[from, to] : replacements)
      text = boost::replace_all_copy(text, from, to);
    return text;
  }

  std::optional<std::string> plain_text(const std::string &bytes)
  {
    std::string content = plain_punctuation(decode(bytes));
    content.erase(content.find_last_not_of(std::string("\x1A\0", 2)) + 1); // Old end-of-file marks.
    if (content.find('\0') != std::string::npos || (content.empty() && bytes.size() > 4))
      return std::nullopt;
    content = boost::replace_all_copy(content, "\r\n", "\n");
    std::replace(content.begin(), content.end(), '\r', '\n');
    return content;
  }
} // namespace SchwarzMG::internal
