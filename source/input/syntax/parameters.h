#pragma once

#include "base/strings.h"
#include "input/syntax/formula.h"

#include <schwarzmg/base/exceptions.h>

#include <deque>
#include <filesystem>
#include <functional>
#include <map>

namespace SchwarzMG::internal
{
  /// The names of an enum's values in parameter files and in results.
  template <typename Enum>
  using Names = std::vector<std::pair<Enum, std::string>>;

  template <typename Enum>
  std::string name_of(const Names<Enum> &names, const Enum value)
  {
    return std::find_if(names.begin(), names.end(),
                        [value](const auto &entry) { return entry.first == value; })
      ->second;
  }

  /// Where a value was set.
  struct Origin
  {
    std::string place;               ///< Such as "case.prm, line 3". Empty for a default.
    std::filesystem::path directory; ///< Where a relative path in the value starts.
  };

  /// One declared parameter and its value. Every error names the place, the path and the value.
  struct Parameter
  {
    std::string path; ///< "Section/Subsection/Name"
    std::string default_value;
    std::string description;
    std::vector<std::string> choices; ///< Empty if the value is free.
    bool is_input_file = false;
    std::string value = default_value;
    Origin origin = {};

    /// Whether some line has set it, if only to its default.
    bool is_given() const { return !origin.place.empty(); }
    bool is_changed() const { return value != default_value; }

    [[noreturn]] void refuse(const std::string &reason) const;

    /// The description, and the choices between two `mark`s each.
    std::string documentation(const std::string &mark = "") const;

    /// `place: path = "value"`
    std::string label() const;

    /// Runs `parse`, and adds the label to an InvalidInput that it throws.
    template <typename Parse>
    auto parse_with(const Parse &parse) const
    {
      try
      {
        return parse();
      }
      catch (const InvalidInput &error)
      {
        refuse(error.what());
      }
    }

    double number(const Constants &constants) const;

    /// The numbers of a comma-separated list, which is the value or a part of it.
    std::vector<double> numbers(const std::string &list, const Constants &constants) const;

    /// One number per direction. An empty value and a single 0 stand for zeros.
    std::array<double, 3> vector(const Constants &constants, int dim) const;

    std::vector<unsigned int> integers(const Constants &constants, unsigned int least,
                                       unsigned int most) const;
    unsigned int integer(const Constants &constants, unsigned int least, unsigned int most) const;

    template <typename Enum>
    Enum choice(const Names<Enum> &names) const
    {
      return std::find_if(names.begin(), names.end(),
                          [this](const auto &entry) { return entry.second == value; })
        ->first;
    }
  };

  /**
   * All parameters, in the order of their declaration. Names and choices match in any letter case.
   * A dealii::ParameterHandler parses the files and hands each value to set(). The values are kept
   * here, since errors must say where they came from, and since the core does not link deal.II.
   */
  class Parameters
  {
  public:
    Parameter &declare(const std::string &path, const std::string &default_value,
                       const std::string &description);

    /// An empty default stands for "not set".
    template <typename Enum>
    void declare_choice(const std::string &path, const std::string &default_value,
                        const Names<Enum> &names, const std::string &description)
    {
      Parameter &parameter = declare(path, default_value, description);
      for (const auto &entry : names)
        parameter.choices.push_back(entry.second);
    }

    /**
     * Allows any number of sections whose path is `kind`, a space and a name, such as
     * "Boundary/Solid anode". `declare_part` declares the parameters of one of them.
     */
    using DeclarePart = std::function<void(Parameters &, const std::string &section)>;
    void declare_parts(const std::string &kind, DeclarePart declare_part);

    /// Declares the part that a heading such as "Solid anode" names, if it names a new one.
    void add_part(const std::string &heading, const Origin &origin = {});

    /// Declares a part of each kind with this name.
    void add_example_parts(const std::string &name);

    /**
     * The sections of one kind, of which each wins over those before it. Among numbers the higher
     * wins, and a named part wins over those that were added before it.
     */
    std::vector<std::string> parts(const std::string &kind) const;

    /// Whether there is a section with this heading anywhere.
    bool has_heading(const std::string &heading) const;

    /// The declared path of a subsection. If there is none, InvalidInput names the nearest.
    std::string enter(const std::string &section, const std::string &heading,
                      const Origin &origin) const;

    /// Throws InvalidInput with the nearest valid name or choice if there is no such one.
    void set(const std::string &section, const std::string &name, const std::string &value,
             const Origin &origin);

    /// Null if there is no such parameter.
    const Parameter *find(const std::string &path) const;

    const Parameter &operator[](const std::string &path) const;
    const std::deque<Parameter> &all() const { return parameters; }

    /// A parameter of a section that differs from its default, or null.
    const Parameter *changed_in(const std::string &section) const;

  private:
    struct PartKind
    {
      DeclarePart declare;
      std::vector<std::string> sections = {};
    };

    std::deque<Parameter> parameters;
    std::map<std::string, std::size_t> positions; ///< In `parameters`, by the folded path.
    std::map<std::string, std::string> sections;  ///< Their paths, by the folded heading.
    std::map<std::string, PartKind> kinds;
  };

  /// The number of a section such as "Boundary/Solid 17". It is empty for a named part.
  std::optional<double> number_of_part(const std::string &section);

  /// What comes before the last slash of a path, and what comes after it.
  std::string section_of(const std::string &path);
  std::string leaf_of(const std::string &path);
} // namespace SchwarzMG::internal
