// NetCDF's classic formats CDF-1, CDF-2 and CDF-5. libnetcdf is not used: it reads the missing end
// of a truncated file as zeros, and it would bring a second HDF5 into the process.

#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/raw_array.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Reads a header from its start. It believes no length that is more than the file has left.
    class CdfCursor
    {
    public:
      enum class List
      {
        dimensions = 10,
        variables = 11,
        attributes = 12
      };

      explicit CdfCursor(const Bytes &bytes) : bytes(bytes), version(take(4)[3]) {}

      void require(const bool condition) const
      {
        if (!condition)
          throw InvalidInput(text("is a NetCDF file whose header is truncated or damaged before "
                                  "byte ",
                                  position, ". Write or copy it again."));
      }

      Index count() { return integer(version == 5 ? 8 : 4); }
      Index offset() { return integer(version == 1 ? 4 : 8); }
      void skip_count() { take(version == 5 ? 8 : 4); }

      std::string name()
      {
        constexpr Index longest_name = 256; // NC_MAX_NAME
        const Index size = count();
        require(size >= 1 && size <= longest_name);
        return take(size);
      }

      Index list_length(const List list)
      {
        const Index tag = integer(4);
        const Index size = count();
        require(tag == static_cast<Index>(list) || (tag == 0 && size == 0));
        return size;
      }

      /// Empty for text.
      std::optional<Decoder> type()
      {
        constexpr auto is_signed = NumberType::Kind::signed_integer;
        constexpr auto is_unsigned = NumberType::Kind::unsigned_integer;
        constexpr auto is_real = NumberType::Kind::real;
        constexpr std::array<NumberType, 11> by_code = {{{is_signed, 1},
                                                         {is_signed, 0},
                                                         {is_signed, 2},
                                                         {is_signed, 4},
                                                         {is_real, 4},
                                                         {is_real, 8},
                                                         {is_unsigned, 1},
                                                         {is_unsigned, 2},
                                                         {is_unsigned, 4},
                                                         {is_signed, 8},
                                                         {is_unsigned, 8}}};
        const Index code = integer(4);
        require(code >= 1 && code <= (version == 5 ? 11 : 6));
        return Decoder::of(by_code[code - 1], ByteOrder::big);
      }

      std::map<std::string, Dataset::Attribute> attributes()
      {
        constexpr Index longest_kept = 1000;
        std::map<std::string, Dataset::Attribute> result;
        for (Index left = list_length(List::attributes); left > 0; --left)
        {
          Dataset::Attribute &attribute = result[name()];
          const std::optional<Decoder> decode = type();
          const Index size = count();
          const int width = decode ? decode->type.bytes : 1;
          require(size <= bytes.size);
          const Index kept = std::min(size, longest_kept);
          const std::string stored = take(size * width, kept * width);
          attribute.numbers.resize(decode ? kept : 0);
          attribute.is_real = decode && decode->type.kind == NumberType::Kind::real;
          if (decode)
            (*decode)(stored.data(), width, kept, attribute.numbers.data());
          else
            attribute.text = stored.substr(0, stored.find('\0'));
        }
        return result;
      }

      Index reached() const { return position; }

    private:
      /// Passes `size` bytes and their padding, and returns the first `kept`.
      std::string take(const Index size, const std::optional<Index> kept = std::nullopt)
      {
        require(size <= bytes.size - position);
        position += round_up(size, 4);
        return bytes.excerpt(position - round_up(size, 4), kept.value_or(size));
      }

      Index integer(const int width)
      {
        std::uint64_t value = 0;
        for (const unsigned char byte : take(width))
          value = value << 8 | byte;
        require(value >> 62 == 0);
        return static_cast<Index>(value);
      }

      const Bytes &bytes;
      Index position = 0;
      const int version;
    };

    class Netcdf3File final : public Container
    {
    public:
      explicit Netcdf3File(std::shared_ptr<const Bytes> its_bytes) : bytes(std::move(its_bytes))
      {
        format = "NetCDF-3";
        has_names = true;
        CdfCursor header(*bytes);
        const Index n_records = header.count();
        std::vector<std::pair<std::string, Index>> dimensions;
        for (Index left = header.list_length(CdfCursor::List::dimensions); left > 0; --left)
        {
          const std::string name = header.name();
          dimensions.emplace_back(name, header.count());
        }
        header.attributes();

        std::vector<double> record_parts;
        for (Index left = header.list_length(CdfCursor::List::variables); left > 0; --left)
        {
          Entry &entry = variables[header.name()] = {};
          for (Index n_more = header.count(); n_more > 0; --n_more)
          {
            constexpr Index most_dimensions = 1024; // NC_MAX_VAR_DIMS
            const Index id = header.count();
            header.require(n_more <= most_dimensions && id < length(dimensions) &&
                           (dimensions[id].second > 0 || entry.shape.empty()));
            const auto &[name, size] = dimensions[id];
            entry.has_records = entry.has_records || size == 0;
            entry.shape.push_back(size == 0 ? n_records : size);
            entry.dimensions.push_back({{name}, name});
          }
          entry.attributes = header.attributes();
          entry.decode = header.type();
          header.skip_count(); // Its size, which may have overflowed.
          entry.start = header.offset();
          if (entry.has_records)
            record_parts.push_back(n_entries({entry.shape.begin() + 1, entry.shape.end()}) *
                                   (entry.decode ? entry.decode->type.bytes : 1));
        }
        for (const auto &[name, entry] : variables)
          header.require(entry.start >= header.reached());
        for (const double part : record_parts) // A single one is not padded.
          record += record_parts.size() == 1 ? part : 4 * std::ceil(part / 4);
      }

      std::vector<std::string> names() const override
      {
        std::vector<std::string> result;
        for (const auto &[name, entry] : variables)
          result.push_back(name);
        return result;
      }

      std::unique_ptr<Dataset> open(const std::string &name) const override
      {
        const auto found = variables.find(name);
        if (found == variables.end())
          return nullptr;
        const Entry &entry = found->second;
        if (!entry.decode)
          throw InvalidInput(text("has a variable \"", printable(name),
                                  "\" that holds text, and not real numbers."));
        auto dataset = std::make_unique<RawArray>(
          bytes, entry.shape, *entry.decode,
          RawArray::Placement{static_cast<double>(entry.start), RawArray::Order::last_fastest,
                              entry.has_records ? std::optional(record) : std::nullopt});
        dataset->name = name;
        dataset->attributes = entry.attributes;
        dataset->dimensions = entry.dimensions;
        dataset->is_netcdf = true;
        return dataset;
      }

    private:
      struct Entry
      {
        Shape shape;
        std::vector<Dataset::Dimension> dimensions;
        std::map<std::string, Dataset::Attribute> attributes;
        std::optional<Decoder> decode;
        Index start = 0;
        bool has_records = false;
      };

      const std::shared_ptr<const Bytes> bytes;
      std::map<std::string, Entry> variables;
      double record = 0; ///< The bytes of one record of all variables that have any.
    };
  } // namespace

  std::unique_ptr<Container> open_netcdf3(std::shared_ptr<const Bytes> bytes)
  {
    return std::make_unique<Netcdf3File>(std::move(bytes));
  }
} // namespace SchwarzMG::internal
