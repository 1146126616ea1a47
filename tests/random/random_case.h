#pragma once

#include "random/frame.h"

#include <filesystem>

namespace mlqs::testing
{
  /**
   * The entries of a case that combines features at random, as for --set. The seed decides all but
   * the mesh, so that a case can be tried at other sizes.
   *
   * @param cells About the cells a side of a steady case in two dimensions. Cases in time or in
   *   three dimensions get fewer, so that UMFPACK needs about as long for them.
   * @param directory Takes the data files that the case reads.
   */
  Entries random_case(unsigned int seed,
                      unsigned int cells,
                      const std::filesystem::path &directory,
                      const Frame &frame = {});
} // namespace mlqs::testing
