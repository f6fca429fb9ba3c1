#include "app/parameters/statements.h"

#include "app/parameters/text_file.h"
#include "base/text.h"

#include <boost/property_tree/xml_parser.hpp>
#include <nlohmann/json.hpp>

#include <regex>

namespace SchwarzMG::app
{
  using namespace internal;
  namespace fs = std::filesystem;

  namespace
  {
    using Tree = nlohmann::ordered_json;
    constexpr int deepest_tree = 20;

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

    /// ParameterHandler writes a space in a key as "_20", and other marks likewise.
    std::string demangle(const std::string &key)
    {
      static const std::regex code("_([2-7][0-9a-fA-F])");
      std::string result;
      auto rest = key.begin();
      for (std::smatch found; std::regex_search(rest, key.end(), found, code);
           rest = found[0].second)
        result += found.prefix().str() + static_cast<char>(std::stoi(found[1], nullptr, 16));
      return result.append(rest, key.end());
    }

    /// A string, a number, a list of these, or a list of such lists, in the form of a prm file.
    std::string value_text(const Tree &value, const std::string &name, const Origin &origin,
                           const int depth = 0)
    {
      if (value.is_string())
        return value.get<std::string>();
      if (value.is_number() || value.is_boolean())
        return value.dump();
      if (!value.is_array() || depth == 2)
        throw InvalidInput(text(origin.place, ": The value of ", quote(name),
                                " must be a string, a number or a list of these."));
      std::vector<std::string> parts;
      for (const Tree &entry : value)
        parts.push_back(value_text(entry, name, origin, depth + 1));
      return join(parts, !value.empty() && value.front().is_array() ? "; " : ", ");
    }

    Tree parse_json(const std::string &content, const Origin &origin)
    try
    {
      const auto limit_depth = [&](const int depth, Tree::parse_event_t, Tree &)
      {
        if (depth > deepest_tree)
          throw InvalidInput(origin.place +
                             ": This JSON is nested too deeply to be a parameter file.");
        return true;
      };
      return Tree::parse(content, limit_depth, true, true);
    }
    catch (const Tree::exception &error)
    {
      const std::string message = error.what();
      throw InvalidInput(text(origin.place, ": This is not valid JSON:",
                              message.substr(message.find(']') + 1, 300), "."));
    }

    Tree tree_of(const boost::property_tree::ptree &element)
    {
      Tree tree = Tree::object();
      for (const auto &[key, child] : element)
        if (key != "<xmlattr>" && tree[key].is_object())
          tree[key].merge_patch(tree_of(child));
        else if (key != "<xmlattr>")
          tree[key] = tree_of(child);
      return tree.empty() ? Tree(element.data()) : tree;
    }

    Tree parse_xml(const std::string &content, const Origin &origin)
    try
    {
      if (std::count(content.begin(), content.end(), '<') > 10000) // The parser is recursive.
        throw InvalidInput(origin.place +
                           ": This XML has too many elements to be a parameter file.");
      boost::property_tree::ptree document;
      std::istringstream stream(content);
      read_xml(stream, document, boost::property_tree::xml_parser::no_comments);
      if (document.size() != 1 || fold(document.front().first) != "parameterhandler")
        throw InvalidInput(origin.place +
                           ": An XML parameter file has the one root element <ParameterHandler>.");
      return tree_of(document.front().second);
    }
    catch (const boost::property_tree::xml_parser_error &error)
    {
      throw InvalidInput(text(origin.place, ", line ", error.line(),
                              ": This is not valid XML: ", error.message(), "."));
    }

    class Collector
    {
    public:
      explicit Collector(Parameters known) : known(std::move(known)) {}

      void add_file(const fs::path &path, const std::string &content)
      {
        const char first = (trim(content) + ' ')[0];
        const Origin origin{path.string(), path.parent_path()};
        if (first == '{' || first == '<')
          return add_tree(first == '{' ? parse_json(content, origin) : parse_xml(content, origin),
                          origin);

        std::error_code ignored;
        open_files.push_back(fs::weakly_canonical(path, ignored));
        std::istringstream lines(content);
        int number = 0;
        for (std::string line; std::getline(lines, line);)
        {
          const Origin here{text(origin.place, ", line ", ++number), origin.directory};
          std::string whole = without_comment(line);
          for (; !whole.empty() && whole.back() == '\\' && std::getline(lines, line); ++number)
            whole.replace(whole.size() - 1, 1, without_comment(line));
          if (!whole.empty())
            add_line(whole, here);
        }
        open_files.pop_back();
      }

      std::vector<Statement> statements;

    private:
      void add_line(const std::string &line, const Origin &origin)
      {
        const std::size_t gap = std::min(line.find_first_of(" \t"), line.size());
        const std::string keyword = fold(line.substr(0, gap)), rest = trim(line.substr(gap));
        const std::size_t equals = rest.find('=');
        if (keyword == "include" && !rest.empty())
          include(origin.directory / without_quotes(rest), origin);
        else if (keyword == "set" && equals != std::string::npos)
          statements.push_back({keyword, rest.substr(0, equals), rest.substr(equals + 1), origin});
        else
          statements.push_back({keyword, rest, std::nullopt, origin});
      }

      void add_tree(const Tree &tree, const Origin &origin)
      {
        if (tree.is_string() && trim(tree.get<std::string>()).empty()) // An empty element of XML.
          return;
        for (const auto &[key, child] : tree.items())
        {
          // A name such as "Solid gate_50" must stay as it is. A mangled key has no space.
          const std::string name = key.find(' ') == std::string::npos ? demangle(key) : key;
          known.add_part(name, origin);
          if (known.has_heading(name) || (child.is_object() && !child.contains("value")))
          {
            statements.push_back({"subsection", name, std::nullopt, origin});
            if (!child.is_object() && !trim(value_text(child, name, origin)).empty())
              throw InvalidInput(
                text(origin.place, ": ", quote(name), " is a section, and takes no value."));
            add_tree(child, origin);
            statements.push_back({"end", "", std::nullopt, origin});
          }
          else
            statements.push_back(
              {"set", name, value_text(child.is_object() ? child["value"] : child, name, origin),
               origin});
        }
      }

      void include(const fs::path &path, const Origin &origin)
      {
        std::error_code ignored;
        if (std::count(open_files.begin(), open_files.end(), fs::weakly_canonical(path, ignored)) >
            0)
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
        add_file(path, content);
      }

      Parameters known; ///< They tell a section from a parameter in a tree.
      std::vector<fs::path> open_files;
      std::size_t included_bytes = 0;
      int n_included = 0;
    };
  } // namespace

  std::vector<Statement> statements_in(const fs::path &path, const Parameters &parameters)
  {
    Collector collector(parameters);
    collector.add_file(path, read_text_file(path));
    return std::move(collector.statements);
  }
} // namespace SchwarzMG::app
