#include <mlqs/qs/factorizations.h>

#include "qs/blocks.h"
#include "qs/checks.h"
#include "qs/instantiate.h"

// At one level, the two sweeps of Eidelman and Gohberg (2002): A = V T with T block upper
// triangular, then T = U R. V and U are unitary, and the blocks of V, T and U are rectangular.
namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    /// V, whose adjoint annihilates the lower triangle of A from the bottom up.
    template <typename Number>
    Quasiseparable<Number> lower_unitary(const Quasiseparable<Number> &a)
    {
      std::vector<Generators<Number>> result(a.n_blocks());
      DenseMatrix<Number> later;
      for (std::size_t k = result.size(); k-- > 0;)
      {
        const Triangle<Number> &given = a.generators()[k].lower;
        auto [q, r] =
            Lapack<Number>::qr(stacked(given.left, product(later, given.transition)), true);
        const auto [top, bottom] = split_rows(q, given.left.rows());
        auto &[diagonal, lower, upper] = result[k];
        std::tie(lower.left, diagonal) = split_columns(top, r.rows());
        std::tie(lower.transition, lower.right) = split_columns(bottom, r.rows());
        upper = zero_triangle(diagonal);
        later = std::move(r);
      }
      return Quasiseparable<Number>(std::move(result));
    }

    /// U and R, from the diagonal blocks and the upper triangle of T.
    template <typename Number>
    std::pair<Quasiseparable<Number>, Quasiseparable<Number>>
    triangularize(const Quasiseparable<Number> &t)
    {
      std::vector<Generators<Number>> u(t.n_blocks()), r(t.n_blocks());
      DenseMatrix<Number> spare_rows;
      for (std::size_t k = 0; k < u.size(); ++k)
      {
        const Generators<Number> &given = t.generators()[k];
        const std::size_t size = given.diagonal.columns();
        auto [q, triangle] = Lapack<Number>::qr(
            stacked(product(spare_rows, given.upper.right), given.diagonal), true);

        const auto [top, bottom] = split_rows(q, spare_rows.rows());
        std::tie(u[k].upper.right, u[k].upper.transition) = split_columns(top, size);
        std::tie(u[k].diagonal, u[k].upper.left) = split_columns(bottom, size);
        u[k].lower = zero_triangle(u[k].diagonal);

        r[k] = {triangle, zero_triangle(triangle), given.upper};
        std::tie(r[k].upper.left, spare_rows) =
            split_rows(product(transposed(q), stacked(product(spare_rows, given.upper.transition),
                                                      given.upper.left)),
                       size);
      }
      return {Quasiseparable<Number>(std::move(u)), Quasiseparable<Number>(std::move(r))};
    }

    template <typename Number, int levels>
    std::pair<Quasiseparable<Number, levels>, Quasiseparable<Number, levels>>
    q_and_r(const Quasiseparable<Number, levels> &a, [[maybe_unused]] const Truncation &inner)
    {
      require_square_blocks(a);
      if constexpr (levels == 1)
      {
        const auto v = lower_unitary(a);
        auto [u, r] = triangularize(adjoint(v) * a);
        return {v * u, std::move(r)};
      }
      else
      {
        auto r = adjoint(cholesky(lower_product(adjoint(a), a, inner), inner));
        return {multiply(a, inverse(r, inner), inner), std::move(r)};
      }
    }

    /// At two levels a singular matrix has no Cholesky factor, so only one level needs this.
    template <typename Number, int levels>
    bool has_regular_diagonal([[maybe_unused]] const Quasiseparable<Number, levels> &r)
    {
      if constexpr (levels == 1)
      {
        const double noise = round_off(r.rows()) * magnitude(r);
        for (const auto &block : r.generators())
          for (std::size_t i = 0; i < block.diagonal.rows(); ++i)
            if (!(std::abs(block.diagonal(i, i)) > noise))
              return false;
      }
      return true;
    }
  } // namespace

  template <typename Number, int levels>
  QR<Number, levels>::QR(const Matrix &matrix, const Truncation &inner)
      : QR(q_and_r(matrix, inner), inner)
  {
  }

  template <typename Number, int levels>
  QR<Number, levels>::QR(std::pair<Matrix, Matrix> q_and_r, const Truncation &inner)
      : truncation(inner)
      , q_adjoint(adjoint(q_and_r.first))
      , triangular(std::move(q_and_r.second))
  {
    if (has_regular_diagonal(triangular))
      r_solver.emplace(triangular, inner);
  }

  template <typename Number, int levels>
  auto QR<Number, levels>::q() const -> Matrix
  {
    return adjoint(q_adjoint);
  }

  template <typename Number, int levels>
  std::vector<Number> QR<Number, levels>::solve(const std::vector<Number> &right_hand_side) const
  {
    return regular_r().solve(q_adjoint * right_hand_side);
  }

  template <typename Number, int levels>
  auto QR<Number, levels>::inverse() const -> Matrix
  {
    auto result = multiply(regular_r().inverse(), q_adjoint, truncation);
    return levels == 1 ? reduce(result) : std::move(result);
  }

  template <typename Number, int levels>
  const LDU<Number, levels> &QR<Number, levels>::regular_r() const
  {
    if (!r_solver)
      throw SingularPivot("The matrix is singular to working precision, or not finite.");
    return *r_solver;
  }

#define INSTANTIATE(Number, levels) template class QR<Number, levels>;
  MLQS_FOR_TWO_LEVELS(INSTANTIATE)
} // namespace mlqs::qs
