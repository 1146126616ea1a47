#include "output/vtk_array.h"

#include "base/parallel.h"

#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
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

  std::string encode_vtk_array(std::size_t n_items,
                               std::size_t item_bytes,
                               const ItemSource &source,
                               unsigned int n_threads)
  {
    const std::size_t block_items = usual_block_bytes / item_bytes;
    std::vector<Block> blocks((n_items + block_items - 1) / block_items);
    const int level = is_worth_compressing({1, n_items, item_bytes, source}, blocks.size()) ? 1 : 0;
    for_each_part({0, blocks.size()}, n_threads,
                  [&](Range own)
                  {
                    Packer packer(level, n_items, item_bytes, source);
                    for (std::size_t k = own.begin; k < own.end; ++k)
                      blocks[k] = packer.pack(k);
                  });

    // The header: the number of blocks, the plain size of each and of the last, the packed sizes.
    const std::size_t last_items = n_items == 0 ? 0 : n_items - (blocks.size() - 1) * block_items;
    std::vector<std::uint64_t> header{blocks.size(), block_items * item_bytes,
                                      last_items * item_bytes};
    for (const Block &block : blocks)
      header.push_back(block.size());

    // Base64 takes three bytes at a time, so each block hands its odd bytes on to the next.
    const std::size_t header_bytes = header.size() * sizeof(header[0]);
    std::vector<std::size_t> starts{base64_size(header_bytes)};
    for (std::size_t k = 0; k < blocks.size(); ++k)
    {
      if (k + 1 < blocks.size())
      {
        const auto odd = blocks[k].end() - static_cast<std::ptrdiff_t>(blocks[k].size() % 3);
        blocks[k + 1].insert(blocks[k + 1].begin(), odd, blocks[k].end());
        blocks[k].erase(odd, blocks[k].end());
      }
      starts.push_back(starts.back() + base64_size(blocks[k].size()));
    }
    std::string text(starts.back(), '=');
    write_base64(reinterpret_cast<const unsigned char *>(header.data()), header_bytes, text.data());
    for_each_part({0, blocks.size()}, n_threads,
                  [&](Range own)
                  {
                    for (std::size_t k = own.begin; k < own.end; ++k)
                      write_base64(blocks[k].data(), blocks[k].size(), &text[starts[k]]);
                  });
    return text;
  }
} // namespace mlqs::detail
