#include "qs/lapack.h"

#include <mlqs/exceptions.h>

#include <type_traits>

namespace
{
  using Complex = std::complex<double>;
  using Int = const int *;
  using Char = const char *;
  /// Fortran passes the length of each string after the other arguments.
  using Length = std::size_t;

  template <typename T>
  using Gemm = void(Char,
                    Char,
                    Int,
                    Int,
                    Int,
                    const T *,
                    const T *,
                    Int,
                    const T *,
                    Int,
                    const T *,
                    T *,
                    Int,
                    Length,
                    Length);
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
  template <typename T, typename... RealWork>
  using Gesvd = void(Char,
                     Char,
                     Int,
                     Int,
                     T *,
                     Int,
                     double *,
                     T *,
                     Int,
                     T *,
                     Int,
                     T *,
                     Int,
                     RealWork...,
                     int *,
                     Length,
                     Length);
} // namespace

extern "C"
{
  Gemm<double> dgemm_;
  Gemm<Complex> zgemm_;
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
  Gesvd<double> dgesvd_;
  Gesvd<Complex, double *> zgesvd_;
}

namespace mlqs::qs::detail
{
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

    template <typename T>
    T *workspace(int size)
    {
      thread_local std::vector<T> memory;
      if (memory.size() < static_cast<std::size_t>(size))
        memory.resize(size);
      return memory.data();
    }

    template <typename Number>
    std::pair<int, int> sizes(const DenseMatrix<Number> &a)
    {
      return {static_cast<int>(a.rows()), static_cast<int>(a.columns())};
    }
  } // namespace

  template <typename Number>
  void Lapack<Number>::add_product(Matrix &c, const Matrix &a, const Matrix &b)
  {
    const auto [m, n] = sizes(c);
    const int k = sizes(a).second;
    constexpr std::size_t cheaper_than_a_call = 100;
    if (c.size() * k > cheaper_than_a_call)
    {
      const Number one = 1;
      routine<Number>(dgemm_, zgemm_)("N", "N", &m, &n, &k, &one, a.begin(), &m, b.begin(), &k,
                                      &one, c.begin(), &m, 1, 1);
      return;
    }
    const Number *from_b = b.begin();
    for (Number *column = c.begin(), *end = c.end(); column != end; column += m)
      for (const Number *from_a = a.begin(), *a_end = a.end(); from_a != a_end; from_a += m)
      {
        const Number weight = *from_b++;
        for (int i = 0; i < m; ++i)
          column[i] += from_a[i] * weight;
      }
  }

  template <typename Number>
  auto Lapack<Number>::qr(Matrix a, bool complete) -> QR
  {
    const auto [m, n] = sizes(a);
    const int k = std::min(m, n), q_columns = complete ? m : k;
    QR result{Matrix(m, q_columns), Matrix(k, n)};
    if (result.q.size() == 0)
      return result;

    Number *reflectors = workspace<Number>(k + m + n), *work = reflectors + k;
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
  auto Lapack<Number>::svd(const Matrix &a) -> LeftSingularVectors
  {
    const auto [m, n] = sizes(a);
    const int k = std::min(m, n), work_size = 5 * (m + n), one = 1;
    LeftSingularVectors result{Matrix(m, k), std::vector<double>(k)};
    if (k == 0)
      return result;

    // The zgemv of OpenBLAS 0.3.21 reads one step past the end of a row, so both arrays are
    // followed by a spare column.
    Number *copy = workspace<Number>(m * (n + 1) + work_size + m), *work = copy + m * (n + 1);
    Number *u = result.vectors.begin();
    std::copy(a.begin(), a.end(), copy);
    int info = 0;
    const auto call = [&, m = m, n = n](auto *gesvd, auto... real_work)
    {
      gesvd("S", "N", &m, &n, copy, &m, result.values.data(), u, &m, nullptr, &one, work,
            &work_size, real_work..., &info, 1, 1);
    };
    if constexpr (std::is_same_v<Number, double>)
      call(dgesvd_);
    else
      call(zgesvd_, workspace<double>(5 * k));
    if (info != 0)
      throw Error("The singular value decomposition of a generator did not converge.");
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
      int *pivots = workspace<int>(n);
      routine<Number>(dgetrf_, zgetrf_)(&n, &n, a.begin(), &n, pivots, &info);
      if (info == 0)
        routine<Number>(dgetri_, zgetri_)(&n, a.begin(), &n, pivots, workspace<Number>(n + 1), &n,
                                          &info);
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
