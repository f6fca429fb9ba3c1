#include "app/program.h"

#include "app/input/memory.h"
#include "app/input/study_input.h"
#include "app/input/validation.h"
#include "app/parameters/command_line.h"
#include "app/parameters/parameter_input.h"
#include "app/report/summary.h"
#include "app/report/terminal.h"
#include "app/solve_case.h"
#include "base/machine/cores.h"
#include "io/write/hdf5_output.h"
#include "io/write/vtu_output.h"
#include "postprocess/probes.h"
#include "postprocess/reaction_energy.h"

#include <iostream>

namespace SchwarzMG::app
{
  namespace
  {
    /// Adds errors and probes to the result, and stages the field if there are `files`.
    void post_process(const Input &input, SolvedCase &solved, StagedFiles *files)
    {
      const NodalField &field = solved.field.value();
      Result &result = solved.result;
      const std::optional<Sampler> &exact = solved.exact;
      if (exact)
        result.errors = compute_errors(field, *exact, solved.free_constants);
      result.integrals = {field.mesh->integrate(field.values), field.mesh->volume()};
      result.probes = probe(field, input.probe_points);
      result.no_reaction_energy = field.singular ? reaction_energy_obstacle(field) : std::nullopt;
      if (field.singular && !result.no_reaction_energy)
        result.reaction_energy = reaction_energy(field);
      if (files != nullptr && input.write_vtu)
        stage_vtu(field, exact ? &*exact : nullptr, result.errors.value_or(ErrorNorms()), *files);
      if (files != nullptr && input.write_hdf5)
        stage_hdf5(field, *files);
    }

    /// Says which fields in the directory are not this run's, since they look as if they were.
    void mention_stale_fields(const StagedFiles &files, Log &log)
    {
      const std::vector<std::string> &own = files.added();
      std::error_code ignored;
      for (const char *name : {"solution.pvtu", "solution.h5"})
        if (std::find(own.begin(), own.end(), name) == own.end() &&
            std::filesystem::exists(files.directory / name, ignored))
          log.line("Note:    ", (files.directory / name).string(),
                   " is from an earlier run. This one did not write it.");
    }

    bool sets_nothing(const Parameters &parameters)
    {
      return std::all_of(parameters.all().begin(), parameters.all().end(),
                         [](const Parameter &parameter) { return !parameter.is_given(); });
    }

    ExitStatus solve_all(const Input &input, const Communicator &communicator, Log &log)
    {
      // The directory is touched only once the input has passed set-up, but before a long solve.
      std::optional<StagedFiles> files;
      const auto open_directory = [&]
      {
        if (!files)
          files.emplace(input.output_directory, communicator);
      };

      log.line(version_text());
      std::vector<Result> results;
      for (const Case &which : input.cases)
      {
        SolvedCase solved = solve_case(input, which, communicator, log, open_directory);
        const Stopwatch output;
        if (solved.field)
          post_process(input, solved, &which == &input.cases.back() ? &*files : nullptr);
        solved.result.output_seconds =
          communicator.max(solved.result.output_seconds + output.seconds());
        solved.result.peak_memory = peak_memory(communicator);
        for (const std::string &warning : solved.result.report.warnings)
          log.warn(warning);
        print_result(log, results.emplace_back(solved.result), input);
        if (!solved.field)
          break;
      }

      const bool converged = results.back().report.converged();
      if (input.is_study)
        print_convergence_table(log, results);
      if (!converged)
        log.alert(failure_text(results.back(), input));
      mention_stale_fields(*files, log);
      const std::string closing = "Results: " + input.output_directory.string();
      Parameters as_used = input.parameters;
      input.mesh.record_corners(as_used);
      files->add_text("parameters.prm", list_parameters(as_used, Listing::prm));
      files->add_text("log.txt", log.content() + closing + '\n');
      files->add_text("summary.json",
                      summary_json(results, input.is_study, files->added(), log.warnings()));
      files->commit();
      log.line(closing);
      return converged ? ExitStatus::solved : ExitStatus::not_converged;
    }

    std::optional<std::string> information(const CommandLine &command_line)
    {
      switch (command_line.action)
      {
        case CommandLine::Action::help:
          return CommandLine::help_text();
        case CommandLine::Action::version:
          return version_text() + '\n';
        case CommandLine::Action::print_parameters:
        {
          Parameters parameters = declare_parameters();
          parameters.add_example_parts("1");
          return list_parameters(parameters, command_line.listing);
        }
        default:
          return std::nullopt;
      }
    }

    /// Does what the command line asks. Throws InvalidInput and ResourceError on every rank alike.
    ExitStatus obey(const std::vector<std::string> &arguments, const Communicator &communicator)
    {
      const CommandLine command_line(arguments);
      if (const auto answer = information(command_line))
      {
        if (communicator.rank() == 0)
          std::cout << *answer << std::flush;
        return ExitStatus::solved;
      }

      Parameters parameters = declare_parameters();
      std::optional<Input> input;
      std::vector<std::string> overruled;
      communicator.collectively(
        [&]
        {
          read_parameter_file(command_line.file, parameters);
          apply_overrides(command_line.overrides, parameters);
          overruled = impose_study_boundary(parameters);
          input.emplace(parameters);
        });
      const ThreadScope threads(choose_threads(input->solver.settings.threads, communicator));
      const Demand demand = estimate_demand(*input, communicator.size());
      check_demand(demand, communicator);

      Log log(communicator.rank() == 0, command_line.quiet);
      if (sets_nothing(parameters))
        log.warn(command_line.file.string() + " sets no parameter. The defaults have no source and "
                                              "no wall data, so u is 0. Is it the right file?");
      for (const std::vector<std::string> &warnings : {overruled, input->warnings()})
        for (const std::string &warning : warnings)
          log.warn(warning);
      if (command_line.action == CommandLine::Action::solve)
        return solve_all(*input, communicator, log);

      constexpr double code_of_solve = 2e7; // The pages of the libraries that it will load.
      const double idle = peak_memory(communicator) + code_of_solve * communicator.size();
      Demand closer = demand;
      closer.bytes = 0;
      for (const Case &which : input->cases)
      {
        const Validation found = validate_case(*input, which, communicator);
        for (const std::string &warning : found.warnings)
          log.warn(warning);
        closer.bytes = std::max(closer.bytes, found.bytes);
      }
      check_demand(closer, communicator);
      log.line(command_line.file.string(), " is valid: ", std::llround(demand.n_unknowns),
               " unknowns, about ", bytes_text(idle + closer.bytes), " of memory.");
      return ExitStatus::solved;
    }
  } // namespace

  ExitStatus run_program(const std::vector<std::string> &arguments)
  {
    const Communicator world(MPI_COMM_WORLD);
    const auto shared_failure = [&](const char *message, const ExitStatus status)
    {
      if (world.rank() == 0)
        std::cerr << "Error: " + std::string(message) + '\n';
      return status;
    };

    // The other ranks may know nothing of this one, and would wait for ever.
    const auto own_failure = [&](const char *message)
    {
      std::cerr << "Error: " << message << std::endl;
      if (world.size() > 1)
        MPI_Abort(MPI_COMM_WORLD, static_cast<int>(ExitStatus::out_of_resources));
      return ExitStatus::out_of_resources;
    };

    try
    {
      return obey(arguments, world);
    }
    catch (const InvalidInput &error)
    {
      return shared_failure(error.what(), ExitStatus::bad_input);
    }
    catch (const ResourceError &error)
    {
      return shared_failure(error.what(), ExitStatus::out_of_resources);
    }
    catch (const std::bad_alloc &)
    {
      return own_failure("Out of memory. Use fewer Cells, a lower Degree or more machines.");
    }
    catch (const std::exception &error)
    {
      return own_failure(error.what());
    }
  }
} // namespace SchwarzMG::app
