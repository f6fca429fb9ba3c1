/**
 * The program for many command lines in one process, which spares each its start.
 *
 * A job on standard input is a line with a length, and that many bytes of words, each ended by a 0:
 * the working directory, the files for standard output and standard error, and the arguments. The
 * answer is a line with the exit status.
 */

#include "app/program.h"

#include <deal.II/base/mpi.h>

#include <fcntl.h>
#include <unistd.h>

#include <iostream>
#include <sstream>

namespace
{
  /// The words of the next job, or none at the end of the input.
  std::vector<std::string> next_job(const int rank)
  {
    int size = 0;
    std::string bytes;
    if (rank == 0 && std::cin >> size)
    {
      bytes.resize(size);
      std::cin.ignore().read(bytes.data(), size);
    }

    // A rank that waits in MPI keeps a core busy.
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD, &request);
    constexpr int pause_in_microseconds = 4000;
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
      usleep(pause_in_microseconds);
    bytes.resize(size); // NOLINT(clang-analyzer-optin.mpi.MPI-Checker): MPI_Test has ended it
    MPI_Bcast(bytes.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);

    std::vector<std::string> words;
    std::istringstream stream(bytes);
    for (std::string word; std::getline(stream, word, '\0');)
      words.push_back(word);
    return words;
  }

  void redirect(const int descriptor, const std::string &path)
  {
    const int file = open(path.c_str(), O_WRONLY | O_APPEND);
    dup2(file, descriptor);
    close(file);
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape): the test then fails
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  dealii::deal_II_exceptions::suppress_stacktrace_in_exceptions();
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int answers = dup(STDOUT_FILENO);
  for (std::vector<std::string> job; !(job = next_job(rank)).empty();)
  {
    if (chdir(job[0].c_str()) != 0)
      return 1;
    redirect(STDOUT_FILENO, job[1]);
    redirect(STDERR_FILENO, job[2]);
    const auto status = SchwarzMG::app::run_program({job.begin() + 3, job.end()});
    std::cout.flush();
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0)
      dprintf(answers, "%d\n", static_cast<int>(status));
  }
}
