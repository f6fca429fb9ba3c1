#include "io/formats/tiff_file.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <tiffio.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Of chunks that are kept, and of any one table of libtiff's own in a small file.
    constexpr Index tiff_memory = 1 << 26;

    int note_message(TIFF * /*file*/, void *target, const char *module, const char *format,
                     va_list arguments)
    {
      std::array<char, 200> message = {};
      vsnprintf(message.data(), message.size(), format, arguments);
      // The LZW decoder warns of habits of old writers, which do no harm.
      if (auto &first = *static_cast<std::string *>(target);
          first.empty() && (module == nullptr || std::string(module) != "LZWPreDecode"))
        first = message.data();
      return 1;
    }

    template <typename Value>
    Value tag_of(TIFF *file, const std::uint32_t tag, Value value = {})
    {
      TIFFGetField(file, tag, &value);
      return value;
    }

    ByteOrder byte_order_of(TIFF *file)
    {
      return TIFFIsBigEndian(file) != 0 ? ByteOrder::big : ByteOrder::little;
    }

    std::optional<Decoder> decoder_of(const TiffFile::Page &page, const ByteOrder order)
    {
      return Decoder::of({page.kind, page.bits % 8 == 0 ? page.bits / 8 : 0}, order);
    }

    /// The most by which a codec shrinks data. For the others it is beyond any real scan.
    double most_ratio(const int compression)
    {
      switch (compression)
      {
        case COMPRESSION_NONE:
          return 1;
        case COMPRESSION_PACKBITS:
          return 64;
        case COMPRESSION_DEFLATE:
        case COMPRESSION_ADOBE_DEFLATE:
          return most_deflate_ratio;
        case COMPRESSION_LZW:
          return 4096;
        default:
          return 1e5;
      }
    }

    /// An integer of any width. libtiff gives those of 24 bits in the machine's byte order.
    double packed_integer(const char *row, const Index index, const int bits, const bool is_signed)
    {
      std::uint64_t value = 0;
      for (Index bit = index * bits; bit < (index + 1) * bits; ++bit)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
      if (bits == 24 && ByteOrder::native == ByteOrder::little)
        value = __builtin_bswap32(static_cast<std::uint32_t>(value)) >> 8;
      return static_cast<double>(value) -
             (is_signed && value >> (bits - 1) != 0 ? std::ldexp(1., bits) : 0);
    }

    /// The same for `count` single bits in a row, a whole byte at a time where it can.
    void spread_bits(const char *row, const Index first, const Index count, double *values)
    {
      static constexpr auto bits_of_byte = []
      {
        std::array<std::array<double, 8>, 256> table = {};
        for (int byte = 0; byte < 256; ++byte)
          for (int bit = 0; bit < 8; ++bit)
            table[byte][bit] = byte >> (7 - bit) & 1;
        return table;
      }();
      const auto place_of = [row](const Index bit)
      { return &bits_of_byte[static_cast<unsigned char>(row[bit / 8])][bit % 8]; };

      const Index end = first + count;
      Index bit = first;
      for (; bit < end && bit % 8 != 0; ++bit)
        *values++ = *place_of(bit);
      for (; bit + 8 <= end; bit += 8)
        values = std::copy_n(place_of(bit), 8, values);
      for (; bit < end; ++bit)
        *values++ = *place_of(bit);
    }
  } // namespace

  std::string TiffFile::Page::description() const
  {
    return text(width, " x ", height, " pixels of ", bits, " bits",
                kind == NumberType::Kind::real             ? " in floating point"
                : kind == NumberType::Kind::signed_integer ? " with a sign"
                                                           : "",
                orientation == 1 ? "" : text(" with the orientation ", orientation));
  }

  TiffFile::TiffFile(const std::filesystem::path &path, std::string label)
    : label(std::move(label)), bytes(file_bytes(path)), handle(nullptr, TIFFClose)
  {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions *)> options(
      TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note_message, &error);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), note_message, &warning);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), tiff_memory + 8 * bytes->size);
    handle.reset(TIFFOpenExt(path.c_str(), "rmc", options.get())); // No mapping, and no chopping.
    if (!handle)
      refuse_as_damaged();
  }

  void TiffFile::refuse(const std::string &reason) const
  {
    throw InvalidInput(label.empty() ? reason : text("has a slice ", label, " that ", reason));
  }

  void TiffFile::refuse_as_damaged() const
  {
    const std::string &cause = error.empty() ? warning : error;
    refuse(text("is a TIFF file that is truncated or damaged",
                cause.empty() ? "" : " (" + printable(cause) + ")", ". Write or copy it again."));
  }

  double TiffFile::next_offset() const
  {
    const auto number_at = [this](const double place, const int size)
    {
      if (place + size > static_cast<double>(bytes->size))
        refuse_as_damaged();
      double number = 0;
      Decoder::of({NumberType::Kind::unsigned_integer, size}, byte_order_of(handle.get()))
        .value()(bytes->excerpt(static_cast<Index>(place), size).data(), 0, 1, &number);
      return number;
    };
    const bool is_big = TIFFIsBigTIFF(handle.get()) != 0;
    const int count_bytes = is_big ? 8 : 2, tag_bytes = is_big ? 20 : 12,
              pointer_bytes = is_big ? 8 : 4;
    const auto start = static_cast<double>(page_offset());
    return number_at(start + count_bytes + tag_bytes * number_at(start, count_bytes),
                     pointer_bytes);
  }

  bool TiffFile::is_one_stretch(const double n_pages)
  {
    const std::optional<PlainData> plain = plain_data();
    const double page_bytes = n_entries({storage().page.height, storage().row_bytes});
    return plain && (next_offset() == 0 || (next_offset() >= plain->start + n_pages * page_bytes &&
                                            TIFFNumberOfDirectories(handle.get()) == n_pages));
  }

  bool TiffFile::next_page()
  {
    if (next_offset() == 0)
      return false;
    its_storage.reset();
    chunks.clear();
    if (TIFFReadDirectory(handle.get()) == 0)
      refuse_as_damaged();
    return true;
  }

  Index TiffFile::page_offset() const
  {
    return static_cast<Index>(TIFFCurrentDirOffset(handle.get()));
  }

  void TiffFile::go_to(const Index offset)
  {
    if (offset == page_offset())
      return;
    its_storage.reset();
    chunks.clear();
    if (TIFFSetSubDirectory(handle.get(), offset) == 0)
      refuse_as_damaged();
  }

  bool TiffFile::is_thumbnail() const
  {
    return (tag_of<std::uint32_t>(handle.get(), TIFFTAG_SUBFILETYPE) &
            (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
  }

  auto TiffFile::storage() -> const Storage &
  {
    if (its_storage)
      return *its_storage;
    TIFF *file = handle.get();
    const auto small = [file](const std::uint32_t tag, const std::uint16_t if_absent) -> int
    { return tag_of(file, tag, if_absent); };
    const auto large = [file](const std::uint32_t tag, const std::uint32_t if_absent) -> Index
    { return tag_of(file, tag, if_absent); };

    Storage found;
    Page &page = found.page = {large(TIFFTAG_IMAGEWIDTH, 0), large(TIFFTAG_IMAGELENGTH, 0),
                               small(TIFFTAG_BITSPERSAMPLE, 1)};
    const int format = small(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    page.kind = format == SAMPLEFORMAT_IEEEFP ? NumberType::Kind::real
                : format == SAMPLEFORMAT_INT  ? NumberType::Kind::signed_integer
                                              : NumberType::Kind::unsigned_integer;
    if (format > SAMPLEFORMAT_VOID || page.bits < 1 || page.bits > 64 ||
        (format == SAMPLEFORMAT_IEEEFP && page.bits != 16 && page.bits != 32 && page.bits != 64))
      refuse("does not hold real numbers of a known kind. Write it as integers or floating-point "
             "numbers of up to 64 bits.");
    page.orientation = std::clamp(small(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT), 1, 8);
    if (large(TIFFTAG_IMAGEDEPTH, 1) > 1)
      refuse("has a whole volume in one page. Write one page per slice.");
    found.compression = small(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    if (TIFFIsCODECConfigured(found.compression) == 0)
      refuse(text("has the compression ", found.compression,
                  ", which libtiff cannot read. Write it with deflate or LZW."));

    int colours = small(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (colours == PHOTOMETRIC_YCBCR && found.compression == COMPRESSION_JPEG &&
        TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB) != 0)
      colours = PHOTOMETRIC_RGB;
    page.n_samples = small(TIFFTAG_SAMPLESPERPIXEL, 1);
    found.n_colours = colours == PHOTOMETRIC_RGB ? 3 : 1;
    found.has_planes = small(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_SEPARATE;
    page.n_planes = found.has_planes ? page.n_samples : 1;
    std::uint16_t n_extra = 0, *extra = nullptr;
    TIFFGetField(file, TIFFTAG_EXTRASAMPLES, &n_extra, &extra);
    const bool has_alpha = n_extra == 1 && extra[0] != EXTRASAMPLE_UNSPECIFIED;
    if (colours > PHOTOMETRIC_MASK || page.n_samples != found.n_colours + (has_alpha ? 1 : 0))
      refuse(text("has colours or channels, ", page.n_samples,
                  " per pixel. Write it in grey, with one page per slice."));

    const bool is_tiled = TIFFIsTiled(file) != 0;
    found.chunk_width = is_tiled ? large(TIFFTAG_TILEWIDTH, 0) : page.width;
    found.chunk_height = is_tiled ? large(TIFFTAG_TILELENGTH, 0)
                                  : std::min(page.height, large(TIFFTAG_ROWSPERSTRIP, UINT32_MAX));
    found.row_bytes =
      ceil_div(found.chunk_width * page.bits * (found.has_planes ? 1 : page.n_samples), 8);
    if (std::min({page.width, page.height, found.chunk_width, found.chunk_height}) < 1)
      refuse_as_damaged();
    found.decoder = decoder_of(page, ByteOrder::native);
    return its_storage.emplace(found);
  }

  auto TiffFile::checked_page() -> Page
  {
    check_chunks();
    return storage().page;
  }

  void TiffFile::check_chunks()
  {
    const Storage &stored = storage();
    TIFF *file = handle.get();
    const bool is_tiled = TIFFIsTiled(file) != 0;
    const Index n_down = ceil_div(stored.page.height, stored.chunk_height);
    const Index n_chunks = is_tiled ? TIFFNumberOfTiles(file) : TIFFNumberOfStrips(file);
    if (n_chunks < n_down || n_chunks > bytes->size)
      refuse_as_damaged();
    for (Index c = 0; c < n_chunks; ++c)
    {
      const Index n_rows =
        is_tiled
          ? stored.chunk_height
          : std::min(stored.chunk_height, stored.page.height - c % n_down * stored.chunk_height);
      const auto start = static_cast<double>(TIFFGetStrileOffset(file, c));
      const auto size = static_cast<double>(TIFFGetStrileByteCount(file, c));
      if (start == 0 || start + size > static_cast<double>(bytes->size) ||
          n_entries({n_rows, stored.row_bytes}) > most_ratio(stored.compression) * size)
        refuse(text("is truncated or damaged: a page claims ", stored.page.description(),
                    ", which are not all in the file. Write or copy it again."));
    }
  }

  std::string TiffFile::image_description() const
  {
    return tag_of<const char *>(handle.get(), TIFFTAG_IMAGEDESCRIPTION, "");
  }

  std::string TiffFile::no_data_mark() const
  {
    const TIFFField *field = TIFFFindField(handle.get(), TIFFTAG_GDAL_NODATA, TIFF_ASCII);
    if (field == nullptr)
      return "";
    if (TIFFFieldPassCount(field) == 0)
      return tag_of<const char *>(handle.get(), TIFFTAG_GDAL_NODATA, "");
    std::uint32_t count = 0;
    const char *letters = "";
    TIFFGetField(handle.get(), TIFFTAG_GDAL_NODATA, &count, &letters);
    return {letters, std::find(letters, letters + count, '\0')};
  }

  std::vector<double> TiffFile::pixel_size() const
  {
    const double in_x = tag_of<float>(handle.get(), TIFFTAG_XRESOLUTION);
    const double in_y = tag_of<float>(handle.get(), TIFFTAG_YRESOLUTION);
    return in_x > 0 && in_y > 0 ? std::vector{1 / in_x, 1 / in_y} : std::vector<double>();
  }

  bool TiffFile::has_resolution_per_cm() const
  {
    return tag_of<std::uint16_t>(handle.get(), TIFFTAG_RESOLUTIONUNIT) == RESUNIT_CENTIMETER;
  }

  auto TiffFile::plain_data() -> std::optional<PlainData>
  {
    const Storage &stored = storage();
    TIFF *file = handle.get();
    const auto decoder = decoder_of(stored.page, byte_order_of(file));
    if (!decoder || stored.compression != COMPRESSION_NONE || stored.page.n_samples > 1 ||
        TIFFIsTiled(file) != 0 ||
        tag_of<std::uint16_t>(file, TIFFTAG_FILLORDER) == FILLORDER_LSB2MSB)
      return std::nullopt;
    const std::uint64_t start = TIFFGetStrileOffset(file, 0);
    for (Index strip = 1; strip < TIFFNumberOfStrips(file); ++strip)
      if (TIFFGetStrileOffset(file, strip) !=
          start + strip * stored.chunk_height * stored.row_bytes)
        return std::nullopt;
    return PlainData{*decoder, static_cast<double>(start)};
  }

  const char *TiffFile::chunk(const Index x, const Index y, const int sample)
  {
    const Storage &stored = storage();
    TIFF *file = handle.get();
    const bool is_tiled = TIFFIsTiled(file) != 0;
    const auto plane = static_cast<std::uint16_t>(stored.has_planes ? sample : 0);
    const Index number =
      is_tiled ? TIFFComputeTile(file, x, y, 0, plane) : TIFFComputeStrip(file, y, plane);
    if (const auto known = chunks.find(number); known != chunks.end())
      return known->second.get();

    const Index first_row = y - y % stored.chunk_height;
    const Index size =
      stored.row_bytes * (is_tiled ? stored.chunk_height
                                   : std::min(stored.chunk_height, stored.page.height - first_row));
    if (length(chunks) >= stored.n_colours && length(chunks) * size > tiff_memory)
      chunks.clear();
    std::unique_ptr<char[]> room = room_to_unpack(size);
    error.clear();
    warning.clear(); // The codecs for JPEG and fax only warn of data that they cannot decode.
    if ((is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(file, number, room.get(), size) !=
          size ||
        !error.empty() || !warning.empty())
      refuse_as_damaged();
    return (chunks[number] = std::move(room)).get();
  }

  void TiffFile::decode(const char *row, const Index first, const Index count, const int sample,
                        double *values)
  {
    const Storage &stored = storage();
    const int bits = stored.page.bits;
    const Index step = stored.has_planes ? 1 : stored.page.n_samples;
    const Index start = first * step + (stored.has_planes ? 0 : sample);
    if (stored.decoder)
      return (*stored.decoder)(row + start * bits / 8, step * bits / 8, count, values);
    const bool is_signed = stored.page.kind == NumberType::Kind::signed_integer;
    if (bits == 1 && step == 1 && !is_signed)
      return spread_bits(row, start, count, values);
    for (Index i = 0; i < count; ++i)
      values[i] = packed_integer(row, start + i * step, bits, is_signed);
  }

  void TiffFile::read(const Range x, const Range y, double *values)
  {
    const Storage &stored = storage();
    const Index width = stored.chunk_width, height = stored.chunk_height;
    std::vector<double> other(stored.n_colours > 1 ? x.size() : 0);
    for (Index top = y.begin; top < y.end; top += height - top % height)
      for (Index left = x.begin; left < x.end; left += width - left % width)
        for (int sample = 0; sample < stored.n_colours; ++sample)
        {
          const char *data = chunk(left, top, sample);
          const Index count = std::min(x.end - left, width - left % width);
          for (Index j = top, row = top % height; j < y.end && row < height; ++j, ++row)
          {
            double *grey = values + (j - y.begin) * x.size() + left - x.begin;
            decode(data + row * stored.row_bytes, left % width, count, sample,
                   sample == 0 ? grey : other.data());
            if (sample > 0 && !std::equal(grey, grey + count, other.begin()))
              refuse(text("has colours that are not grey, in row ", j,
                          ". Write it in grey. tifffile takes an axis of 3 or 4 for colours "
                          "unless it is given photometric=\"minisblack\"."));
          }
        }
  }
} // namespace SchwarzMG::internal
