#include "qs/lapack.h"

#include <mlqs/exceptions.h>

#include "base/block_cache.h"

#include <type_traits>

namespace
{
  using Complex = std::complex<double>;
  using Int = const int *;
  using Char = const char *;
  /// Fortran passes the length of each string after the other arguments.
  using Length = std::size_t;

  template <typename T>
  using Geqr2 = void(Int, Int, T *, Int, T *, T *, int *);
  template <typename T>
  using Org2r = void(Int, Int, Int, T *, Int, const T *, T *, int *);
  template <typename T>
  using Getrf = void(Int, Int, T *, Int, int *, int *);
  template <typename T>
  using Getri = void(Int, T *, Int, Int, T *, Int, int *);
  template <typename T>
  using Potrf = void(Char, Int, T *, Int, int *, Length);
} // namespace

extern "C"
{
  Geqr2<double> dgeqr2_;
  Geqr2<Complex> zgeqr2_;
  Org2r<double> dorg2r_;
  Org2r<Complex> zung2r_;
  Getrf<double> dgetrf_;
  Getrf<Complex> zgetrf_;
  Getri<double> dgetri_;
  Getri<Complex> zgetri_;
  Potrf<double> dpotrf_;
  Potrf<Complex> zpotrf_;
}

namespace mlqs::qs::detail
{
  using mlqs::detail::ScratchArray;

  namespace
  {
    template <typename Number, typename RealRoutine, typename ComplexRoutine>
    constexpr auto routine(RealRoutine *real, ComplexRoutine *complex)
    {
      if constexpr (std::is_same_v<Number, double>)
        return real;
      else
        return complex;
    }

    template <typename Number>
    std::pair<int, int> sizes(const DenseMatrix<Number> &a)
    {
      return {static_cast<int>(a.rows()), static_cast<int>(a.columns())};
    }
  } // namespace

  template <typename Number>
  auto Lapack<Number>::qr(Matrix a, bool complete) -> QR
  {
    const auto [m, n] = sizes(a);
    const int k = std::min(m, n), q_columns = complete ? m : k;
    QR result{Matrix(m, q_columns), Matrix(k, n)};
    if (result.q.size() == 0)
      return result;

    const ScratchArray<Number> space(k + m + n);
    Number *reflectors = space.data(), *work = reflectors + k;
    int info = 0;
    routine<Number>(dgeqr2_, zgeqr2_)(&m, &n, a.begin(), &m, reflectors, work, &info);
    for (int j = 0; j < n; ++j)
      std::copy_n(&a(0, j), std::min(j + 1, k), &result.r(0, j));
    std::copy_n(a.begin(), m * k, result.q.begin());
    routine<Number>(dorg2r_, zung2r_)(&m, &q_columns, &k, result.q.begin(), &m, reflectors, work,
                                      &info);
    return result;
  }

  template <typename Number>
  auto Lapack<Number>::inverse(Matrix a) -> Matrix
  {
    const int n = sizes(a).first;
    int info = 0;
    if (n == 1 && a(0, 0) != Number(0))
      a(0, 0) = 1. / a(0, 0);
    else if (n > 0)
    {
      const ScratchArray<int> space(n);
      int *pivots = space.data();
      routine<Number>(dgetrf_, zgetrf_)(&n, &n, a.begin(), &n, pivots, &info);
      if (info == 0)
        routine<Number>(dgetri_, zgetri_)(&n, a.begin(), &n, pivots,
                                          ScratchArray<Number>(n + 1).data(), &n, &info);
    }
    if (info != 0)
      throw SingularPivot("The pivot is singular.");
    return a;
  }

  template <typename Number>
  auto Lapack<Number>::cholesky(Matrix a) -> Matrix
  {
    const int n = sizes(a).first;
    int info = 0;
    if (n == 1 && std::real(a(0, 0)) > 0)
      a(0, 0) = std::sqrt(std::real(a(0, 0)));
    else if (n > 0)
      routine<Number>(dpotrf_, zpotrf_)("L", &n, a.begin(), &n, &info, 1);
    if (info != 0)
      throw SingularPivot("The pivot is not positive definite.");
    for (int j = 1; j < n; ++j)
      std::fill_n(&a(0, j), j, Number(0));
    return a;
  }

  template struct Lapack<double>;
  template struct Lapack<Complex>;
} // namespace mlqs::qs::detail
