#include "output/vtk/vtk_array.h"

#include "base/parallel.h"

#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <memory>
#include <ostream>
#include <vector>

namespace mlqs::detail
{
  namespace
  {
    /// Each thread compresses a block of about this size at a time, which stays in its cache.
    constexpr std::size_t usual_block_bytes = 1 << 17;

    std::size_t base64_size(std::size_t n_bytes)
    {
      return (n_bytes + 2) / 3 * 4;
    }

    /// Looks up two letters at a time, which is several times faster than Boost's encoder.
    void write_base64(const unsigned char *bytes, std::size_t n_bytes, char *text)
    {
      static const auto pairs = []
      {
        constexpr std::string_view letters =
            "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        std::array<std::array<char, 2>, 4096> table{};
        for (std::size_t i = 0; i < table.size(); ++i)
          table[i] = {letters[i / 64], letters[i % 64]};
        return table;
      }();
      const auto write_triple = [](const unsigned char *three, char *four)
      {
        const unsigned int bits = three[0] << 16U | three[1] << 8U | three[2];
        std::memcpy(four, pairs[bits >> 12].data(), 2);
        std::memcpy(four + 2, pairs[bits % 4096].data(), 2);
      };
      for (; n_bytes >= 3; n_bytes -= 3, bytes += 3, text += 4)
        write_triple(bytes, text);
      if (n_bytes == 0)
        return;
      std::array<unsigned char, 3> last{};
      std::copy_n(bytes, n_bytes, last.begin());
      write_triple(last.data(), text);
      std::fill(text + n_bytes + 1, text + 4, '=');
    }

    using Block = std::vector<unsigned char>;

    /// Writes bytes, as they come, as one text in base64.
    class Base64Stream
    {
    public:
      explicit Base64Stream(std::ostream &out)
          : out(out)
      {
      }

      void write(const void *start, std::size_t n_bytes, bool is_last)
      {
        const auto *const bytes = static_cast<const unsigned char *>(start);
        waiting.insert(waiting.end(), bytes, bytes + n_bytes);
        // Base64 takes three bytes at a time, so the odd ones wait for the next call.
        const std::size_t n_taken = is_last ? waiting.size() : waiting.size() / 3 * 3;
        text.resize(base64_size(n_taken));
        write_base64(waiting.data(), n_taken, text.data());
        out << text;
        waiting.erase(waiting.begin(), waiting.begin() + static_cast<std::ptrdiff_t>(n_taken));
      }

    private:
      std::ostream &out;
      Block waiting;
      std::string text;
    };

    /// Packs the blocks of one array, on one thread.
    class Packer
    {
    public:
      /// Level 1 is the fastest that compresses, and 0 only wraps the bytes.
      Packer(int level, std::size_t n_items, std::size_t item_bytes, const ItemSource &source)
          : compressor(libdeflate_alloc_compressor(level), libdeflate_free_compressor)
          , n_items(n_items)
          , item_bytes(item_bytes)
          , source(source)
          , plain(std::min(usual_block_bytes, n_items * item_bytes))
      {
        if (!compressor)
          throw std::bad_alloc();
        packed.resize(libdeflate_zlib_compress_bound(compressor.get(), plain.size()));
      }

      Block pack(std::size_t block)
      {
        const std::size_t block_items = usual_block_bytes / item_bytes;
        const Range items{block * block_items, std::min((block + 1) * block_items, n_items)};
        source(items, plain.data());
        return {packed.data(),
                packed.data() + libdeflate_zlib_compress(compressor.get(), plain.data(),
                                                         items.size() * item_bytes, packed.data(),
                                                         packed.size())};
      }

    private:
      std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor *)> compressor;
      std::size_t n_items;
      std::size_t item_bytes;
      const ItemSource &source;
      Block plain;
      Block packed;
    };

    /// A smooth field shrinks by a tenth, and takes longest to. Three blocks tell for a long array.
    bool is_worth_compressing(Packer packer, std::size_t n_blocks)
    {
      if (n_blocks < 8)
        return true;
      std::size_t packed_bytes = 0;
      for (const std::size_t sixths : {1, 3, 5})
        packed_bytes += packer.pack(n_blocks * sixths / 6).size();
      return packed_bytes < 3 * usual_block_bytes * 4 / 5;
    }
  } // namespace

  void write_vtk_array(std::ostream &out,
                       std::size_t n_items,
                       std::size_t item_bytes,
                       const ItemSource &source,
                       unsigned int n_threads)
  {
    const std::size_t block_items = usual_block_bytes / item_bytes;
    const std::size_t n_blocks = (n_items + block_items - 1) / block_items;
    const int level = is_worth_compressing({1, n_items, item_bytes, source}, n_blocks) ? 1 : 0;

    // The number of blocks, the plain size of each and of the last, and then the packed sizes.
    // These are known only in the end, so the header is written twice.
    const std::size_t last_items = n_items == 0 ? 0 : n_items - (n_blocks - 1) * block_items;
    std::vector<std::uint64_t> header{n_blocks, block_items * item_bytes, last_items * item_bytes};
    header.resize(3 + n_blocks);
    Base64Stream stream(out);
    const auto write_header = [&]
    { stream.write(header.data(), header.size() * sizeof(header[0]), true); };
    const std::streampos start = out.tellp();
    write_header();

    std::vector<Block> blocks(n_blocks);
    std::vector<std::atomic<bool>> is_packed(n_blocks);
    std::atomic<std::size_t> n_begun = 0;
    std::size_t n_written = 0;
    const auto write_packed_blocks = [&]
    {
      for (; n_written < n_blocks && is_packed[n_written]; ++n_written)
      {
        const Block block = std::move(blocks[n_written]);
        header[3 + n_written] = block.size();
        stream.write(block.data(), block.size(), n_written + 1 == n_blocks);
      }
    };
    // Only this thread writes, so that its errno tells of a failure. The others pack more for it.
    run_tasks(std::min<std::size_t>(std::max(n_threads, 1U), n_blocks),
              [&](unsigned int task)
              {
                Packer packer(level, n_items, item_bytes, source);
                for (std::size_t k = n_begun++; k < n_blocks; k = n_begun++)
                {
                  blocks[k] = packer.pack(k);
                  is_packed[k] = true;
                  if (task == 0)
                    write_packed_blocks();
                }
              });
    write_packed_blocks();

    const std::streampos end = out.tellp();
    out.seekp(start);
    write_header();
    out.seekp(end);
  }
} // namespace mlqs::detail
