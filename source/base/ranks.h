#pragma once

#include "base/range.h"

#include <memory>
#include <string>
#include <vector>

namespace mlqs::detail
{
  /// Brings a rank the layer below and the layer above those that it owns. A layer is a plane or a
  /// time step. This base class is for one rank, which has no neighbours.
  class Halo
  {
  public:
    virtual ~Halo() = default;

    /// Takes the first and last own layer. `below` and `above` are left alone where the stack
    /// ends, and a rank without layers has no pointer read.
    virtual void
    exchange(const void * /*first*/, const void * /*last*/, void * /*below*/, void * /*above*/)
    {
    }
  };

  /**
   * The processes that share a problem. This base class is one process alone.
   *
   * All members but rank() and size() are collective: every rank calls them in the same order,
   * from its main thread, also if it owns nothing.
   */
  class Ranks
  {
  public:
    virtual ~Ranks() = default;

    static const Ranks &alone();

    virtual unsigned int rank() const { return 0; }
    virtual unsigned int size() const { return 1; }

    /// Replace each number by its sum, or its maximum, over the ranks.
    virtual void sum(double * /*numbers*/, std::size_t /*count*/) const {}
    virtual void max(double * /*numbers*/, std::size_t /*count*/) const {}

    /// The bytes of every rank, on every rank.
    virtual std::vector<std::string> gather(const std::string &bytes) const { return {bytes}; }

    /// The ranks own consecutive runs of `n_layers` layers, any of which may be empty.
    virtual std::unique_ptr<Halo>
    connect(Range owned, std::size_t n_layers, std::size_t layer_bytes) const;

    /// This rank's even share of the layers.
    Range share(std::size_t n_layers) const { return Range{0, n_layers}.part(rank(), size()); }

    double total(double number) const;
    double largest(double number) const;
    double smallest(double number) const { return -largest(-number); }
    bool any(bool condition) const { return largest(condition ? 1 : 0) > 0; }
  };
} // namespace mlqs::detail
