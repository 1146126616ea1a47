#pragma once

#include <mlqs/qs/reduction.h>

#include <functional>
#include <optional>

// Factorisations at one and two levels. All need square diagonal blocks. At two levels, `inner` is
// applied to each entry that a step computes; at one level nothing is truncated.
namespace mlqs::qs
{
  /**
   * The block factorisation A = L D U, with identities on the diagonals of L and U: Algorithm 1 of
   * Gondzio and Zhlobich (2011). The factors have the outer orders of A. Rows are exchanged only
   * inside a dense diagonal block, so every leading block minor must be nonzero.
   */
  template <typename Number, int levels = 1>
  class LDU
  {
  public:
    using Matrix = Quasiseparable<Number, levels>;

    /**
     * @param progress Called with the finished fraction of the work, if set.
     * @throws SingularPivot if a pivot is singular to working precision, is not finite, or is not
     *   positive definite although `structure` says so.
     */
    explicit LDU(const Matrix &matrix,
                 const Truncation &inner = {},
                 Structure structure = Structure::general,
                 const std::function<void(double)> &progress = {});

    /// Solves with `size()` numbers. The two arrays may be the same one.
    void solve(const Number *right_hand_side, Number *solution) const;
    std::vector<Number> solve(std::vector<Number> right_hand_side) const;

    Matrix lower() const;
    Matrix diagonal() const;
    Matrix upper() const;

    /// The product D U, which with lower() is the LU factorisation.
    Matrix scaled_upper() const;

    /// The inverse of L D U. It has the outer orders of A.
    Matrix inverse() const;

    std::size_t size() const { return factors.rows(); }

    /// The largest innermost order of the computed generators.
    std::size_t max_order() const;

    std::size_t memory_consumption() const { return factors.memory_consumption(); }

  private:
    Truncation truncation;
    bool hermitian;

    /// D^-1 on the diagonal, L D below it and D U above it.
    Matrix factors;
  };

  /// The inverse, through LDU. Where a leading minor vanishes, use QR::inverse().
  template <typename Number, int levels>
  Quasiseparable<Number, levels> inverse(const Quasiseparable<Number, levels> &matrix,
                                         const Truncation &inner = {},
                                         Structure structure = Structure::general)
  {
    return LDU<Number, levels>(matrix, inner, structure).inverse();
  }

  /// The lower triangular L with L L^H = A. Reads only the lower triangle of A.
  /// @throws SingularPivot if A is not positive definite.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> cholesky(const Quasiseparable<Number, levels> &matrix,
                                          const Truncation &inner = {});

  /**
   * A = Q R, with Q unitary and R upper triangular. It needs no leading minor to be nonzero.
   *
   * One level uses unitary transformations only, and accepts a singular matrix. At two levels R is
   * the Cholesky factor of A^H A: Q is unitary, and a solution accurate, only to the square of the
   * condition number times the truncation error, and a singular matrix gives a SingularPivot.
   */
  template <typename Number, int levels = 1>
  class QR
  {
  public:
    using Matrix = Quasiseparable<Number, levels>;

    explicit QR(const Matrix &matrix, const Truncation &inner = {});

    Matrix q() const;
    const Matrix &r() const { return triangular; }

    /// @throws SingularPivot if the diagonal of R shows that A is singular.
    std::vector<Number> solve(const std::vector<Number> &right_hand_side) const;

    /// @throws SingularPivot as solve() does.
    Matrix inverse() const;

  private:
    QR(std::pair<Matrix, Matrix> q_and_r, const Truncation &inner);

    const LDU<Number, levels> &regular_r() const;

    Truncation truncation;
    Matrix q_adjoint;
    Matrix triangular;
    std::optional<LDU<Number, levels>> r_solver;
  };
} // namespace mlqs::qs
