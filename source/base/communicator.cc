#include "base/communicator.h"

#include "base/interruption.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>

namespace SchwarzMG::internal
{
  bool Communicator::mpi_is_running()
  {
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    return started != 0 && finished == 0;
  }

  Communicator::Communicator(MPI_Comm parent)
  {
    if (parent != MPI_COMM_SELF && mpi_is_running())
      MPI_Comm_size(parent, &n_ranks);
    if (n_ranks == 1)
      return;
    MPI_Comm_dup(parent, &comm);
    MPI_Comm_rank(comm, &my_rank);
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    allows_threads = max(level) == MPI_THREAD_MULTIPLE;
    sent = {};
  }

  void Communicator::check_alive() const
  {
    if (n_ranks > 1 && !mpi_is_running())
      throw InvalidInput("MPI has been finalized, so the ranks of this solver cannot reach each "
                         "other. Call MPI_Finalize after its last use.");
  }

  Communicator::~Communicator()
  {
    if (n_ranks > 1 && mpi_is_running())
      MPI_Comm_free(&comm);
  }

  void Communicator::reduce(double *values, const Index count, MPI_Op operation) const
  {
    if (n_ranks == 1)
      return;
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, operation, comm);
    ++sent.reductions;
  }

  double Communicator::sum(double value) const
  {
    reduce(&value, 1, MPI_SUM);
    return value;
  }

  double Communicator::max(double value) const
  {
    reduce(&value, 1, MPI_MAX);
    return value;
  }

  void Communicator::sum(double *values, const Index count) const
  {
    reduce(values, count, MPI_SUM);
  }

  void Communicator::max(double *values, const Index count) const
  {
    reduce(values, count, MPI_MAX);
  }

  std::vector<double> Communicator::gather(const std::vector<double> &values) const
  {
    if (n_ranks == 1)
      return values;
    const int count = static_cast<int>(values.size());
    std::vector<int> counts(n_ranks);
    std::vector<int> starts(n_ranks + 1);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    std::vector<double> all(starts.back());
    MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                   MPI_DOUBLE, comm);
    return all;
  }

  std::vector<bool> Communicator::are_alike(const std::vector<double> &own) const
  {
    std::vector<double> extremes;
    for (const double value : own)
      extremes.insert(extremes.end(), {value, -value});
    max(extremes.data(), length(extremes));
    std::vector<bool> result(own.size());
    for (Index i = 0; i < length(own); ++i)
      result[i] = extremes[2 * i] == -extremes[2 * i + 1];
    return result;
  }

  void Communicator::require_alike(const std::vector<double> &own, const std::string &what) const
  {
    const std::vector<bool> alike = are_alike(own);
    if (std::count(alike.begin(), alike.end(), false) > 0)
      throw InvalidInput("The ranks differ in " + what + ". Pass the same on all.");
  }

  std::string Communicator::broadcast(std::string value, const int root) const
  {
    if (n_ranks == 1)
      return value;
    int count = static_cast<int>(value.size());
    MPI_Bcast(&count, 1, MPI_INT, root, comm);
    value.resize(count);
    MPI_Bcast(value.data(), count, MPI_CHAR, root, comm);
    return value;
  }

  std::vector<Index> Communicator::all_to_all(const std::vector<Index> &values) const
  {
    std::vector<Index> result = values;
    if (n_ranks > 1)
      MPI_Alltoall(values.data(), sizeof(Index), MPI_BYTE, result.data(), sizeof(Index), MPI_BYTE,
                   comm);
    return result;
  }

  void Communicator::exchange(const std::vector<Message> &sends,
                              const std::vector<Message> &receives) const
  {
    // MPI counts are ints, so a long message goes in portions, which arrive in order.
    const auto for_each_portion = [this](const Message &whole, const auto &post)
    {
      constexpr Index longest = Index(1) << 30;
      for (Index done = 0; done < whole.bytes; done += longest)
        post(static_cast<char *>(whole.data) + done,
             static_cast<int>(std::min(longest, whole.bytes - done)), &requests.emplace_back());
    };

    requests.clear();
    for (const Message &in : receives)
      if (in.rank != my_rank)
        for_each_portion(in, [&](char *data, const int bytes, MPI_Request *request)
                         { MPI_Irecv(data, bytes, MPI_BYTE, in.rank, in.tag, comm, request); });
    for (const Message &out : sends)
      if (out.rank != my_rank)
        for_each_portion(out,
                         [&](char *data, const int bytes, MPI_Request *request)
                         {
                           MPI_Isend(data, bytes, MPI_BYTE, out.rank, out.tag, comm, request);
                           ++sent.messages;
                           sent.bytes += bytes;
                         });
    for (const Message &out : sends)
      if (out.rank == my_rank && out.bytes > 0)
        for (const Message &in : receives)
          if (in.rank == my_rank && in.tag == out.tag)
            std::memcpy(in.data, out.data, out.bytes);
    if (!requests.empty())
      MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }

  void Communicator::collectively(const std::function<void()> &task) const
  {
    check_alive();

    // An error travels as one letter for its kind or its argument, and then its message.
    constexpr char resource = '!';
    constexpr char input = '?';
    constexpr char first_argument = 'a';
    std::string error;
    try
    {
      const Interruption::Allowance allowance;
      task();
    }
    catch (const ResourceError &exception)
    {
      error = resource + std::string(exception.what());
    }
    catch (const std::bad_alloc &)
    {
      error =
        resource + std::string("Out of memory. Use fewer cells, a lower degree or more machines.");
    }
    catch (const InvalidInput &exception)
    {
      const std::optional<Argument> argument = exception.argument();
      error = (argument ? static_cast<char>(first_argument + static_cast<int>(*argument)) : input) +
              std::string(exception.what());
    }
    catch (const std::exception &exception)
    {
      error = input + std::string(exception.what());
    }

    const int first = static_cast<int>(min(error.empty() ? n_ranks : my_rank));
    if (first == n_ranks)
      return;
    error = broadcast(error, first);
    if (error[0] == resource)
      throw ResourceError(error.substr(1));
    if (error[0] == input)
      throw InvalidInput(error.substr(1));
    throw InvalidInput(error.substr(1), static_cast<Argument>(error[0] - first_argument));
  }
} // namespace SchwarzMG::internal
