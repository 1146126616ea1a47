#pragma once

#include <functional>
#include <string>
#include <vector>

namespace mlqs
{
  /// The precision in which a factor is computed, stored and applied.
  enum class Precision
  {
    single_precision,
    double_precision
  };

  /// The families of SIMD kernels.
  enum class InstructionSet
  {
    automatic, ///< The widest that this processor has.
    plain,     ///< No SIMD: the reference for the others.
    baseline,  ///< What every processor of the architecture has; SSE2 on x86-64.
    avx2,
    avx512
  };

  /// The kernels that this processor can run, the widest last.
  std::vector<InstructionSet> available_instruction_sets();

  /// The name of a family; for `automatic`, of the one that it stands for.
  std::string to_string(InstructionSet instruction_set);

  /// How accurate a LineFactorization is, and how it is computed. Zero means automatic.
  struct FactorizationSettings
  {
    /// The largest quasiseparable order kept on a line, counting all components of a node.
    unsigned int max_order = 0;

    /// Orders that add less than this, relative to the diagonal, are dropped.
    double truncation_tolerance = 0;

    /// Nodes per generator block.
    unsigned int block_size = 0;

    Precision precision = Precision::single_precision;

    /// With two or more, the two halves of the grid are eliminated side by side.
    unsigned int n_threads = 1;

    InstructionSet instruction_set = InstructionSet::automatic;

    /// Called on the constructing thread with the finished fraction of the work, if set.
    std::function<void(double)> progress;
  };
} // namespace mlqs
