#include "app/parameters/parameter_trees.h"

#include "base/text.h"

#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <nlohmann/json.hpp>

namespace SchwarzMG::app
{
  using Json = nlohmann::ordered_json;
  using boost::property_tree::ptree;

  namespace
  {
    std::string demangle(const std::string &name)
    {
      const auto is_hex = [&](const std::size_t i)
      { return i < name.size() && std::isxdigit(static_cast<unsigned char>(name[i])) != 0; };
      std::string result;
      for (std::size_t i = 0; i < name.size(); ++i)
        if (name[i] == '_' && is_hex(i + 1) && is_hex(i + 2) && name[i + 1] < '8')
        {
          result += static_cast<char>(std::stoi(name.substr(i + 1, 2), nullptr, 16));
          i += 2;
        }
        else
          result += name[i];
      return result;
    }

    std::string on_one_line(std::string value)
    {
      std::replace_if(
        value.begin(), value.end(),
        [](const char letter) { return letter == '\n' || letter == '\r'; }, ' ');
      return value;
    }

    /// A string, a number, a list of these, or a list of such lists, in the form of a prm file.
    std::string value_text(const Json &value, const std::string &name, const Origin &origin,
                           const int depth = 0)
    {
      if (value.is_string())
        return on_one_line(value.get<std::string>());
      if (value.is_number() || value.is_boolean())
        return value.dump();
      if (!value.is_array() || depth == 2)
        throw InvalidInput(text(origin.place, ": The value of ", quote(name),
                                " must be a string, a number or a list of these."));
      std::vector<std::string> parts;
      for (const Json &entry : value)
        parts.push_back(value_text(entry, name, origin, depth + 1));
      return join(parts, !value.empty() && value.front().is_array() ? "; " : ", ");
    }

    void read_object(const Json &object, const std::string &section, const Origin &origin,
                     Parameters &parameters)
    {
      for (const auto &[key, value] : object.items())
      {
        const std::string name = demangle(key);
        if (!value.is_object())
          parameters.set(section, name, value_text(value, name, origin), origin);
        else if (value.contains("value") && !parameters.has_section(section, name))
          parameters.set(section, name, value_text(value["value"], name, origin), origin);
        else
          read_object(value, parameters.enter(section, name, origin), origin, parameters);
      }
    }

    void read_element(const ptree &element, const std::string &section, const Origin &origin,
                      Parameters &parameters)
    {
      for (const auto &[key, child] : element)
      {
        const std::string name = demangle(key);
        if (key == "<xmlattr>")
          continue;
        if (!parameters.has_section(section, name) && (child.empty() || child.count("value") > 0))
          parameters.set(section, name, on_one_line(child.get("value", child.data())), origin);
        else
          read_element(child, parameters.enter(section, name, origin), origin, parameters);
      }
    }
  } // namespace

  void read_json(const std::string &content, const std::string &section, const Origin &origin,
                 Parameters &parameters)
  {
    try
    {
      const auto limit_depth = [&](const int depth, Json::parse_event_t, Json &)
      {
        if (depth > 20)
          throw InvalidInput(origin.place +
                             ": This JSON is nested too deeply to be a parameter file.");
        return true;
      };
      read_object(Json::parse(content, limit_depth, true, true), section, origin, parameters);
    }
    catch (const Json::exception &error)
    {
      const std::string message = error.what();
      throw InvalidInput(text(origin.place, ": This is not valid JSON:",
                              message.substr(message.find(']') + 1, 300), "."));
    }
  }

  void read_xml(const std::string &content, const std::string &section, const Origin &origin,
                Parameters &parameters)
  {
    if (std::count(content.begin(), content.end(), '<') > 10000) // The parser is recursive.
      throw InvalidInput(origin.place + ": This XML has too many elements to be a parameter file.");
    ptree document;
    try
    {
      std::istringstream stream(content);
      boost::property_tree::read_xml(stream, document,
                                     boost::property_tree::xml_parser::no_comments);
    }
    catch (const boost::property_tree::xml_parser_error &error)
    {
      throw InvalidInput(text(origin.place, ", line ", error.line(),
                              ": This is not valid XML: ", error.message(), "."));
    }
    if (document.size() != 1 || fold(document.front().first) != "parameterhandler")
      throw InvalidInput(origin.place +
                         ": An XML parameter file has the one root element <ParameterHandler>.");
    read_element(document.front().second, section, origin, parameters);
  }
} // namespace SchwarzMG::app
