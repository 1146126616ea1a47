#include "app/runtime.h"

#include <mlqs/factor/settings.h>

#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>

namespace mlqs::detail
{
  std::string version_line()
  {
    return "mlqs " MLQS_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ", kernel " +
           to_string(InstructionSet::automatic) + ")";
  }

  void limit_threads(unsigned int n_threads)
  {
    dealii::MultithreadInfo::set_thread_limit(n_threads);
    // Which BLAS is behind libblas.so is decided when the program starts.
    for (const char *name :
         {"openblas_set_num_threads", "MKL_Set_Num_Threads", "omp_set_num_threads"})
      if (void *const function = dlsym(RTLD_DEFAULT, name))
        reinterpret_cast<void (*)(int)>(function)(static_cast<int>(n_threads));
  }
} // namespace mlqs::detail
