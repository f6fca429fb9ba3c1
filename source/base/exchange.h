#pragma once

#include "base/communicator.h"

#include <algorithm>
#include <map>
#include <utility>

namespace SchwarzMG::internal
{
  /**
   * Keeps copies of some entries of an array in step with their originals on other ranks. Margins
   * of fields, ghost cells, ghost pieces and the ghosts of a sparse matrix are all such copies.
   *
   * Both ranks must list the entries that they share in the same order. An exchange then sends one
   * message per list, and waits only for the ranks that share an entry with this one.
   */
  class Exchange
  {
  public:
    explicit Exchange(const Communicator &communicator) : communicator(&communicator) {}

    /// `channel` tells apart two lists between the same ranks, as on a periodic axis.
    void add_originals(const int rank, const Range &entries, const int channel = 0)
    {
      append(originals[{rank, channel}], entries);
    }
    void add_copies(const int rank, const Range &entries, const int channel = 0)
    {
      append(copies[{rank, channel}], entries);
    }

    bool is_empty() const { return originals.empty() && copies.empty(); }

    // In the functions below, an entry of the array has `size` numbers.

    /// Gives each copy the value of its original.
    template <typename Number>
    void import(Number *values, const Index size = 1) const
    {
      transfer<Number>(
        originals, copies, size, [=](const Index entry) { return values + entry * size; },
        [=](const Range &entries, const Number *arrived)
        {
          for (Index i = 0; i < entries.size() * size; ++i)
            values[entries.begin * size + i] = arrived[i];
        });
    }

    /// Adds the value of each copy to its original.
    template <typename Number>
    void export_sums(Number *values, const Index size = 1) const
    {
      send_to_originals<Number>(
        size, [=](const Index entry) { return values + entry * size; },
        [=](const Range &entries, const Number *arrived)
        {
          for (Index i = 0; i < entries.size() * size; ++i)
            values[entries.begin * size + i] += arrived[i];
        });
    }

    /// The same way for copies that start at `source(entry)`. They arrive in `sink(entries,
    /// values)`.
    template <typename Number, typename Source, typename Sink>
    void send_to_originals(const Index size, const Source &source, const Sink &sink) const
    {
      transfer<Number>(copies, originals, size, source, sink);
    }

    template <typename Number>
    void clear_copies(Number *values) const
    {
      for (const auto &[partner, list] : copies)
        for (const Range &entries : list.runs)
          std::fill(values + entries.begin, values + entries.end, Number(0));
    }

  private:
    struct List
    {
      std::vector<Range> runs;
      Index n_entries = 0;
      mutable std::vector<char> message;

      template <typename Number>
      Number *numbers(const Index size) const
      {
        message.resize(n_entries * size * sizeof(Number));
        return reinterpret_cast<Number *>(message.data());
      }
    };
    using Lists = std::map<std::pair<int, int>, List>; ///< By rank and channel.

    static void append(List &list, const Range &entries)
    {
      if (!list.runs.empty() && list.runs.back().end == entries.begin)
        list.runs.back().end = entries.end;
      else
        list.runs.push_back(entries);
      list.n_entries += entries.size();
    }

    template <typename Number, typename Source, typename Sink>
    void transfer(const Lists &from, const Lists &to, const Index size, const Source &source,
                  const Sink &sink) const
    {
      sends.clear();
      receives.clear();
      for (const auto &[partner, list] : from)
      {
        Number *next = list.template numbers<Number>(size);
        sends.push_back(message(partner.first, partner.second, next, list.n_entries * size));
        for (const Range &entries : list.runs)
          for (const Number *value = source(entries.begin), *end = value + entries.size() * size;
               value != end; ++value)
            *next++ = *value;
      }
      for (const auto &[partner, list] : to)
        receives.push_back(message(partner.first, partner.second,
                                   list.template numbers<Number>(size), list.n_entries * size));
      if (!is_empty())
        communicator->exchange(sends, receives);
      for (const auto &[partner, list] : to)
      {
        const Number *next = list.template numbers<Number>(size);
        for (const Range &entries : list.runs)
          sink(entries, std::exchange(next, next + entries.size() * size));
      }
    }

    const Communicator *communicator;
    Lists originals, copies;
    mutable std::vector<Message> sends, receives;
  };
} // namespace SchwarzMG::internal
