#include "io/write/vtu_file.h"

#include "base/text.h"
#include "base/threads.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <zlib.h>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string base64(const void *data, const std::size_t bytes)
    {
      using namespace boost::archive::iterators;
      using Letters = base64_from_binary<transform_width<const char *, 6, 8>>;
      const auto *first = static_cast<const char *>(data);
      std::string result((bytes + 2) / 3 * 4, '=');
      std::copy(Letters(first), Letters(first + bytes), result.begin());
      return result;
    }

    /// An array in compressed blocks, after the header that VTK expects.
    template <typename Entry>
    std::string data_array(const std::string &attributes, const std::vector<Entry> &entries)
    {
      constexpr Index block = 1 << 19; // Threads share them, and it costs the compression nothing.
      const Index bytes = length(entries) * sizeof(Entry);
      std::vector<std::string> packed(std::max<Index>(ceil_div(bytes, block), 1));
      run_tasks(length(packed),
                [&](const Index b)
                {
                  uLongf size = compressBound(block);
                  packed[b].resize(size);
                  if (compress2(reinterpret_cast<Bytef *>(packed[b].data()), &size,
                                reinterpret_cast<const Bytef *>(entries.data()) + b * block,
                                std::min(block, bytes - b * block), Z_BEST_SPEED) != Z_OK)
                    throw std::bad_alloc();
                  packed[b].resize(size);
                });
      std::vector<std::uint32_t> header;
      for (const Index number :
           {length(packed), std::min(block, bytes), bytes - (length(packed) - 1) * block})
        header.push_back(static_cast<std::uint32_t>(number));
      std::string all;
      for (const std::string &one : packed)
      {
        header.push_back(static_cast<std::uint32_t>(one.size()));
        all += one;
      }
      return "<DataArray " + attributes + " format=\"binary\">\n" +
             base64(header.data(), header.size() * sizeof(header[0])) +
             base64(all.data(), all.size()) + "\n</DataArray>\n";
    }

    std::string real_array(const std::string &attributes, const std::vector<double> &entries,
                           const bool in_double)
    {
      return in_double ? data_array(attributes, entries)
                       : data_array(attributes, std::vector<float>(entries.begin(), entries.end()));
    }

    std::string opening(const std::string &type)
    {
      return text("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
                  R"(" version="0.1" compressor="vtkZLibDataCompressor" byte_order=")",
                  __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
                  "\">\n<", type, ">\n");
    }

    std::string attributes_of(const VtuFile::PointData &array)
    {
      return text("type=\"Float", array.is_double ? 64 : 32, R"(" Name=")", array.name, '"',
                  array.n_components == 1 ? "" : R"( NumberOfComponents="3")");
    }

    std::string point_attributes(const bool in_double)
    {
      return text("type=\"Float", in_double ? 64 : 32, R"(" NumberOfComponents="3")");
    }
  } // namespace

  std::string VtuFile::xml() const
  {
    const auto &[points, corners, simplex_corners] = mesh;
    constexpr std::uint8_t triangle = 5, quadrilateral = 9, tetrahedron = 10, hexahedron = 12;
    std::vector<std::int32_t> all_corners = corners, ends;
    all_corners.insert(all_corners.end(), simplex_corners.begin(), simplex_corners.end());
    std::vector<std::uint8_t> types;
    for (std::int32_t end = 0; end < length(all_corners);)
    {
      const bool is_box = end < length(corners);
      types.push_back(is_box     ? (dim == 2 ? quadrilateral : hexahedron)
                      : dim == 2 ? triangle
                                 : tetrahedron);
      ends.push_back(end += is_box ? 1 << dim : dim + 1);
    }

    std::string result =
      text(opening("UnstructuredGrid"), "<Piece NumberOfPoints=\"", points.size() / 3,
           "\" NumberOfCells=\"", ends.size(), "\">\n<Points>\n");
    result += real_array(point_attributes(has_double_points), points, has_double_points);
    result +=
      "</Points>\n<Cells>\n" + data_array(R"(type="Int32" Name="connectivity")", all_corners);
    result += data_array(R"(type="Int32" Name="offsets")", ends);
    result += data_array(R"(type="UInt8" Name="types")", types);
    result += "</Cells>\n<PointData>\n";
    for (const PointData &array : data)
      result += real_array(attributes_of(array), array.values, array.is_double);
    return result + "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  }

  std::string VtuFile::record(const std::vector<std::string> &file_names) const
  {
    std::string result = opening("PUnstructuredGrid") + "<PPointData>\n";
    for (const PointData &array : data)
      result += "<PDataArray " + attributes_of(array) + "/>\n";
    result += "</PPointData>\n<PPoints>\n<PDataArray " + point_attributes(has_double_points) +
              "/>\n</PPoints>\n";
    for (const std::string &name : file_names)
      result += "<Piece Source=\"" + name + "\"/>\n";
    return result + "</PUnstructuredGrid>\n</VTKFile>\n";
  }
} // namespace SchwarzMG::internal
