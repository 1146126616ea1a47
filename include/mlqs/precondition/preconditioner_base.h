#pragma once

#include <mlqs/factor/settings.h>

#include <deal.II/base/subscriptor.h>
#include <deal.II/base/types.h>

#include <memory>
#include <type_traits>
#include <vector>

namespace mlqs
{
  namespace detail
  {
    struct ApproximateInverse;

    template <typename Number>
    struct Piece
    {
      Number *begin;
      std::size_t size;
    };

    template <typename VectorType, typename = void>
    inline constexpr bool has_blocks = false;

    template <typename VectorType>
    inline constexpr bool has_blocks<VectorType, std::void_t<typename VectorType::BlockType>> =
        true;

    /// The contiguous arrays that a vector consists of.
    template <typename Number, typename VectorType>
    std::vector<Piece<Number>> pieces_of(VectorType &vector)
    {
      static_assert(std::is_same_v<typename VectorType::value_type, double>,
                    "The preconditioners work on vectors of double.");
      std::vector<Piece<Number>> pieces;
      const auto add = [&pieces](auto &part)
      {
        const auto size = static_cast<std::size_t>(part.end() - part.begin());
        pieces.push_back({size > 0 ? &*part.begin() : nullptr, size});
      };
      if constexpr (has_blocks<VectorType>)
        for (unsigned int block = 0; block < vector.n_blocks(); ++block)
          add(vector.block(block));
      else
        add(vector);
      return pieces;
    }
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
      apply(detail::pieces_of<double>(dst), detail::pieces_of<const double>(src), false);
    }

    /// Like vmult(), with the transpose.
    template <typename VectorType>
    void Tvmult(VectorType &dst, const VectorType &src) const
    {
      apply(detail::pieces_of<double>(dst), detail::pieces_of<const double>(src), true);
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

    /// Ends an `initialize()`.
    void adopt(detail::ApproximateInverse new_inverse, std::size_t n_rows);

  private:
    void apply(const std::vector<detail::Piece<double>> &dst,
               const std::vector<detail::Piece<const double>> &src,
               bool transposed) const;

    std::shared_ptr<const detail::ApproximateInverse> inverse;
    size_type size = 0;
  };
} // namespace mlqs
