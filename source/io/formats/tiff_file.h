#pragma once

#include "io/formats/raw_array.h"

struct tiff;

namespace SchwarzMG::internal
{
  /// One TIFF file through libtiff, at one of its pages. It prints nothing.
  class TiffFile
  {
  public:
    /// What all pages of a stack must have in common.
    struct Page
    {
      Index width = 0, height = 0;
      int bits = 0;
      NumberType::Kind kind = NumberType::Kind::unsigned_integer;
      int orientation = 1; ///< TIFF's number for the sides on which its first row and column lie.

      // In these, pages may differ.
      int n_samples = 1; ///< Per pixel. More if it has colours or transparency.
      int n_planes = 1;  ///< More if those are stored apart.

      bool is_like(const Page &other) const
      {
        return width == other.width && height == other.height && bits == other.bits &&
               kind == other.kind && orientation == other.orientation;
      }

      /// "5 x 4 pixels of 8 bits"
      std::string description() const;
    };

    /// It is at the first page. `label` is what messages call it, or empty for "the file itself".
    TiffFile(const std::filesystem::path &path, std::string label);
    TiffFile(const TiffFile &) = delete;
    TiffFile &operator=(const TiffFile &) = delete;

    /// Returns false after the last page.
    bool next_page();

    /// Where the present page is described, which identifies it.
    Index page_offset() const;
    void go_to(Index offset);

    bool is_thumbnail() const;

    /// Throws unless the page can be read, and the file can hold what it claims.
    Page checked_page();

    /// These are empty if the page lacks the tag.
    std::string image_description() const;
    std::string no_data_mark() const;
    std::vector<double> pixel_size() const;

    bool has_resolution_per_cm() const;

    /// Where a page is nothing but whole numbers of bytes in one stretch.
    struct PlainData
    {
      Decoder decoder;
      double start;
    };

    std::optional<PlainData> plain_data();

    /// At the first page: whether the data of `n_pages` like it follow each other, and the file has
    /// no other pages. The further ones may have tags after the data, or none.
    bool is_one_stretch(double n_pages);

    /// Fills values[y][x].
    void read(Range x, Range y, double *values);

    [[noreturn]] void refuse(const std::string &reason) const;

  private:
    /// How a page is stored. A *chunk* is a strip or a tile.
    struct Storage
    {
      Page page;
      Index chunk_width = 0, chunk_height = 0;
      Index row_bytes = 0;
      int n_colours = 1; ///< The first samples. Any further one is transparency.
      bool has_planes = false;
      int compression = 0;
      std::optional<Decoder> decoder; ///< For what libtiff gives, if that is whole bytes.
    };

    const Storage &storage();
    void check_chunks();

    /// That of the next page, or 0. libtiff gives 0 too if the pointer is cut off, but this throws.
    double next_offset() const;

    const char *chunk(Index x, Index y, int sample);
    void decode(const char *row, Index first, Index count, int sample, double *values);
    [[noreturn]] void refuse_as_damaged() const;

    const std::string label;
    const std::shared_ptr<const Bytes> bytes;
    std::string error, warning; ///< libtiff's first.
    std::unique_ptr<tiff, void (*)(tiff *)> handle;

    // Of the present page. A field is read a few rows at a time, so the chunks are kept.
    std::optional<Storage> its_storage;
    std::map<Index, std::unique_ptr<char[]>> chunks;
  };
} // namespace SchwarzMG::internal
