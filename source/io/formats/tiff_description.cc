#include "io/formats/tiff_description.h"

#include "base/strings.h"
#include "base/text.h"
#include "io/formats/header_text.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    std::optional<double> one_number(const std::string &words)
    {
      const std::vector<double> numbers = numbers_in(words);
      return numbers.size() == 1 ? std::optional(numbers[0]) : std::nullopt;
    }

    /// A size has no sign, and 0 says nothing.
    std::optional<double> one_size(const std::string &words)
    {
      const double size = std::abs(one_number(words).value_or(0));
      return size > 0 ? std::optional(size) : std::nullopt;
    }

    void require_slices(const TiffFile &file, const double n_channels, const double n_times)
    {
      if (n_channels > 1 || n_times > 1)
        file.refuse(text("says that its pages are ", n_channels > 1 ? n_channels : n_times,
                         n_channels > 1 ? " channels" : " frames in time",
                         ", and not slices. Write one of them alone. If they are slices, say so in "
                         "ImageJ's Image > Properties, or give tifffile "
                         "metadata={\"axes\": \"ZYX\"}."));
    }

    /// What turns a length in the unit `from` into the unit `to`. An empty `from` is `to`.
    double unit_ratio(const TiffFile &file, const std::string &from, const std::string &to)
    {
      if (from.empty() || from == to)
        return 1;
      const std::optional<double> given = metres_in(from), wanted = metres_in(to);
      if (!given || !wanted)
        file.refuse(text("measures its voxels in \"", printable(from), "\" and in \"",
                         printable(to), "\", which cannot be converted. Use one unit of length."));
      return *given / *wanted;
    }

    /// The text of the first attribute of this name, or "".
    std::string xml_attribute(const std::string &xml, const std::string &name)
    {
      for (std::size_t place = xml.find(name + '=', 1); place != std::string::npos;
           place = xml.find(name + '=', place + 1))
        if (const std::size_t quote = place + name.size() + 1;
            std::isspace(static_cast<unsigned char>(xml[place - 1])) != 0 && quote < xml.size())
          return xml.substr(quote + 1, xml.find(xml[quote], quote + 1) - quote - 1);
      return "";
    }
  } // namespace

  TiffDescription::TiffDescription(const TiffFile &file, const TiffFile::Page &page)
  {
    const std::string description = file.image_description();
    if (description.rfind("ImageJ=", 0) == 0)
      read_imagej(key_values(description), file, page);
    else if (description.find("<OME") != std::string::npos ||
             description.find(":OME") != std::string::npos)
      read_ome(description, file, page);
    else
      read_tifffile(description, file, page);
  }

  void TiffDescription::read_imagej(std::map<std::string, std::string> entries,
                                    const TiffFile &file, const TiffFile::Page &page)
  {
    require_slices(file, one_number(entries["channels"]).value_or(1),
                   one_number(entries["frames"]).value_or(1));
    extents = extents_in(entries["images"]).value_or(Shape());

    // Other writers fill in a resolution that means nothing, such as 72 dots per inch.
    const std::string &unit = entries["unit"];
    slice_spacing = one_size(entries["spacing"]);
    if (!unit.empty() || slice_spacing)
      pixel_size = file.pixel_size();
    if (!pixel_size.empty() && file.has_resolution_per_cm() && metres_in(unit))
      for (double &size : pixel_size)
        size *= unit_ratio(file, "cm", unit);
    else if (!pixel_size.empty())
      pixel_size[1] *= unit_ratio(file, entries["yunit"], unit);

    // ImageJ leaves a spacing of 1 out of a stack, and has none for a single image.
    if (n_entries(extents) > 1 && !slice_spacing)
      slice_spacing = 1;
    if (slice_spacing && !pixel_size.empty())
      *slice_spacing *= unit_ratio(file, entries["zunit"], unit);

    // It calibrates only the two types of integers that it has.
    constexpr double straight_line = 0, none = 20;
    const double function = one_number(entries["cf"]).value_or(none);
    if (function == none || page.kind != NumberType::Kind::unsigned_integer || page.bits > 16)
      return;
    const std::optional<double> c0 = one_number(entries["c0"]), c1 = one_number(entries["c1"]);
    if (function != straight_line || !c0 || !c1)
      file.refuse("has a calibration of ImageJ's that is not a straight line. Apply it there, "
                  "with Image > Type > 32-bit.");
    offset = *c0;
    scale = *c1;
  }

  void TiffDescription::read_ome(const std::string &xml, const TiffFile &file,
                                 const TiffFile::Page &page)
  {
    may_span_files = true;
    n_images = 0;
    for (std::size_t place = 0; (place = xml.find("SizeZ=", place + 1)) != std::string::npos;)
      n_images += xml[place - 1] == 'l' ? 0 : 1; // Not PhysicalSizeZ.
    const auto count = [&](const char *name)
    { return one_number(xml_attribute(xml, name)).value_or(1); };

    // The colours of a pixel count as channels.
    require_slices(file, count("SizeC") / page.n_samples, count("SizeT"));
    extents = extents_in(xml_attribute(xml, "SizeZ")).value_or(Shape());

    const auto unit_of = [&](const std::string &name)
    {
      const std::string unit = xml_attribute(xml, name + "Unit");
      return unit.empty() ? "um" : unit;
    };
    const auto size_of = [&](const std::string &name) -> std::optional<double>
    {
      const std::optional<double> size = one_size(xml_attribute(xml, name));
      if (!size)
        return std::nullopt;
      return *size * unit_ratio(file, unit_of(name), unit_of("PhysicalSizeX"));
    };
    if (const std::optional<double> width = size_of("PhysicalSizeX"))
    {
      pixel_size = {*width, size_of("PhysicalSizeY").value_or(*width)};
      slice_spacing = size_of("PhysicalSizeZ");
    }
  }

  void TiffDescription::read_tifffile(const std::string &json, const TiffFile &file,
                                      const TiffFile::Page &page)
  {
    const Shape shape =
      extents_in(dictionary_entry(json, "shape", "[", "]").value_or("")).value_or(Shape());
    if (shape.size() < 2 || shape.end()[-2] != page.height || shape.back() != page.width)
      return;
    const bool has_planes = page.n_planes > 1 && shape.size() > 2;
    extents.assign(shape.begin(), shape.end() - (has_planes ? 3 : 2));

    axes = fold(dictionary_entry(json, "axes", "\"", "\"").value_or(""));
    if (axes.size() != shape.size())
      return axes.clear();
    if (has_planes)
      axes.erase(extents.size(), 1);
    for (std::size_t i = 0; i < extents.size(); ++i)
      require_slices(file, axes[i] == 'c' ? static_cast<double>(extents[i]) : 1,
                     axes[i] == 't' ? static_cast<double>(extents[i]) : 1);
  }
} // namespace SchwarzMG::internal
