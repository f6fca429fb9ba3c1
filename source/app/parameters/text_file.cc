#include "app/parameters/text_file.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <cstring>
#include <fstream>

namespace SchwarzMG::app
{
  using boost::locale::conv::utf_to_utf;
  using internal::text;

  namespace
  {
    template <typename Unit>
    std::string from_units(const std::string &bytes, const std::size_t width, const bool big_endian)
    {
      std::basic_string<Unit> units(bytes.size() / width, 0);
      for (std::size_t i = 0; i < units.size() * width; ++i)
        units[i / width] |= static_cast<unsigned char>(bytes[i])
                            << 8 * (big_endian ? width - 1 - i % width : i % width);
      return utf_to_utf<char>(units);
    }

    std::string decode(const std::string &bytes)
    {
      // The first character is a byte-order mark or ASCII, so its zero bytes tell the encoding.
      const auto zero_at = [&](const std::size_t i) { return i < bytes.size() && bytes[i] == 0; };
      if ((zero_at(0) && zero_at(1)) || (zero_at(2) && zero_at(3)))
        return from_units<char32_t>(bytes, 4, zero_at(0) && zero_at(1));
      const bool big_endian = zero_at(0) || boost::starts_with(bytes, "\xFE\xFF");
      if (big_endian || zero_at(1) || boost::starts_with(bytes, "\xFF\xFE"))
        return from_units<char16_t>(bytes, 2, big_endian);

      // Line by line, because a Latin-1 comment may have been pasted into a UTF-8 file.
      std::string result;
      for (std::size_t start = boost::starts_with(bytes, "\xEF\xBB\xBF") ? 3 : 0;
           start < bytes.size();)
      {
        const std::string line =
          bytes.substr(start, std::min(bytes.find('\n', start), bytes.size() - 1) + 1 - start);
        result += utf_to_utf<char>(line) == line ? line : from_units<char16_t>(line, 1, false);
        start += line.size();
      }
      return result;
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
        text(path.string(), " is not a text file. Name a .prm, .json or .xml parameter file."));
    content = boost::replace_all_copy(content, "\r\n", "\n");
    std::replace(content.begin(), content.end(), '\r', '\n');
    return content;
  }
} // namespace SchwarzMG::app
