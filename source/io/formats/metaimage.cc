// ITK's MetaImage: a header of lines "Key = value", and raw numbers after it or in another file.

#include "base/strings.h"
#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/header_text.h"
#include "io/formats/raw_array.h"

#include <schwarzmg/base/exceptions.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    class MetaImageFile final : public Container
    {
    public:
      explicit MetaImageFile(const std::filesystem::path &path) : bytes(file_bytes(path))
      {
        format = "MetaImage";
        constexpr Index longest_header = 1 << 16;
        std::string header = bytes->excerpt(0, longest_header);
        const std::size_t last_line =
          boost::algorithm::to_lower_copy(header).find("elementdatafile");
        if (last_line == std::string::npos)
          throw InvalidInput("is a MetaImage header that is truncated, or lacks its last line, "
                             "\"ElementDataFile = ...\".");
        header.resize(std::min(header.find('\n', last_line), header.size() - 1) + 1);
        entries = key_values(header);

        read_shape();
        read_type();
        read_position();
        find_data(path, length(header));
      }

      std::unique_ptr<Dataset> open(const std::string & /*name*/) const override
      {
        return std::make_unique<RawArray>(bytes, shape, decode, RawArray::Placement{start});
      }

    private:
      /// The first of these keys that is there, or the first of all.
      std::string key_among(const std::vector<std::string> &keys) const
      {
        const auto found = std::find_if(keys.begin(), keys.end(),
                                        [this](const auto &key) { return !value(key).empty(); });
        return found == keys.end() ? keys.front() : *found;
      }

      std::string value(const std::string &key) const
      {
        const auto found = entries.find(fold(key));
        return found == entries.end() ? "" : found->second;
      }

      void require(const bool condition, const std::string &key, const std::string &remedy) const
      {
        if (!condition)
          throw InvalidInput(
            text("has ", value(key).empty() ? "no " + key : key + " = " + printable(value(key)),
                 " in its MetaImage header. ", remedy));
      }

      bool flag(const std::string &key, const bool if_absent) const
      {
        const std::string word = fold(value(key));
        const bool is_true = word == "true" || word == "1";
        require(is_true || word.empty() || word == "false" || word == "0", key,
                "Use True or False.");
        return word.empty() ? if_absent : is_true;
      }

      /// Empty if the key is absent.
      std::vector<double> numbers(const std::string &key, const std::size_t count) const
      {
        std::vector<double> list = numbers_in(value(key));
        require(value(key).empty() || list.size() == count, key,
                text("It needs ", count, " numbers."));
        return list;
      }

      void read_shape()
      {
        shape = extents_in(value("DimSize")).value_or(Shape());
        require(!shape.empty() && shape.size() <= 10, "DimSize", "Give the voxels in x, y and z.");
        require(extents_in(value("NDims")) == Shape{length(shape)}, "NDims",
                text("DimSize has ", shape.size(), " numbers."));
        std::reverse(shape.begin(), shape.end());
        const std::string channels = "ElementNumberOfChannels";
        require(value(channels).empty() || value(channels) == "1", channels,
                "Write one channel alone.");
      }

      void read_type()
      {
        using Kind = NumberType::Kind;
        std::map<std::string, NumberType> types = {{"MET_FLOAT", {Kind::real, 4}},
                                                   {"MET_DOUBLE", {Kind::real, 8}}};
        for (const auto &[name, size] :
             {std::pair("CHAR", 1), std::pair("SHORT", 2), std::pair("INT", 4),
              std::pair("LONG", 4), std::pair("LONG_LONG", 8)})
        {
          types[text("MET_", name)] = {Kind::signed_integer, size};
          types[text("MET_U", name)] = {Kind::unsigned_integer, size};
        }
        const auto found = types.find(boost::algorithm::to_upper_copy(value("ElementType")));
        require(found != types.end(), "ElementType",
                "Use a type such as MET_UCHAR, MET_USHORT, MET_INT, MET_FLOAT or MET_DOUBLE.");
        require(flag("BinaryData", true), "BinaryData", "Write the numbers in binary.");
        const bool is_big =
          flag(key_among({"BinaryDataByteOrderMSB", "ElementByteOrderMSB"}), false);
        decode = Decoder::of(found->second, is_big ? ByteOrder::big : ByteOrder::little).value();
      }

      void read_position()
      {
        const std::size_t n = shape.size();
        const std::string size_key = key_among({"ElementSpacing", "ElementSize"});
        spacing = numbers(size_key, n);
        require(std::all_of(spacing.begin(), spacing.end(), [](const double h) { return h > 0; }),
                size_key, "Each must be positive.");

        // The offset is the centre of the first voxel, but writers put zeros for "not known".
        corner = numbers(key_among({"Offset", "Origin", "Position"}), n);
        if (spacing.empty() || corner == std::vector<double>(n))
          corner.clear();
        for (std::size_t d = 0; d < corner.size(); ++d)
          corner[d] -= spacing[d] / 2;

        const std::string turn_key = key_among({"TransformMatrix", "Rotation", "Orientation"});
        const std::vector<double> turn = numbers(turn_key, n * n);
        for (std::size_t i = 0; i < turn.size(); ++i)
          if (constexpr double rounding = 1e-6;
              std::abs(turn[i] - (i % (n + 1) == 0 ? 1 : 0)) > rounding)
            warnings = {text("has a ", turn_key,
                             " that turns or mirrors the image. It is not "
                             "applied: x, y and z run along the voxels as they are stored.")};
      }

      void find_data(const std::filesystem::path &path, const Index header_size)
      {
        const std::string key = "ElementDataFile";
        if (fold(value(key)) == "local")
          start = static_cast<double>(header_size);
        else
        {
          const std::filesystem::path data = path.parent_path() / value(key);
          std::error_code ignored;
          require(std::filesystem::is_regular_file(data, ignored), key,
                  "There is no such file beside it. Name one file with all the numbers, or LOCAL.");
          bytes = file_bytes(data);
        }

        const double needed = n_entries(shape) * decode.type.bytes;
        const auto size = static_cast<double>(bytes->size);
        const bool is_packed = flag("CompressedData", false);
        if (const std::vector<double> skip = numbers("HeaderSize", 1); !skip.empty())
        {
          require(skip[0] == std::round(skip[0]) && skip[0] >= (is_packed ? 0 : -1) &&
                    skip[0] <= size,
                  "HeaderSize", "Give the bytes before the numbers, or -1 if they end the file.");
          start = std::max(start, skip[0] < 0 ? size - needed : skip[0]);
        }
        if (is_packed)
          bytes = inflated_bytes(bytes, static_cast<Index>(std::exchange(start, 0)), needed);
        else if (size - start != needed)
          throw InvalidInput(
            text("is truncated, or its header is wrong: DimSize and ElementType need ", needed,
                 " bytes, but the data have ", size - start, "."));
      }

      std::shared_ptr<const Bytes> bytes;
      std::map<std::string, std::string> entries;
      Shape shape;
      Decoder decode = {};
      double start = 0;
    };
  } // namespace

  bool is_metaimage(const std::string &start)
  {
    const std::map<std::string, std::string> entries = key_values(start);
    return entries.count("ndims") + entries.count("dimsize") + entries.count("objecttype") > 0;
  }

  std::string metaimage_advice(const std::filesystem::path &path, const Index size)
  {
    std::string extents = "256 256 256", type = "MET_UCHAR";
    for (const auto &[name, bytes] :
         {std::pair("MET_FLOAT", 4), std::pair("MET_USHORT", 2), std::pair("MET_UCHAR", 1)})
      if (const Index n = std::lround(std::cbrt(static_cast<double>(size) / bytes));
          n > 1 && n * n * n * bytes == size)
      {
        extents = text(n, " ", n, " ", n);
        type = name;
      }
    return text("If it holds raw numbers, save a header ", path.stem().string(),
                ".mhd beside it and name that, with lines like these: \"ObjectType = Image\", "
                "\"NDims = 3\", \"DimSize = ",
                extents, "\", \"ElementType = ", type,
                "\", \"ElementDataFile = ", path.filename().string(), "\".");
  }

  std::unique_ptr<Container> open_metaimage(const std::filesystem::path &path)
  {
    return std::make_unique<MetaImageFile>(path);
  }
} // namespace SchwarzMG::internal
