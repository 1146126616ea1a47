#include "adapters/mpi_ranks.h"

#include "adapters/launcher.h"
#include "adapters/trilinos_ranks.h"

#include <chrono>
#include <cstdlib>
#include <thread>

namespace mlqs::detail
{
#ifdef MLQS_WITH_MPI
  namespace
  {
    /// Apart from the work's, in whose collectives the other ranks may be waiting.
    MPI_Comm failures = MPI_COMM_NULL;

    /// deal.II's MPI_InitFinalize would also start PETSc and reset the number of threads.
    std::shared_ptr<const Ranks> start()
    {
      int started = 0;
      MPI_Initialized(&started);
      if (!started)
      {
        const char *const slurm_step = "SLURM_STEP_ID", *const step_id = std::getenv(slurm_step);
        const std::string kept_step_id = step_id ? step_id : "";
        if (!find_launch().is_parallel())
        {
          // One process needs neither Open MPI's daemon, nor a network, nor the step of Slurm that
          // it runs in.
          setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
          unsetenv(slurm_step);
          setenv("OMPI_MCA_pml", "ob1", 0);
          setenv("OMPI_MCA_btl", "self", 0);
        }
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
        if (!kept_step_id.empty())
          setenv(slurm_step, kept_step_id.c_str(), 0);
        std::atexit([] { MPI_Finalize(); });
      }
      // In a user's program the other ranks need not come here.
      if (!started)
        MPI_Comm_dup(MPI_COMM_WORLD, &failures);
      return make_ranks(MPI_COMM_WORLD);
    }

    bool completes_soon(MPI_Request &request)
    {
      using namespace std::chrono_literals;
      const auto end = std::chrono::steady_clock::now() + 2s;
      int completed = 0;
      while (MPI_Test(&request, &completed, MPI_STATUS_IGNORE),
             !completed && std::chrono::steady_clock::now() < end)
        std::this_thread::sleep_for(1ms);
      return completed != 0;
    }
  } // namespace

  const Ranks &start_mpi()
  {
    static const std::shared_ptr<const Ranks> world = start();
    return *world;
  }

  int fail_on_all_ranks(const std::function<int()> &report)
  {
    // The lowest rank that fails speaks for all, so each tells those above it.
    const Ranks &ranks = start_mpi();
    std::vector<MPI_Request> notes(ranks.size() - ranks.rank() - 1);
    for (std::size_t k = 0; k < notes.size(); ++k)
      MPI_Isend(nullptr, 0, MPI_CHAR, static_cast<int>(ranks.rank() + 1 + k), 0, failures,
                &notes[k]);

    MPI_Request all_have_failed = MPI_REQUEST_NULL;
    MPI_Ibarrier(failures, &all_have_failed);
    if (completes_soon(all_have_failed))
    {
      for (unsigned int below = 0; below < ranks.rank(); ++below)
        MPI_Recv(nullptr, 0, MPI_CHAR, static_cast<int>(below), 0, failures, MPI_STATUS_IGNORE);
      MPI_Waitall(static_cast<int>(notes.size()), notes.data(), MPI_STATUSES_IGNORE);
      int status = ranks.rank() == 0 ? report() : 0;
      MPI_Bcast(&status, 1, MPI_INT, 0, failures);
      return status;
    }

    int lower_has_failed = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, failures, &lower_has_failed, MPI_STATUS_IGNORE);
    if (lower_has_failed)
      std::this_thread::sleep_for(std::chrono::seconds(30));
    return MPI_Abort(MPI_COMM_WORLD, report());
  }
#else
  const Ranks &start_mpi()
  {
    return Ranks::alone();
  }

  int fail_on_all_ranks(const std::function<int()> &report)
  {
    return report();
  }
#endif
} // namespace mlqs::detail
