#include "app/parameters/parameter_input.h"

#include "app/parameters/parameter_trees.h"
#include "app/parameters/text_file.h"
#include "base/text.h"

namespace SchwarzMG::app
{
  namespace fs = std::filesystem;

  namespace
  {
    /// Drops what follows a "#". "\#" stands for the character itself.
    std::string without_comment(const std::string &line)
    {
      std::string result;
      for (const char letter : line)
        if (letter != '#')
          result += letter;
        else if (!result.empty() && result.back() == '\\')
          result.back() = '#';
        else
          break;
      return trim(result);
    }

    class Reader
    {
    public:
      explicit Reader(Parameters &parameters) : parameters(parameters) {}

      void read(const fs::path &path, const std::string &content, const std::string &section)
      {
        const std::size_t start = content.find_first_not_of(" \t\n");
        const Origin origin{path.string(), path.parent_path()};
        if (start != std::string::npos && content[start] == '{')
          return read_json(content, section, origin, parameters);
        if (start != std::string::npos && content[start] == '<')
          return read_xml(content, section, origin, parameters);

        std::error_code ignored;
        open_files.push_back(fs::weakly_canonical(path, ignored));
        read_lines(content, section, origin);
        open_files.pop_back();
      }

    private:
      void read_lines(const std::string &content, const std::string &outer_section,
                      const Origin &file)
      {
        std::vector<std::string> sections = {outer_section};
        std::istringstream lines(content);
        int number = 0;
        for (std::string line; std::getline(lines, line);)
        {
          const int first_number = ++number;
          std::string statement = without_comment(line);
          while (!statement.empty() && statement.back() == '\\' && std::getline(lines, line))
          {
            ++number;
            statement.pop_back();
            statement += without_comment(line);
          }
          if (!statement.empty())
            execute(statement, sections,
                    {text(file.place, ", line ", first_number), file.directory});
        }
        if (sections.size() > 1)
          throw InvalidInput(
            text(file.place, ": The subsection ", sections.back(), " is not closed. Add \"end\"."));
      }

      void execute(const std::string &statement, std::vector<std::string> &sections,
                   const Origin &origin)
      {
        const std::size_t gap = std::min(statement.find_first_of(" \t"), statement.size());
        const std::string keyword = fold(statement.substr(0, gap));
        const std::string rest = trim(statement.substr(gap));
        const std::size_t equals = rest.find('=');
        if (keyword == "set" && equals != std::string::npos)
          parameters.set(sections.back(), rest.substr(0, equals), rest.substr(equals + 1), origin);
        else if (keyword == "subsection")
          sections.push_back(parameters.enter(sections.back(), rest, origin));
        else if (keyword == "end" && rest.empty() && sections.size() > 1)
          sections.pop_back();
        else if (keyword == "end" && rest.empty())
          throw InvalidInput(origin.place + ": This \"end\" closes no subsection. Remove it.");
        else if (keyword == "include" && !rest.empty())
          include(rest.size() > 2 && rest.front() == '"' && rest.back() == '"'
                    ? rest.substr(1, rest.size() - 2)
                    : rest,
                  sections.back(), origin);
        else
          throw InvalidInput(text(origin.place, ": Cannot read ", quote(statement),
                                  ". A line is \"set Name = value\", \"subsection Name\", \"end\", "
                                  "\"include file\" or a comment after \"#\"."));
      }

      void include(const std::string &name, const std::string &section, const Origin &origin)
      {
        const fs::path path = origin.directory / name;
        std::error_code ignored;
        if (std::find(open_files.begin(), open_files.end(), fs::weakly_canonical(path, ignored)) !=
            open_files.end())
          throw InvalidInput(
            text(origin.place, ": The file ", path.string(),
                 " includes itself, directly or through others. Break the include cycle."));
        std::string content;
        try
        {
          content = read_text_file(path);
        }
        catch (const InvalidInput &error)
        {
          throw InvalidInput(origin.place + ": " + error.what());
        }
        included_bytes += content.size();
        if (++n_included > 1000 || included_bytes > largest_parameter_file)
          throw InvalidInput(origin.place +
                             ": More than 1000 files or 16 MB are included. Include fewer.");
        read(path, content, section);
      }

      Parameters &parameters;
      std::vector<fs::path> open_files;
      std::size_t included_bytes = 0;
      int n_included = 0;
    };
  } // namespace

  void read_parameter_file(const fs::path &path, Parameters &parameters)
  {
    Reader(parameters).read(path, read_text_file(path), "");
  }

  void apply_override(const std::string &assignment, Parameters &parameters)
  {
    const std::string plain = plain_punctuation(assignment);
    const std::size_t equals = plain.find('=');
    const std::vector<std::string> names = split(plain.substr(0, equals), '/');
    if (equals == std::string::npos || names.empty() || plain.find('\n') != std::string::npos)
      throw InvalidInput(text("--set ", quote(assignment),
                              " is not of the form \"Section/Name=value\", on one line."));
    const Origin origin{"--set", {}};
    std::string section;
    for (std::size_t i = 0; i + 1 < names.size(); ++i)
      section = parameters.enter(section, names[i], origin);
    parameters.set(section, names.back(), plain.substr(equals + 1), origin);
  }
} // namespace SchwarzMG::app
