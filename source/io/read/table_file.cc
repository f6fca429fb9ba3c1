#include "io/read/table_file.h"

#include "base/strings.h"
#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/plain_text.h"
#include "io/read/table_text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Some million rows. A larger one is surely something else.
    constexpr Index largest_table = 250'000'000;

    constexpr Index length_of_start = 4096;

    std::vector<TableRow> rows_of_array(const Dataset &array, const int dim,
                                        const Quantity quantity)
    {
      const Shape &shape = array.shape;
      if (shape.empty() || shape.size() > 2 || shape.back() != dim + 1)
        throw InvalidInput(
          text("has the shape ", shape_text(shape), ", but a table needs ", dim + 1, " columns."));
      array.check_storage({});
      std::vector<double> numbers(static_cast<Index>(n_entries(shape)));
      if (!numbers.empty())
        array.read(Shape(shape.size()), shape, numbers.data());
      std::vector<TableRow> rows;
      for (auto next = numbers.begin(); next != numbers.end(); next += dim + 1)
        if (const std::string fault = fault_of(
              rows.emplace_back(TableRow{{next[0], next[1], dim == 3 ? next[2] : 0}, next[dim]}),
              quantity);
            !fault.empty())
          throw InvalidInput(text("has a bad row with the index ", rows.size() - 1, ". ", fault));
      return rows;
    }

    std::vector<TableRow> rows_of_file(const std::filesystem::path &path, const int dim,
                                       const Quantity quantity)
    {
      if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
        throw InvalidInput("was not found, or is no file.");
      if (fold(path.extension().string()) == ".pdb")
        throw InvalidInput("is a PDB file, which has no radii and no charges. Convert it to PQR.");
      const std::shared_ptr<const Bytes> bytes = file_bytes(path);
      if (bytes->size > largest_table)
        throw InvalidInput(
          text("is larger than ", bytes_text(largest_table), ", too large for a table."));
      if (is_npy(bytes->excerpt(0, length_of_start)))
      {
        const std::unique_ptr<Container> file = open_npy(bytes);
        return rows_of_array(*file->open(""), dim, quantity);
      }
      const std::optional<std::string> content = plain_text(bytes->excerpt(0, bytes->size));
      if (!content)
        throw InvalidInput("is neither text nor a .npy file. Write the table with numpy.save.");
      return parse_table(*content, dim, quantity);
    }

    std::vector<TableRow> read_rows(const std::filesystem::path &path, const std::string &name,
                                    const int dim, const Quantity quantity)
    {
      try
      {
        std::vector<TableRow> rows = rows_of_file(path, dim, quantity);
        if (rows.empty())
          throw InvalidInput("has no rows of numbers.");
        return rows;
      }
      catch (const InvalidInput &error)
      {
        throw InvalidInput(name + " " + error.what());
      }
    }
  } // namespace

  bool is_table(const std::filesystem::path &path, const int dim)
  {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
      return false;
    try
    {
      const std::shared_ptr<const Bytes> bytes = file_bytes(path);
      const std::string start = bytes->excerpt(0, length_of_start);
      if (!is_npy(start))
        return !is_metaimage(start) && !is_hdf5(path) && plain_text(start).has_value();

      // A level set has an extent per direction, and more than a row's numbers along x.
      const std::unique_ptr<Container> file = open_npy(bytes);
      const Shape shape = file->open("")->shape;
      return !shape.empty() && shape.size() <= 2 &&
             (shape.back() == dim + 1 || (dim == 3 && shape.back() < 8));
    }
    catch (const InvalidInput &)
    {
      return false; // The reader of fields tells why.
    }
  }

  std::vector<Ball> read_balls(const std::filesystem::path &path, const std::string &name,
                               const int dim, const double scale, const Position &offset)
  {
    std::vector<Ball> balls;
    for (const auto &[point, radius] : read_rows(path, name, dim, Quantity::radius))
      if (radius > 0)
        balls.push_back({moved(offset, scale, point), scale * radius});
    if (balls.empty())
      throw InvalidInput(name + " has only balls of radius 0.");
    return balls;
  }

  std::vector<PointLoad> read_point_sources(const std::filesystem::path &path,
                                            const std::string &name, const int dim,
                                            const double scale, const Position &offset)
  {
    std::vector<PointLoad> sources;
    for (const auto &[point, strength] : read_rows(path, name, dim, Quantity::strength))
      sources.push_back({moved(offset, scale, point), strength});
    return sources;
  }
} // namespace SchwarzMG::internal
