#pragma once

#include <mlqs/factor/settings.h>
#include <mlqs/precondition/vector_pieces.h>

#include <deal.II/base/subscriptor.h>
#include <deal.II/base/types.h>

#include <memory>

namespace mlqs
{
  namespace detail
  {
    struct ApproximateInverse;
    class BalancedOperator;
    class PreconditionerPlan;
    class UserGrid;
  } // namespace detail

  /**
   * What all the preconditioners can do once they are initialised. None of them needs its matrices
   * any longer by then, and copies share one factor.
   *
   * They work on deal.II's serial vectors of `double`, with or without blocks, and on those of the
   * Trilinos wrappers.
   */
  class PreconditionerBase : public ::dealii::Subscriptor
  {
  public:
    /// The type of a number of rows.
    using size_type = ::dealii::types::global_dof_index;

    /**
     * The settings of the factorisation, which here is in double precision unless you change it.
     * Single precision halves the memory and saves time. It suits `SolverCG` on a second-order
     * operator and `SolverFGMRES`, but limits `SolverGMRES` to about six digits.
     */
    struct AdditionalData : FactorizationSettings
    {
      AdditionalData() { precision = Precision::double_precision; }
    };

    /**
     * Applies the approximate inverse. `dst` may be `src`. Several threads may call this at once.
     * @throws ShapeMismatch unless both vectors have m() entries.
     */
    template <typename VectorType>
    void vmult(VectorType &dst, const VectorType &src) const
    {
      apply(detail::segments_of<double>(dst), detail::segments_of<const double>(src), false);
    }

    /// Like vmult(), with the transpose.
    template <typename VectorType>
    void Tvmult(VectorType &dst, const VectorType &src) const
    {
      apply(detail::segments_of<double>(dst), detail::segments_of<const double>(src), true);
    }

    /// The number of rows; zero before `initialize()`.
    size_type m() const { return size; }

    /// The number of columns, which is the same.
    size_type n() const { return size; }

    /// The largest quasiseparable order on a line of the factor.
    unsigned int max_order() const;

    /// The bytes of the factor and of what else is stored.
    std::size_t memory_consumption() const;

    /// Releases the factor.
    void clear();

  protected:
    PreconditionerBase() = default;

    /// Ends an `initialize()`. The vectors have `n_own_rows` entries on this rank.
    void adopt(detail::ApproximateInverse new_inverse, std::size_t n_rows, std::size_t n_own_rows);

    /// The same, for an inverse of `n_blocks` vectors on the grid.
    void adopt(detail::ApproximateInverse new_inverse,
               const detail::UserGrid &grid,
               std::size_t n_blocks);

  private:
    void apply(const detail::Segments<double> &dst,
               const detail::Segments<const double> &src,
               bool transposed) const;

    std::shared_ptr<const detail::ApproximateInverse> inverse;
    size_type size = 0;
    std::size_t own_size = 0;
  };
} // namespace mlqs
