#pragma once

#include "base/index.h"

#include <mpi.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace SchwarzMG::internal
{
  /// What one rank has sent so far.
  struct Traffic
  {
    double messages = 0;
    double bytes = 0;
    double reductions = 0;
  };

  /// One side of a point-to-point transfer. The tag tells apart two messages between two ranks.
  struct Message
  {
    int rank;
    int tag;
    void *data;
    Index bytes;
  };

  template <typename T>
  Message message(const int rank, const int tag, T *data, const Index count)
  {
    return {rank, tag, data, count * static_cast<Index>(sizeof(T))};
  }

  /**
   * A private duplicate of the caller's MPI communicator, so that our messages never meet the
   * caller's. A single rank makes no use of MPI, and without MPI every process is one.
   */
  class Communicator
  {
  public:
    explicit Communicator(MPI_Comm parent);
    ~Communicator();
    Communicator(const Communicator &) = delete;
    Communicator &operator=(const Communicator &) = delete;

    static bool mpi_is_running();

    /// Throws InvalidInput if there are several ranks, and MPI has been finalized.
    void check_alive() const;

    /// Whether there are several ranks, on which other threads may be communicating too.
    bool may_share_ranks() const { return allows_threads; }

    MPI_Comm handle() const { return comm; }
    int rank() const { return my_rank; }
    int size() const { return n_ranks; }
    const Traffic &traffic() const { return sent; }

    double sum(double value) const;
    double max(double value) const;
    double min(double value) const { return -max(-value); }
    void sum(double *values, Index count) const;
    void max(double *values, Index count) const;

    /// The lists of all ranks, one after the other.
    std::vector<double> gather(const std::vector<double> &values) const;

    /// Rank `root`'s string.
    std::string broadcast(std::string value, int root = 0) const;

    /// Sends entry r to rank r. Entry r of the result came from rank r.
    std::vector<Index> all_to_all(const std::vector<Index> &values) const;

    /// Sends list r to rank r, and returns what has come from each.
    template <typename Item>
    std::vector<std::vector<Item>> deliver(std::vector<std::vector<Item>> lists) const
    {
      if (size() == 1)
        return lists;
      std::vector<Index> counts(lists.size());
      std::transform(lists.begin(), lists.end(), counts.begin(), length<std::vector<Item>>);
      counts = all_to_all(counts);
      std::vector<std::vector<Item>> arrivals(lists.size());
      std::vector<Message> sends, receives;
      for (int rank = 0; rank < size(); ++rank)
      {
        arrivals[rank].resize(counts[rank]);
        if (!lists[rank].empty())
          sends.push_back(message(rank, 0, lists[rank].data(), length(lists[rank])));
        if (counts[rank] > 0)
          receives.push_back(message(rank, 0, arrivals[rank].data(), counts[rank]));
      }
      exchange(sends, receives);
      return arrivals;
    }

    /// Completes all these transfers. A rank may send to itself.
    void exchange(const std::vector<Message> &sends, const std::vector<Message> &receives) const;

    /**
     * Runs `task`, which must not communicate. If it throws on any rank, every rank throws the
     * lowest such rank's error: as ResourceError if it was one, else as InvalidInput.
     */
    void collectively(const std::function<void()> &task) const;

    /// The same for a task that has a result.
    template <typename Task>
    auto agreed(const Task &task) const
    {
      std::optional<decltype(task())> result;
      collectively([&] { result.emplace(task()); });
      return std::move(result).value();
    }

    /// For each entry, whether it is the same on all ranks.
    std::vector<bool> are_alike(const std::vector<double> &own) const;

    /// Throws InvalidInput about `what` unless all entries are.
    void require_alike(const std::vector<double> &own, const std::string &what) const;

  private:
    void reduce(double *values, Index count, MPI_Op operation) const;

    MPI_Comm comm = MPI_COMM_SELF;
    int my_rank = 0;
    int n_ranks = 1;
    bool allows_threads = false;
    mutable Traffic sent;
    mutable std::vector<MPI_Request> requests;
  };
} // namespace SchwarzMG::internal
