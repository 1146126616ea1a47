#pragma once

#include <deal.II/base/config.h>

// From deal.II 9.8 on, Trilinos may come without Epetra. mlqs then does without Trilinos.
#if defined(DEAL_II_WITH_TRILINOS) &&                                                              \
    (!DEAL_II_VERSION_GTE(9, 8, 0) || defined(DEAL_II_TRILINOS_WITH_EPETRA))
/// Defined if TrilinosWrappers has the matrices and vectors of Epetra.
#define MLQS_WITH_EPETRA
#endif
