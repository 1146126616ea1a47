#pragma once

#include <mlqs/precondition/dealii_features.h>

#include "base/ranks.h"

#if defined(DEAL_II_WITH_MPI) && defined(MLQS_WITH_EPETRA)
#define MLQS_WITH_MPI
#include <mpi.h>

namespace mlqs::detail
{
  /// The ranks of a communicator, which exchange their layers through Trilinos's importers.
  std::shared_ptr<const Ranks> make_ranks(MPI_Comm communicator);
} // namespace mlqs::detail
#endif
