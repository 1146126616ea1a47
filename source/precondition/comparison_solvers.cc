#include "precondition/comparison_solvers.h"

#include <mlqs/exceptions.h>
#include <mlqs/precondition/dealii_features.h>

#include "adapters/mpi_ranks.h"
#include "adapters/sparse_copy.h"

#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/vector.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace mlqs::detail
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    /// Neither library's wrapper tells its memory, so the growth of the heap stands for it.
    std::size_t heap_in_use()
    {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
      const auto heap = mallinfo2();
      return heap.uordblks + heap.hblkhd;
#elif defined(__GLIBC__)
      const auto heap = mallinfo(); // Its counts wrap at 4 GB.
      return std::size_t{static_cast<unsigned int>(heap.uordblks)} +
             static_cast<unsigned int>(heap.hblkhd);
#else
      return 0;
#endif
    }

    [[maybe_unused]] std::size_t heap_growth_since(std::size_t before)
    {
      return std::max(heap_in_use(), before) - before;
    }

    template <typename Solver>
    LinearMap as_map(std::shared_ptr<Solver> solver, std::size_t size)
    {
      return [solver, in = Vector(size), out = Vector(size)](const double *source,
                                                             double *result) mutable
      {
        std::copy_n(source, in.size(), in.begin());
        solver->vmult(out, in);
        std::copy(out.begin(), out.end(), result);
      };
    }

  } // namespace

  ApproximateInverse algebraic_multigrid([[maybe_unused]] const SharedMatrix &matrix)
  {
#ifdef MLQS_WITH_EPETRA
    start_mpi();
    using Multigrid = dealii::TrilinosWrappers::PreconditionAMG;
    Multigrid::AdditionalData data;
    data.elliptic = matrix->symmetric;
    data.smoother_type = matrix->symmetric ? "Chebyshev" : "ILU";
    data.smoother_sweeps = matrix->symmetric ? 2 : 1;
    data.aggregation_threshold = 0.02;

    const SparseCopy assembled(matrix);
    const std::size_t before = heap_in_use();
    const auto multigrid = std::make_shared<Multigrid>();
    multigrid->initialize(assembled.get(), data, /*drop_tolerance=*/0);
    const std::size_t bytes = heap_growth_since(before);
    const LinearMap cycle = as_map(multigrid, matrix->grid.n_nodes());
    return {cycle, matrix->symmetric ? cycle : LinearMap(), 0, bytes};
#else
    throw InvalidArgument(
        "'Preconditioner = amg' needs a deal.II that was built with Trilinos and its Epetra.");
#endif
  }

  ApproximateInverse sparse_direct([[maybe_unused]] const BalancedOperator &system)
  {
#ifdef DEAL_II_WITH_UMFPACK
    const SparseCopy assembled(system);
    const std::size_t before = heap_in_use();
    const auto factor = std::make_shared<dealii::SparseDirectUMFPACK>();
    try
    {
      factor->initialize(assembled.get());
    }
    catch (const dealii::ExceptionBase &error)
    {
      // The type of the exception depends on the version, and the status is told in words alone.
      if (std::string(error.what()).find("status -1.") != std::string::npos)
        throw std::bad_alloc();
      throw SingularPivot("UMFPACK found the matrix singular.");
    }
    const std::size_t bytes = heap_growth_since(before);
    return {as_map(factor, system.size()), {}, 0, bytes};
#else
    throw InvalidArgument("This solve needs UMFPACK, by choice or as the last resort of "
                          "'Preconditioner = auto', but deal.II was built without it.");
#endif
  }
} // namespace mlqs::detail
