#include "app/parameters/text_file.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <boost/algorithm/string.hpp>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <cstring>
#include <fstream>

namespace SchwarzMG::app
{

  using internal::text;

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

  std::string read_text_file(const std::filesystem::path &path)
  {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      throw InvalidInput(text(path.string(), " is a directory. Name a parameter file."));
    std::ifstream file(path, std::ios::binary);
    if (!file)
      throw InvalidInput(
        text("Cannot read the parameter file ", path.string(), ": ", std::strerror(errno), "."));

    std::string bytes;
    std::array<char, 65536> chunk = {};
    while (file && bytes.size() <= largest_parameter_file)
      bytes.append(chunk.data(), file.read(chunk.data(), chunk.size()).gcount());
    if (bytes.size() > largest_parameter_file)
      throw InvalidInput(text(path.string(),
                              " is larger than 16 MB, too large for a parameter file. Put fields "
                              "into a Source file or a Diffusivity file."));

    std::string content = plain_punctuation(decode(bytes));
    content.erase(content.find_last_not_of(std::string("\x1A\0", 2)) + 1); // Old end-of-file marks.
    if (content.find('\0') != std::string::npos || (content.empty() && bytes.size() > 4))
      throw InvalidInput(
        text(path.string(),
             " is not a text file. Name a .prm, .json or .xml parameter file, saved as UTF-8."));
    content = boost::replace_all_copy(content, "\r\n", "\n");
    std::replace(content.begin(), content.end(), '\r', '\n');
    return content;
  }
} // namespace SchwarzMG::app
