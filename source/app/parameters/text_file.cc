#include "app/parameters/text_file.h"

#include "base/text.h"
#include "io/formats/plain_text.h"

#include <schwarzmg/base/exceptions.h>

#include <array>
#include <cstring>
#include <fstream>

namespace SchwarzMG::app
{

  using internal::text;

  std::string read_text_file(const std::filesystem::path &path)
  {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      throw InvalidInput(text(path.string(), " is a directory. Name a parameter file."));
    std::ifstream file(path, std::ios::binary);
    if (!file)
      throw InvalidInput(
        text("Cannot read the parameter file ", path.string(), ": ", std::strerror(errno), "."));

    std::string bytes;
    std::array<char, 65536> chunk = {};
    while (file && bytes.size() <= largest_parameter_file)
      bytes.append(chunk.data(), file.read(chunk.data(), chunk.size()).gcount());
    if (bytes.size() > largest_parameter_file)
      throw InvalidInput(text(path.string(),
                              " is larger than 16 MB, too large for a parameter file. Put fields "
                              "into a Source file or a Diffusivity file."));

    std::optional<std::string> content = internal::plain_text(bytes);
    if (!content)
      throw InvalidInput(
        text(path.string(),
             " is not a text file. Name a .prm, .json or .xml parameter file, saved as UTF-8."));
    return *std::move(content);
  }
} // namespace SchwarzMG::app
