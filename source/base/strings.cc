#include "base/strings.h"

#include "base/text.h"

#include <boost/algorithm/string.hpp>

#include <charconv>
#include <iomanip>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    std::size_t edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      for (const char letter : a)
      {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j)
          diagonal = std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1,
                                                     diagonal + (letter == b[j - 1] ? 0 : 1)}));
      }
      return row.back();
    }
  } // namespace

  std::string trim(const std::string &line)
  {
    constexpr const char *blanks = " \t\n\r\f\v";
    const std::size_t first = line.find_first_not_of(blanks);
    return first == std::string::npos
             ? ""
             : line.substr(first, line.find_last_not_of(blanks) - first + 1);
  }

  std::string fold(const std::string &name)
  {
    std::string result;
    for (const unsigned char letter : trim(name))
      if (std::isspace(letter) == 0)
        result += static_cast<char>(std::tolower(letter));
      else if (result.back() != ' ')
        result += ' ';
    return result;
  }

  std::vector<std::string> split(const std::string &list, const char separator)
  {
    std::vector<std::string> parts(trim(list).empty() ? 0 : 1);
    int depth = 0;
    for (const char letter : trim(list))
    {
      depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
      if (letter == separator && depth == 0)
        parts.emplace_back();
      else
        parts.back() += letter;
    }
    if (parts.size() > 1 && parts.back().empty())
      parts.pop_back();
    return parts;
  }

  std::string join(const std::vector<std::string> &parts, const std::string &separator)
  {
    return boost::algorithm::join(parts, separator);
  }

  std::string nearest(const std::string &word, const std::vector<std::string> &candidates)
  {
    const std::string folded = fold(word).substr(0, 100);
    const auto cost = [&](const std::string &candidate)
    {
      const bool contains = folded.size() > 2 && fold(candidate).find(folded) != std::string::npos;
      const bool is_start = folded.rfind(fold(candidate), 0) == 0; // Settles ties: "sinn" is "sin".
      return std::min<double>(edit_distance(folded, fold(candidate)), contains ? 1.5 : 1000) -
             (is_start ? 0.25 : 0);
    };
    return *std::min_element(candidates.begin(), candidates.end(),
                             [&](const auto &a, const auto &b) { return cost(a) < cost(b); });
  }

  std::string quote(const std::string &value)
  {
    std::size_t end = std::min<std::size_t>(value.size(), 160);
    while (end < value.size() && (value[end] & 0xC0) == 0x80) // Inside a UTF-8 character.
      ++end;
    std::string shown = value.substr(0, end) + (end < value.size() ? "..." : "");
    std::replace_if(
      shown.begin(), shown.end(), [](const unsigned char letter) { return letter < ' '; }, ' ');
    return '"' + shown + '"';
  }

  std::string without_quotes(const std::string &value)
  {
    const bool quoted = value.size() >= 2 && value.front() == value.back() &&
                        (value.front() == '"' || value.front() == '\'');
    return quoted ? trim(value.substr(1, value.size() - 2)) : value;
  }

  std::string number_text(const double number)
  {
    std::array<char, 32> letters = {};
    return {letters.data(), std::to_chars(letters.begin(), letters.end(), number).ptr};
  }

  std::string bytes_text(const double bytes)
  {
    const bool giga = bytes >= 1e9;
    const double amount = bytes / (giga ? 1e9 : 1e6);
    return text(std::setprecision(amount < 99.9 ? 3 : 4), amount, giga ? " GB" : " MB");
  }
} // namespace SchwarzMG::internal
