#include "io/read/table_text.h"

#include "base/strings.h"
#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <boost/algorithm/string.hpp>
#include <boost/tokenizer.hpp>

#include <charconv>
#include <cmath>
#include <optional>

namespace SchwarzMG::internal
{
  namespace
  {
    using Cells = std::vector<std::string>;

    Cells words_of(const std::string &line)
    {
      const boost::tokenizer<boost::char_separator<char>> words(line,
                                                                boost::char_separator<char>(" \t"));
      return {words.begin(), words.end()};
    }

    /// Quotes may hide a separator. Empty cells at the end do not count.
    Cells cells_between(const std::string &line, const char separator)
    {
      const boost::tokenizer<boost::escaped_list_separator<char>> parts(
        line, boost::escaped_list_separator<char>("", std::string(1, separator), "\""));
      Cells cells;
      std::transform(parts.begin(), parts.end(), std::back_inserter(cells), trim);
      while (!cells.empty() && cells.back().empty())
        cells.pop_back();
      return cells;
    }

    /// A comma is the separator only if nothing else splits the row. Else it is a decimal comma.
    Cells cells_of(const std::string &line)
    {
      if (line.find(';') != std::string::npos)
        return cells_between(line, ';');
      const Cells words = words_of(line);
      const auto is_loose = [](const std::string &word)
      {
        return word.front() == ',' || word.back() == ',' ||
               std::count(word.begin(), word.end(), ',') > 1;
      };
      if (std::any_of(words.begin(), words.end(), is_loose) || words.size() == 1)
        return cells_between(line, ',');

      Cells cells;
      std::transform(words.begin(), words.end(), std::back_inserter(cells), without_quotes);
      return cells;
    }

    std::optional<double> number_in(std::string cell)
    {
      std::replace(cell.begin(), cell.end(), ',', '.');
      if (const std::size_t mark = cell.find_first_of("dD"); mark != std::string::npos && mark > 0)
        cell[mark] = 'e'; // Fortran's exponent.
      const char *first =
                   cell.data() + (cell.size() > 1 && cell[0] == '+' && cell[1] != '-' ? 1 : 0),
                 *last = cell.data() + cell.size();
      double value = 0;
      const auto [end, error] = std::from_chars(first, last, value);
      return error == std::errc() && end == last ? std::optional(value) : std::nullopt;
    }

    /// Which columns a row has.
    struct TableColumns
    {
      Index count;
      std::array<Index, 3> axes = {0, 1, 2};
      Index value = count - 1;
      double factor = 1; ///< Of the value.
    };

    /// The names in a line, in lower case and without units in brackets.
    Cells names_in(const std::string &line)
    {
      std::string bare;
      int depth = 0;
      for (const char letter : line)
      {
        depth += letter == '(' || letter == '[' ? 1 : 0;
        if (depth == 0)
          bare += letter;
        depth -= depth > 0 && (letter == ')' || letter == ']') ? 1 : 0;
      }
      bare = boost::to_lower_copy(trim(bare));
      for (const char separator : {';', '\t', ','})
        if (bare.find(separator) != std::string::npos)
        {
          Cells cells = cells_between(bare, separator);
          if (separator == '\t')
            cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
          return cells;
        }
      return cells_of(bare);
    }

    /// Whether one of the words in a name, as in "centre_x", is among these.
    bool has_word(const std::string &name, const Cells &wanted)
    {
      const boost::tokenizer<boost::char_separator<char>> words(
        name, boost::char_separator<char>(" _-./:"));
      return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) !=
             words.end();
    }

    /// Those that a line names, if it is a header.
    std::optional<TableColumns> columns_of(const std::string &line, const int dim,
                                           const Quantity quantity)
    {
      const Cells names = names_in(line), diameters = {"d", "dia", "diam", "diameter", "diameters"};
      const auto find = [&](const Cells &wanted) -> Index
      {
        return std::find_if(names.begin(), names.end(),
                            [&](const std::string &name) { return has_word(name, wanted); }) -
               names.begin();
      };
      TableColumns columns{length(names), {find({"x"}), find({"y"}), find({"z"})}};
      const bool is_radius = quantity == Quantity::radius;
      columns.value = is_radius ? find({"r", "rad", "radius", "radii"})
                                : find({"q", "charge", "strength", "source"});
      if (is_radius && columns.value == columns.count && find(diameters) < columns.count)
        columns = {columns.count, columns.axes, find(diameters), 0.5};

      const bool has_axes = std::all_of(columns.axes.begin(), columns.axes.begin() + dim,
                                        [&](const Index column) { return column < columns.count; });
      if (has_axes && dim == 2 && columns.axes[2] < columns.count)
        throw InvalidInput("has a column z, but the problem has the Dimension 2.");
      if (has_axes && columns.value == columns.count && columns.count == dim + 1)
        columns.value = dim * (dim + 1) / 2 - columns.axes[0] - columns.axes[1] -
                        (dim == 3 ? columns.axes[2] : 0);
      if (has_axes && columns.value >= 0 && columns.value < columns.count)
        return columns;
      if (columns.count == dim + 1 && columns.value == dim)
        return TableColumns{dim + 1, {0, 1, 2}, dim, columns.factor};
      return std::nullopt;
    }

    class TableParser
    {
    public:
      TableParser(const int dim, const Quantity quantity) : dim(dim), quantity(quantity) {}

      void add_atom(const std::string &line)
      {
        if (dim == 2)
          throw InvalidInput("is a PQR file, which needs the Dimension 3.");

        // In fixed columns a negative number may touch the one before it.
        std::string spaced;
        for (const char letter : line)
        {
          if (letter == '-' && !spaced.empty() &&
              std::isdigit(static_cast<unsigned char>(spaced.back())) != 0)
            spaced += ' ';
          spaced += letter;
        }
        Cells words = words_of(spaced);
        if (words.back().size() <= 2 && boost::all(words.back(), boost::is_alpha()))
          words.pop_back(); // The element.

        // The record with its number, the names of the atom and the residue, and that one's number.
        constexpr Index n_numbers = 5, least_before = 4;
        if (length(words) < least_before + n_numbers ||
            words.end()[-n_numbers].find('.') == std::string::npos)
          refuse(line, "An atom ends in x, y, z, its charge and its radius.");
        add_row(line, {words.end() - n_numbers, words.end()},
                {n_numbers, {0, 1, 2}, quantity == Quantity::radius ? 4 : 3});
      }

      void add_line(const std::string &line)
      {
        const std::size_t mark = std::min(line.find_first_of("#%!"), line.find("//"));
        const std::string content = trim(line.substr(0, mark));
        const Cells cells = cells_of(content);
        const auto n_numbers =
          std::count_if(cells.begin(), cells.end(),
                        [](const std::string &cell) { return number_in(cell).has_value(); });
        const TableColumns columns = header.value_or(TableColumns{dim + 1});

        // Above the rows may stand a title and a header, also as a comment.
        const bool is_row = !cells.empty() && (!rows.empty() || 2 * n_numbers > length(cells) ||
                                               (n_numbers > 0 && length(cells) == columns.count &&
                                                number_in(cells[columns.axes[0]]) &&
                                                n_numbers + 2 >= columns.count) ||
                                               (header && n_numbers > dim));
        if (is_row)
          return add_row(line, cells, columns);
        const std::size_t start = line.find_first_not_of("#%!/ \t");
        if (!rows.empty() || start == std::string::npos)
          return;
        if (const auto named =
              columns_of(cells.empty() ? line.substr(start) : content, dim, quantity))
          header = named;
        else if (!header && quantity == Quantity::radius && boost::icontains(line, "diameter"))
          doubt = line_number;
      }

      std::vector<TableRow> finish()
      {
        if (doubt && !header)
          throw InvalidInput(
            text("speaks of a diameter in line ", *doubt,
                 ", but has no header that names its columns. Add the line \"x, y, ",
                 dim == 3 ? "z, " : "", "diameter\", or the same with \"radius\"."));
        return std::move(rows);
      }

      Index line_number = 0;

    private:
      [[noreturn]] void refuse(const std::string &line, const std::string &reason) const
      {
        throw InvalidInput(
          text("has a bad row in line ", line_number, ": ", quote(trim(line)), ". ", reason));
      }

      void add_row(const std::string &line, const Cells &cells, const TableColumns &columns)
      {
        if (length(cells) != columns.count)
          refuse(line,
                 text("It has ", cells.size(), cells.size() == 1 ? " column" : " columns", ", but ",
                      header ? text("the header has ", columns.count)
                             : text("needs x, y", dim == 3 ? ", z" : "", " and the ",
                                    quantity == Quantity::radius ? "radius" : "strength",
                                    ". With further columns, add a header that names them all"),
                      "."));
        const auto number = [&](const Index column)
        {
          const std::optional<double> value = number_in(cells[column]);
          if (!value)
            refuse(line, quote(cells[column]) + " is not a number.");
          return *value;
        };
        TableRow row = {};
        for (int d = 0; d < dim; ++d)
          row.point[d] = number(columns.axes[d]);
        row.value = columns.factor * number(columns.value);
        if (const std::string fault = fault_of(row, quantity); !fault.empty())
          refuse(line, fault);
        rows.push_back(row);
      }

      const int dim;
      const Quantity quantity;
      std::optional<TableColumns> header;
      std::optional<Index> doubt; ///< A line that may mean that the values are diameters.
      std::vector<TableRow> rows;
    };

    bool is_atom(const std::string &line)
    {
      const std::string record = line.substr(0, line.find_first_of(" \t0123456789"));
      return record == "ATOM" || record == "HETATM";
    }
  } // namespace

  std::string fault_of(const TableRow &row, const Quantity quantity)
  {
    const auto &[x, y, z] = row.point;
    return !std::isfinite(x * x + y * y + z * z + row.value * row.value)
             ? "All numbers must be finite."
           : quantity == Quantity::radius && row.value < 0 ? "The radius is negative."
                                                           : "";
  }

  std::vector<TableRow> parse_table(const std::string &content, const int dim,
                                    const Quantity quantity)
  {
    Cells lines;
    boost::split(lines, content, [](const char letter) { return letter == '\n'; });
    const bool is_pqr =
      std::any_of(lines.begin(), lines.end(),
                  [](const std::string &line)
                  { return is_atom(trim(line)) && line.find('.') != std::string::npos; });
    TableParser parser(dim, quantity);
    int n_models = 0;
    for (const std::string &line : lines)
    {
      ++parser.line_number;
      if (!is_pqr)
        parser.add_line(line);
      else if (is_atom(trim(line)))
        parser.add_atom(line);
      else if (boost::starts_with(line, "MODEL") && ++n_models > 1)
        throw InvalidInput(
          text("has a second MODEL in line ", parser.line_number, ". Keep only one."));
    }
    return parser.finish();
  }
} // namespace SchwarzMG::internal
