#pragma once

#include "io/formats/tiff_file.h"

namespace SchwarzMG::internal
{
  /// What ImageJ, OME or tifffile say of a whole stack in the description of a file's first page.
  struct TiffDescription
  {
    /// Refuses the file if its pages are channels or times, or its values cannot be told.
    TiffDescription(const TiffFile &file, const TiffFile::Page &page);

    Shape extents; ///< Those before the rows and the columns. Empty if nothing is said.

    /// A letter for each of those, and for the rows and the columns. Empty if nothing is said.
    std::string axes;

    bool may_span_files = false;
    Index n_images = 1; ///< OME may list several, each with slices of its own.

    /// Of a pixel, along a row and down a column. Empty if nothing is said.
    std::vector<double> pixel_size;

    /// Between two slices, in the same unit.
    std::optional<double> slice_spacing;

    /// A stored number x stands for offset + scale x.
    double offset = 0, scale = 1;

  private:
    void read_imagej(std::map<std::string, std::string> entries, const TiffFile &file,
                     const TiffFile::Page &page);
    void read_ome(const std::string &xml, const TiffFile &file, const TiffFile::Page &page);
    void read_tifffile(const std::string &json, const TiffFile &file, const TiffFile::Page &page);
  };
} // namespace SchwarzMG::internal
