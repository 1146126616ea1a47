#include "factor/dispatch.h"

#include <mlqs/exceptions.h>

namespace mlqs
{
  namespace
  {
    struct Family
    {
      InstructionSet instruction_set;
      const detail::Kernels &(*kernels)(bool complex, bool single_precision);
    };

    const std::vector<Family> &available_families()
    {
      static const std::vector<Family> families = []
      {
        std::vector<Family> found{{InstructionSet::plain, detail::plain::kernels},
                                  {InstructionSet::baseline, detail::baseline::kernels}};
#ifdef MLQS_X86_KERNELS
        if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
          return found;
        found.push_back({InstructionSet::avx2, detail::avx2::kernels});
#endif
#ifdef MLQS_AVX512_KERNELS
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
          found.push_back({InstructionSet::avx512, detail::avx512::kernels});
#endif
        return found;
      }();
      return families;
    }

    InstructionSet resolve(InstructionSet instruction_set)
    {
      return instruction_set == InstructionSet::automatic
                 ? available_families().back().instruction_set
                 : instruction_set;
    }
  } // namespace

  std::vector<InstructionSet> available_instruction_sets()
  {
    std::vector<InstructionSet> result;
    for (const Family &family : available_families())
      result.push_back(family.instruction_set);
    return result;
  }

  std::string to_string(InstructionSet instruction_set)
  {
    switch (resolve(instruction_set))
    {
    case InstructionSet::avx512:
      return "AVX-512";
    case InstructionSet::avx2:
      return "AVX2";
    case InstructionSet::baseline:
      return "baseline";
    default:
      return "plain";
    }
  }

  const detail::Kernels &
  detail::select_kernels(InstructionSet instruction_set, bool complex, Precision precision)
  {
    for (const Family &family : available_families())
      if (family.instruction_set == resolve(instruction_set))
        return family.kernels(complex, precision == Precision::single_precision);
    throw InvalidArgument("This processor cannot run the " + to_string(instruction_set) +
                          " kernels. Its widest are " + to_string(InstructionSet::automatic) + ".");
  }

  void detail::workspace_exhausted()
  {
    throw Error("A factorisation kernel ran out of workspace. This is a fault in mlqs.");
  }
} // namespace mlqs
