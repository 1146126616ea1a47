#include "app/runtime.h"

#include <mlqs/factor/settings.h>

#include "adapters/mpi_ranks.h"
#include "base/failures.h"

#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>

namespace mlqs::detail
{
  std::string version_line()
  {
    return "mlqs " MLQS_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ", kernel " +
           to_string(InstructionSet::automatic) + ")";
  }

  const Ranks &join_ranks(const Launch &launch)
  {
    const Ranks &ranks = start_mpi();
    if (launch.has_count && ranks.size() == 1)
      throw SystemFailure(
          "a launcher has started several processes (" + launch.evidence + "), but " +
          (&ranks == &Ranks::alone()
               ? "this deal.II lacks MPI or Trilinos's Epetra. Run mlqs without a launcher"
               : "MPI finds this one alone. Use the mpirun of the MPI that deal.II was built with, "
                 "or srun --mpi=pmix") +
          "; to run each process by itself, unset that variable");
    return ranks;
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
