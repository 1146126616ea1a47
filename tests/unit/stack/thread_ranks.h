#pragma once

#include "base/ranks.h"

#include <algorithm>
#include <condition_variable>
#include <cstring>
#include <functional>
#include <mutex>
#include <thread>

namespace mlqs::testing
{
  /// Threads that play ranks. Every operation goes through gather(), so all must take part in it.
  class ThreadRanks : public detail::Ranks
  {
  public:
    static void run(unsigned int n_ranks, const std::function<void(const ThreadRanks &)> &work)
    {
      Meeting meeting;
      meeting.arriving.resize(n_ranks);
      std::vector<std::thread> threads;
      threads.reserve(n_ranks);
      for (unsigned int rank = 0; rank < n_ranks; ++rank)
        threads.emplace_back([&, rank] { work(ThreadRanks(meeting, rank)); });
      for (std::thread &thread : threads)
        thread.join();
    }

    unsigned int rank() const override { return own_rank; }
    unsigned int size() const override
    {
      return static_cast<unsigned int>(meeting.arriving.size());
    }

    void sum(double *numbers, std::size_t count) const override
    {
      reduce(numbers, count, std::plus<>());
    }

    void max(double *numbers, std::size_t count) const override
    {
      reduce(numbers, count, [](double a, double b) { return std::max(a, b); });
    }

    std::vector<std::string> gather(const std::string &bytes) const override
    {
      std::unique_lock lock(meeting.mutex);
      meeting.arriving[own_rank] = bytes;
      const std::size_t round = meeting.n_arrivals++ / size();
      if (meeting.n_arrivals % size() == 0)
      {
        meeting.complete = meeting.arriving;
        meeting.all_here.notify_all();
      }
      meeting.all_here.wait(lock, [&] { return meeting.n_arrivals / size() > round; });
      return meeting.complete;
    }

    std::unique_ptr<detail::Halo>
    connect(detail::Range owned, std::size_t, std::size_t layer_bytes) const override
    {
      return std::make_unique<Neighbours>(*this, owned.empty() ? 0 : layer_bytes);
    }

    /// How often this rank has exchanged layers.
    mutable std::size_t n_exchanges = 0;

  private:
    struct Meeting
    {
      std::mutex mutex;
      std::condition_variable all_here;
      std::size_t n_arrivals = 0;
      std::vector<std::string> arriving;
      std::vector<std::string> complete;
    };

    struct Neighbours : detail::Halo
    {
      Neighbours(const ThreadRanks &ranks, std::size_t bytes)
          : ranks(ranks)
          , bytes(bytes)
      {
      }

      void exchange(const void *first, const void *last, void *below, void *above) override
      {
        ++ranks.n_exchanges;
        const auto all = ranks.gather(bytes > 0 ? text(first, bytes) + text(last, bytes) : "");
        // The nearest ranks that own something write last.
        for (std::size_t other = 0; other < ranks.rank() && bytes > 0; ++other)
          if (!all[other].empty())
            std::memcpy(below, all[other].data() + bytes, bytes);
        for (std::size_t other = all.size() - 1; other > ranks.rank() && bytes > 0; --other)
          if (!all[other].empty())
            std::memcpy(above, all[other].data(), bytes);
      }

      const ThreadRanks &ranks;
      std::size_t bytes;
    };

    ThreadRanks(Meeting &meeting, unsigned int rank)
        : meeting(meeting)
        , own_rank(rank)
    {
    }

    static std::string text(const void *data, std::size_t bytes)
    {
      return {static_cast<const char *>(data), bytes};
    }

    void reduce(double *numbers,
                std::size_t count,
                const std::function<double(double, double)> &combine) const
    {
      const std::vector<std::string> all = gather(text(numbers, count * sizeof(double)));
      for (std::size_t rank = 0; rank < all.size(); ++rank)
        for (std::size_t i = 0; i < count; ++i)
        {
          double number;
          std::memcpy(&number, all[rank].data() + i * sizeof(double), sizeof(double));
          numbers[i] = rank == 0 ? number : combine(numbers[i], number);
        }
    }

    Meeting &meeting;
    unsigned int own_rank;
  };
} // namespace mlqs::testing
