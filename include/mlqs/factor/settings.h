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

  /// Which vectors order reduction keeps most accurate.
  enum class Weighting
  {
    automatic, ///< `smooth` for a symmetric matrix, else `uniform`.
    smooth,    ///< Long waves, and constants exactly. Halves the iterations where diffusion rules.
    uniform    ///< All alike. Better for strong convection, and for waves.
  };

  /// Where the elimination of lines starts. There is no pivoting between lines, so it should not
  /// start
  /// on a natural side through which a strong flow enters.
  enum class EliminationStart
  {
    both_ends, ///< The only one that can use two threads.
    first_line,
    last_line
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

    Weighting weighting = Weighting::automatic;

    /// With two or more, the two halves of the grid are eliminated side by side.
    unsigned int n_threads = 1;

    InstructionSet instruction_set = InstructionSet::automatic;

    /// Called on the constructing thread with the finished fraction of the work, if set.
    std::function<void(double)> progress;

    EliminationStart start = EliminationStart::both_ends;
  };
} // namespace mlqs
