#pragma once

#include "io/read/array_file.h"

#include <fstream>

namespace SchwarzMG::internal
{
  /// NumPy's .npy format, versions 1 to 3.
  class NpyInput final : public ArrayFile
  {
  public:
    NpyInput(const std::filesystem::path &path, int dim);

  private:
    std::string read_header();
    void parse_type(const std::string &description);
    std::vector<double> read_stored(const Shape &start, const Shape &count) const override;

    mutable std::ifstream stream;
    Index data_start = 0;
    Shape stored; ///< With the last dimension fastest.
    Index entry_bytes = 0;
    bool is_swapped = false;
    double (*convert)(const char *) = nullptr;
  };
} // namespace SchwarzMG::internal
