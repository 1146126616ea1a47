#include "precondition/comparison_solvers.h"

#include <mlqs/exceptions.h>

#include "adapters/mpi_ranks.h"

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
#ifdef __GLIBC__
      const auto heap = mallinfo2();
      return heap.uordblks + heap.hblkhd;
#else
      return 0;
#endif
    }

    std::size_t heap_growth_since(std::size_t before)
    {
      return std::max(heap_in_use(), before) - before;
    }

    /// A copy of the system as a matrix of deal.II.
    class AssembledMatrix
    {
    public:
      explicit AssembledMatrix(const BalancedOperator &system)
      {
        std::vector<unsigned int> row_lengths(system.size(), 1);
        system.for_each_entry([&](std::size_t row, std::size_t, double) { ++row_lengths[row]; });
        pattern.reinit(system.size(), system.size(), row_lengths);
        system.for_each_entry([this](std::size_t row, std::size_t column, double)
                              { pattern.add(row, column); });
        pattern.compress();
        matrix.reinit(pattern);
        system.for_each_entry([this](std::size_t row, std::size_t column, double value)
                              { matrix.add(row, column, value); });
      }

      const dealii::SparseMatrix<double> &get() const { return matrix; }

    private:
      dealii::SparsityPattern pattern;
      dealii::SparseMatrix<double> matrix;
    };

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
#ifdef DEAL_II_WITH_TRILINOS
    start_mpi();
    using Multigrid = dealii::TrilinosWrappers::PreconditionAMG;
    Multigrid::AdditionalData data;
    data.elliptic = matrix->symmetric;
    data.smoother_type = matrix->symmetric ? "Chebyshev" : "ILU";
    data.smoother_sweeps = matrix->symmetric ? 2 : 1;
    data.aggregation_threshold = 0.02;

    const AssembledMatrix assembled(BalancedOperator(steady({matrix}), 0, 1));
    const std::size_t before = heap_in_use();
    const auto multigrid = std::make_shared<Multigrid>();
    multigrid->initialize(assembled.get(), data, /*drop_tolerance=*/0);
    const std::size_t bytes = heap_growth_since(before);
    const LinearMap cycle = as_map(multigrid, matrix->grid.n_nodes());
    return {cycle, matrix->symmetric ? cycle : LinearMap(), 0, bytes};
#else
    throw InvalidArgument("'Preconditioner = amg' needs a deal.II that was built with Trilinos.");
#endif
  }

  ApproximateInverse sparse_direct(const BalancedOperator &system)
  {
    const AssembledMatrix assembled(system);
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
  }
} // namespace mlqs::detail
