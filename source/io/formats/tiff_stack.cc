// The pages of one or several TIFF files as one array [z][y][x].

#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/header_text.h"
#include "io/formats/tiff_description.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    using Paths = std::vector<std::filesystem::path>;

    /// The dimensions of a stack, named by its description and turned as its pages are.
    std::vector<Dataset::Dimension> dimensions_of(const Index rank, const std::string &letters,
                                                  const int orientation)
    {
      std::vector<Dataset::Dimension> result(rank);
      for (Index i = 0; i < rank && length(letters) == rank; ++i)
        result[i].names = {letters.substr(i, 1)};
      Dataset::Dimension &rows = result[rank - 2], &columns = result[rank - 1];
      const bool is_transposed = orientation > 4;
      if (is_transposed)
      {
        rows.names = {"x"};
        columns.names = {"y"};
      }
      const int turn = (orientation - 1) % 4;
      (is_transposed ? rows : columns).is_reversed = turn == 1 || turn == 2;
      (is_transposed ? columns : rows).is_reversed = turn >= 2;
      return result;
    }

    struct Slice
    {
      Index file;
      Index offset;
      std::optional<TiffFile::PlainData> plain; ///< If so, it is read without libtiff.
    };

    class TiffPages final : public Dataset
    {
    public:
      TiffPages(const Paths &paths, const std::vector<Slice> &slices) : paths(paths), slices(slices)
      {
      }

      void read(const Shape &start, const Shape &count, double *values) const override
      {
        const Index n = length(shape);
        const Range x = {start[n - 1], start[n - 1] + count[n - 1]};
        const Range y = {start[n - 2], start[n - 2] + count[n - 2]};
        const Index n_pages = static_cast<Index>(n_entries(count)) / (x.size() * y.size());
        for (Index p = 0; p < n_pages; ++p)
        {
          Index page = 0;
          for (Index i = n - 3, rest = p, stride = 1; i >= 0;
               rest /= count[i], stride *= shape[i--])
            page += stride * (start[i] + rest % count[i]);
          read_slice(slices[page], x, y, values + p * x.size() * y.size());
        }
      }

      void read_slice(const Slice &slice, const Range x, const Range y, double *values) const
      {
        if (std::exchange(file_number, slice.file) != slice.file)
        {
          file.reset();
          bytes.reset();
        }
        if (slice.plain)
        {
          if (!bytes)
            bytes = file_bytes(paths[slice.file]);
          RawArray(bytes, {shape.end() - 2, shape.end()}, slice.plain->decoder,
                   {slice.plain->start})
            .read({y.begin, x.begin}, {y.size(), x.size()}, values);
          return;
        }
        if (!file)
          file = std::make_unique<TiffFile>(paths[slice.file], label_of(paths, slice.file));
        file->go_to(slice.offset);
        file->read(x, y, values);
      }

      static std::string label_of(const Paths &paths, const Index number)
      {
        return paths.size() == 1 ? "" : paths[number].filename().string();
      }

    private:
      const Paths &paths;
      const std::vector<Slice> &slices;

      // The file that was read last, in the form that was needed.
      mutable Index file_number = 0;
      mutable std::unique_ptr<TiffFile> file;
      mutable std::shared_ptr<const Bytes> bytes;
    };

    class TiffStack final : public Container
    {
    public:
      explicit TiffStack(Paths its_paths) : paths(std::move(its_paths))
      {
        for (Index number = 0; number < length(paths); ++number)
          add_file(number);
        format = paths.size() == 1
                   ? "TIFF"
                   : text(paths.size(), " TIFF files, from ", paths.front().filename().string(),
                          " to ", paths.back().filename().string());
        const TiffDescription &said = first.value();
        spacing = said.pixel_size;
        if (!spacing.empty())
          spacing.push_back(said.slice_spacing.value_or(spacing[0]));
        if (said.n_images > 1 && static_cast<double>(slices.size()) > n_entries(said.extents))
          throw InvalidInput(text("holds ", said.n_images,
                                  " images, whose pages are not the slices of one stack. Write "
                                  "one image alone."));
        if (!is_stretch && most_claimed > static_cast<double>(slices.size()))
          warnings = {text("has ", slices.size(), " slices, but says that it is part of a set of ",
                           most_claimed, ". If more belong to the stack, name a folder with all.")};
      }

      std::unique_ptr<Dataset> open(const std::string & /*name*/) const override
      {
        Shape shape = leading_extents;
        shape.insert(shape.end(), {page.height, page.width});
        std::unique_ptr<Dataset> dataset;
        if (is_stretch)
          dataset =
            std::make_unique<RawArray>(file_bytes(paths[0]), shape, slices[0].plain->decoder,
                                       RawArray::Placement{slices[0].plain->start});
        else
          dataset = std::make_unique<TiffPages>(paths, slices);
        dataset->shape = shape;
        dataset->type = {page.kind, static_cast<int>(ceil_div(page.bits, 8))};
        const TiffDescription &said = first.value();
        dataset->dimensions = dimensions_of(length(shape), said.axes, page.orientation);
        dataset->attributes["scale_factor"].numbers = {said.scale};
        dataset->attributes["add_offset"].numbers = {said.offset};
        if (!no_data.empty())
          dataset->attributes["missing_value"].numbers = no_data;
        return dataset;
      }

    private:
      void add_file(const Index number)
      {
        TiffFile file(paths[number], TiffPages::label_of(paths, number));
        std::optional<TiffDescription> claims;
        const Index n_before = length(slices);
        do
        {
          if (file.is_thumbnail())
            continue;
          const TiffFile::Page own = file.checked_page();
          if (!claims)
            claims.emplace(file, own);
          if (slices.empty())
          {
            page = own;
            first = claims;
            no_data = numbers_in(file.no_data_mark());
          }
          if (!own.is_like(page))
            file.refuse(text("has a page of ", own.description(), ", but slice ", slices.size(),
                             " must be of the same size and type as slice 0: ", page.description(),
                             "."));
          if (claims->scale != first->scale || claims->offset != first->offset)
            file.refuse("has another calibration than the first. Save all with 32 bits.");
          slices.push_back({number, file.page_offset(), file.plain_data()});
          is_stretch = paths.size() == 1 && slices.size() == 1 && n_entries(claims->extents) > 1 &&
                       !claims->may_span_files && file.is_one_stretch(n_entries(claims->extents));
        } while (!is_stretch && file.next_page());

        const auto n_pages = static_cast<double>(length(slices) - n_before);
        if (!claims)
          file.refuse("holds only a thumbnail.");
        const double n_claimed = n_entries(claims->extents);
        most_claimed = std::max(most_claimed, n_claimed);
        const bool is_one_slice_of_many = paths.size() > 1 && n_pages == 1;
        if (n_claimed > n_pages && !is_stretch && !is_one_slice_of_many && !claims->may_span_files)
          file.refuse(text("is truncated or damaged: it claims ", n_claimed, " pages, but has ",
                           n_pages, ". Write or copy it again."));
        if (paths.size() == 1 && !claims->extents.empty() && (is_stretch || n_claimed == n_pages))
          leading_extents = claims->extents;
        else if (slices.size() > 1)
          leading_extents = {length(slices)};
      }

      const Paths paths;
      std::vector<Slice> slices;
      TiffFile::Page page;
      std::optional<TiffDescription> first; ///< That of the first file.
      Shape leading_extents;
      std::vector<double> no_data;
      double most_claimed = 0; ///< The pages of the whole set, as far as some file tells.

      /// If so, the first slice stands for all, which saves reading their tags.
      bool is_stretch = false;
    };
  } // namespace

  std::unique_ptr<Container> open_tiff(const std::vector<std::filesystem::path> &paths)
  {
    return std::make_unique<TiffStack>(paths);
  }
} // namespace SchwarzMG::internal
