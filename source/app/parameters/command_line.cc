#include "app/parameters/command_line.h"

#include "base/text.h"

namespace SchwarzMG::app
{

  namespace
  {
    Listing parse_listing(const std::string &name)
    {
      const Names<Listing> names = {
        {Listing::prm, "prm"}, {Listing::json, "json"}, {Listing::markdown, "markdown"}};
      for (const auto &[listing, known] : names)
        if (fold(name) == known)
          return listing;
      throw InvalidInput(
        text("--print-parameters has no format ", quote(name), ". Use prm, json or markdown."));
    }
  } // namespace

  std::string CommandLine::help_text()
  {
    return R"(Usage: [mpirun -n N] schwarzmg [options] file.prm

Solves -div(nu grad u) + lambda u = f on a box, by a high-order DG method.

  --set "Section/Name=value"   override one parameter; may be repeated
  --validate                   check the input, print its size, and solve nothing
  --print-parameters [FORMAT]  list all parameters as prm, json or markdown
  --quiet                      print only warnings and errors
  --help                       print this text
  --version                    print the version and how it was built

Exit status: 0 solved; 1 not converged; 2 bad input or usage;
3 a file could not be written, or too little memory.
)";
  }

  CommandLine::CommandLine(const std::vector<std::string> &arguments)
  {
    const auto ask_for = [this](const Action wanted) { action = std::max(action, wanted); };
    for (std::size_t i = 0; i < arguments.size(); ++i)
    {
      const std::string &argument = arguments[i];
      const std::string option = argument.substr(0, argument.find('='));

      // An option's value follows "=" or is the next argument.
      const auto take_value = [&]() -> std::optional<std::string>
      {
        if (option != argument)
          return argument.substr(option.size() + 1);
        if (i + 1 < arguments.size() && arguments[i + 1].rfind('-', 0) != 0)
          return arguments[++i];
        return std::nullopt;
      };

      if (option == "--set")
      {
        const auto assignment = take_value();
        if (!assignment)
          throw InvalidInput("--set needs a value: --set \"Section/Name=value\".");
        overrides.push_back(*assignment);
      }
      else if (option == "--print-parameters")
      {
        ask_for(Action::print_parameters);
        listing = parse_listing(take_value().value_or("prm"));
      }
      else if (argument == "--validate")
        ask_for(Action::validate);
      else if (argument == "--help" || argument == "-h")
        ask_for(Action::help);
      else if (argument == "--version")
        ask_for(Action::version);
      else if (argument == "--quiet")
        quiet = true;
      else if (argument.rfind('-', 0) == 0)
        throw InvalidInput(text("There is no option ", quote(argument), ". Did you mean ",
                                nearest(option, {"--set", "--validate", "--print-parameters",
                                                 "--quiet", "--help", "--version"}),
                                "?"));
      else if (!file.empty())
        throw InvalidInput(text("Two parameter files were given, ", quote(file), " and ",
                                quote(argument),
                                ". Give one, and put a --set value with spaces in quotes."));
      else
        file = argument;
    }
    if (file.empty() && (action == Action::solve || action == Action::validate))
      throw InvalidInput(
        "No parameter file was given. Usage: schwarzmg [options] file.prm; see --help.");
  }
} // namespace SchwarzMG::app
