#pragma once

#include "base/ranks.h"

#include <deal.II/base/config.h>

#if defined(DEAL_II_WITH_MPI) && defined(DEAL_II_WITH_TRILINOS)
#define MLQS_WITH_MPI
#include <mpi.h>

namespace mlqs::detail
{
  /// The ranks of a communicator, which exchange their layers through Trilinos's importers.
  std::shared_ptr<const Ranks> make_ranks(MPI_Comm communicator);
} // namespace mlqs::detail
#endif
