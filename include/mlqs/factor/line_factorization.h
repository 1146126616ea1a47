#pragma once

#include <mlqs/factor/settings.h>
#include <mlqs/factor/stencil_matrix.h>

#include <complex>
#include <cstddef>
#include <memory>

namespace mlqs
{
  /**
   * An approximate block LDU factorisation over the lines of a grid, in linear time and memory.
   * The Schur complement of each line is reduced to a low quasiseparable order and inverted.
   *
   * @tparam Number `double` or `std::complex<double>`.
   */
  template <typename Number>
  class LineFactorization
  {
  public:
    /**
     * Factorises `matrix`, which is not needed afterwards.
     * @throws SingularPivot if a pivot is singular or not finite.
     * @throws InvalidArgument if a setting is out of range.
     */
    explicit LineFactorization(const StencilMatrix<Number> &matrix,
                               const FactorizationSettings &settings = {});
    LineFactorization(LineFactorization &&) noexcept;
    LineFactorization &operator=(LineFactorization &&) noexcept;
    ~LineFactorization();

    /// Applies the approximate inverse to `size()` numbers. The two arrays may be the same one.
    /// Several threads may call this at once.
    void solve(const Number *right_hand_side, Number *solution) const;

    /// Like solve(), with the transpose (not conjugated).
    void solve_transposed(const Number *right_hand_side, Number *solution) const;

    std::size_t size() const;

    /// The largest order that a line was reduced to.
    unsigned int max_order() const;

    /// Nodes per generator block.
    unsigned int block_size() const;

    /// The bytes of the factor.
    std::size_t memory_consumption() const;

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };

  /// The order that a factorisation on this grid uses when none is given.
  unsigned int automatic_order(const GridShape &grid, unsigned int components);

  extern template class LineFactorization<double>;
  extern template class LineFactorization<std::complex<double>>;
} // namespace mlqs
