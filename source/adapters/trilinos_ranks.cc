#include "adapters/trilinos_ranks.h"

#ifdef MLQS_WITH_MPI
#include <deal.II/base/index_set.h>
#include <deal.II/lac/trilinos_epetra_communication_pattern.h>

#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <cstring>
#include <deque>
#include <map>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /**
     * Each rank offers its first and its last layer in a distributed vector, and imports two of
     * its neighbours'. Large layers go piece by piece, so that neither the buffers nor the 32-bit
     * indices grow with the problem.
     */
    class LayerImport
    {
    public:
      /// `counts` is zero for the ranks without layers.
      LayerImport(MPI_Comm communicator,
                  std::size_t rank,
                  const std::vector<int> &counts,
                  std::size_t bytes)
          : bytes(bytes)
          , size(bytes / (bytes / largest_piece + 1) / sizeof(double) + 1)
          , has_layers(counts[rank] > 0)
          , pattern(offered(rank, counts.size()), wanted(rank, counts), communicator)
          , source(pattern.get_epetra_import().SourceMap())
          , target(pattern.get_epetra_import().TargetMap())
      {
      }

      void exchange(const void *first, const void *last, void *below, void *above)
      {
        for (std::size_t done = 0; done < bytes; done += size * sizeof(double))
        {
          const std::size_t piece = std::min(size * sizeof(double), bytes - done);
          if (has_below)
            std::memcpy(source.Values(), static_cast<const char *>(first) + done, piece);
          if (has_above)
            std::memcpy(source.Values() + size, static_cast<const char *>(last) + done, piece);
          target.Import(source, pattern.get_epetra_import(), Insert);
          if (has_below)
            std::memcpy(static_cast<char *>(below) + done, target.Values(), piece);
          if (has_above)
            std::memcpy(static_cast<char *>(above) + done, target.Values() + (has_below ? size : 0),
                        piece);
        }
      }

    private:
      /// In bytes. Sending this takes far longer than starting a message.
      static constexpr std::size_t largest_piece = 1 << 19;

      dealii::IndexSet offered(std::size_t rank, std::size_t n_ranks) const
      {
        dealii::IndexSet indices(2 * n_ranks * size);
        indices.add_range(2 * rank * size, 2 * (rank + 1) * size);
        return indices;
      }

      dealii::IndexSet wanted(std::size_t rank, const std::vector<int> &counts)
      {
        dealii::IndexSet indices(2 * counts.size() * size);
        for (std::size_t other = rank; has_layers && !has_below && other-- > 0;)
          if ((has_below = counts[other] > 0))
            indices.add_range((2 * other + 1) * size, (2 * other + 2) * size);
        for (std::size_t other = rank + 1; has_layers && !has_above && other < counts.size();
             ++other)
          if ((has_above = counts[other] > 0))
            indices.add_range(2 * other * size, (2 * other + 1) * size);
        return indices;
      }

      std::size_t bytes;
      std::size_t size;
      bool has_layers;
      bool has_below = false;
      bool has_above = false;
      dealii::LinearAlgebra::EpetraWrappers::CommunicationPattern pattern;
      Epetra_Vector source;
      Epetra_Vector target;
    };

    class ImportedHalo : public Halo
    {
    public:
      explicit ImportedHalo(std::shared_ptr<LayerImport> import)
          : import(std::move(import))
      {
      }

      void exchange(const void *first, const void *last, void *below, void *above) override
      {
        import->exchange(first, last, below, above);
      }

    private:
      std::shared_ptr<LayerImport> import;
    };

    class TrilinosRanks : public Ranks
    {
    public:
      explicit TrilinosRanks(MPI_Comm communicator)
          : epetra(communicator)
      {
      }

      unsigned int rank() const override { return epetra.MyPID(); }
      unsigned int size() const override { return epetra.NumProc(); }

      void sum(double *numbers, std::size_t count) const override
      {
        epetra.SumAll(std::vector<double>(numbers, numbers + count).data(), numbers,
                      static_cast<int>(count));
      }

      void max(double *numbers, std::size_t count) const override
      {
        epetra.MaxAll(std::vector<double>(numbers, numbers + count).data(), numbers,
                      static_cast<int>(count));
      }

      std::vector<std::string> gather(const std::string &bytes) const override
      {
        const std::vector<int> lengths = gather_counts(bytes.size());
        std::vector<int> starts(size() + 1);
        std::partial_sum(lengths.begin(), lengths.end(), starts.begin() + 1);
        std::string all(starts.back(), '\0');
        MPI_Allgatherv(bytes.data(), lengths[rank()], MPI_CHAR, all.data(), lengths.data(),
                       starts.data(), MPI_CHAR, epetra.Comm());
        std::vector<std::string> parts;
        for (unsigned int other = 0; other < size(); ++other)
          parts.push_back(all.substr(starts[other], lengths[other]));
        return parts;
      }

      std::unique_ptr<Halo>
      connect(Range owned, std::size_t /*n_layers*/, std::size_t layer_bytes) const override
      {
        // Planning an import takes far longer than running it, so halos of one kind share theirs.
        const std::vector<int> counts = gather_counts(owned.empty() ? 0 : 1);
        std::weak_ptr<LayerImport> &known = imports[{counts, layer_bytes}];
        std::shared_ptr<LayerImport> import = known.lock();
        if (any(!import))
          known = import =
              std::make_shared<LayerImport>(epetra.Comm(), rank(), counts, layer_bytes);
        latest.push_back(import);
        if (latest.size() > 3)
          latest.pop_front();
        return std::make_unique<ImportedHalo>(import);
      }

    private:
      std::vector<int> gather_counts(std::size_t count) const
      {
        int own = static_cast<int>(count);
        std::vector<int> counts(size());
        epetra.GatherAll(&own, counts.data(), 1);
        return counts;
      }

      Epetra_MpiComm epetra;
      mutable std::map<std::pair<std::vector<int>, std::size_t>, std::weak_ptr<LayerImport>>
          imports;

      /// Keeps the imports of short-lived halos for their next use.
      mutable std::deque<std::shared_ptr<LayerImport>> latest;
    };
  } // namespace

  std::shared_ptr<const Ranks> make_ranks(MPI_Comm communicator)
  {
    return std::make_shared<TrilinosRanks>(communicator);
  }
} // namespace mlqs::detail
#endif
