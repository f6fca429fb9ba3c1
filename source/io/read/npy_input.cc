#include "io/read/npy_input.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <regex>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *damaged = "has a damaged .npy header. Write it again with numpy.save.";

    template <typename Stored>
    double as(const char *bytes)
    {
      Stored value;
      std::memcpy(&value, bytes, sizeof(value));
      return static_cast<double>(value);
    }

    double as_half(const char *bytes)
    {
      const auto bits = static_cast<int>(as<std::uint16_t>(bytes));
      const int exponent = bits >> 10 & 31;
      const int fraction = bits & 1023;
      const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : std::nan(""))
                          : exponent == 0 ? std::ldexp(fraction, -24)
                                          : std::ldexp(1024 + fraction, exponent - 25);
      return bits >> 15 == 0 ? size : -size;
    }

    /// What follows a key of the header's dictionary, if it matches the pattern's group.
    std::optional<std::string> entry(const std::string &header, const std::string &key,
                                     const std::string &pattern)
    {
      std::smatch match;
      if (!std::regex_search(header, match, std::regex("['\"]" + key + "['\"] *: *" + pattern)))
        return std::nullopt;
      return match[1];
    }
  } // namespace

  NpyInput::NpyInput(const std::filesystem::path &path, const int dim)
    : stream(path, std::ios::binary)
  {
    const std::string header = read_header();
    const auto order = entry(header, "fortran_order", "(True|False)");
    const auto extents = entry(header, "shape", R"(\(([0-9L, ]{0,200})\))");
    if (!order || !extents || header.find("descr") == std::string::npos)
      throw InvalidInput(damaged);
    parse_type(entry(header, "descr", R"(['"]([^'"]{1,20})['"])").value_or("a record"));

    auto bytes = static_cast<double>(entry_bytes);
    std::istringstream list(std::regex_replace(*extents, std::regex("[L,]"), " "));
    for (double extent = 0; list >> extent; bytes *= extent)
      stored.push_back(static_cast<Index>(std::min(extent, 1e18)));
    const auto available = static_cast<double>(std::filesystem::file_size(path)) - data_start;
    if (bytes > available)
      throw InvalidInput(text("is truncated or damaged: its shape ", shape_text(stored), " needs ",
                              bytes, " bytes, but it holds ", available,
                              ". Write it again with numpy.save."));

    auto axis_of_dimension = default_order(stored, dim);
    if (!axis_of_dimension)
      throw InvalidInput(text("has the shape ", shape_text(stored), ", but a problem of Dimension ",
                              dim, " needs an array ", dim == 3 ? "[z]" : "", "[y][x]."));
    if (*order == "True")
    {
      std::reverse(stored.begin(), stored.end());
      std::reverse(axis_of_dimension->begin(), axis_of_dimension->end());
    }
    set_shape(stored, *axis_of_dimension);
    its_remarks = ".npy";
  }

  std::string NpyInput::read_header()
  {
    std::array<unsigned char, 12> start = {};
    stream.read(reinterpret_cast<char *>(start.data()), length(start));
    const int version = start[6];
    const Index prefix = version == 1 ? 10 : 12;
    Index size = 0;
    for (Index i = prefix - 1; i >= 8; --i)
      size = 256 * size + start[i];

    constexpr Index longest_header = 10000; // NumPy's own limit.
    if (!stream || version < 1 || version > 3 || size > longest_header)
      throw InvalidInput(damaged);
    std::string header(size, ' ');
    if (!stream.seekg(prefix).read(header.data(), size))
      throw InvalidInput(damaged);
    data_start = prefix + size;
    return header.substr(0, header.find_last_not_of(" \n") + 1);
  }

  void NpyInput::parse_type(const std::string &description)
  {
    static const std::map<std::string, double (*)(const char *)> conversions = {
      {"b1", as<std::uint8_t>},
      {"u1", as<std::uint8_t>},
      {"u2", as<std::uint16_t>},
      {"u4", as<std::uint32_t>},
      {"u8", as<std::uint64_t>},
      {"i1", as<std::int8_t>},
      {"i2", as<std::int16_t>},
      {"i4", as<std::int32_t>},
      {"i8", as<std::int64_t>},
      {"f2", as_half},
      {"f4", as<float>},
      {"f8", as<double>},
      {text('f', sizeof(long double)), as<long double>}};
    const bool has_order = std::string("<>|=").find(description[0]) != std::string::npos;
    const auto known = conversions.find(description.substr(has_order ? 1 : 0));
    if (known == conversions.end())
      throw InvalidInput(text("does not hold real numbers, but the type ",
                              std::regex_replace(description, std::regex("[^ -~]"), "?"),
                              ". Write it as integers or floating-point numbers."));
    convert = known->second;
    entry_bytes = std::stoi(known->first.substr(1));
    is_swapped = description[0] == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<');
  }

  std::vector<double> NpyInput::read_stored(const Shape &start, const Shape &count) const
  {
    // The dimensions from `outer` on form one stretch of the file.
    Index outer = length(stored) - 1;
    while (outer > 0 && count[outer] == stored[outer])
      --outer;
    Index n_stretches = 1;
    Index stretch = 1;
    for (Index i = 0; i < length(stored); ++i)
      (i < outer ? n_stretches : stretch) *= count[i];

    std::vector<double> values;
    values.reserve(n_stretches * stretch);
    std::vector<char> bytes(stretch * entry_bytes);
    for (Index s = 0; s < n_stretches; ++s)
    {
      Index position = 0;
      for (Index i = length(stored) - 1, stride = 1, rest = s; i >= 0; stride *= stored[i--])
      {
        position += stride * (start[i] + (i < outer ? rest % count[i] : 0));
        rest /= i < outer ? count[i] : 1;
      }
      if (!stream.seekg(data_start + position * entry_bytes).read(bytes.data(), length(bytes)))
        throw InvalidInput("cannot be read to its end. It may have changed during the run.");
      for (char *entry = bytes.data(); entry != bytes.data() + bytes.size(); entry += entry_bytes)
      {
        if (is_swapped)
          std::reverse(entry, entry + entry_bytes);
        values.push_back(convert(entry));
      }
    }
    return values;
  }
} // namespace SchwarzMG::internal
