// The term A grad u . grad v. It is symmetric and positive semidefinite.
#include "base/failures.h"
#include "base/text.h"
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  namespace
  {
    /// Cholesky's pivots are all positive.
    double is_indefinite(double xx, double xy, double xz, double yy, double yz, double zz)
    {
      const double second = yy - xy / xx * xy;
      const double mixed = yz - xy / xx * xz;
      const double third = zz - xz / xx * xz - mixed / second * mixed;
      return xx > 0 && second > 0 && third > 0 ? 0 : 1;
    }

    void
    check_definite(const std::vector<Formula> &entries, const Points &points, const PointTensor &a)
    {
      const bool is_scalar = entries.size() == 1;
      if (is_scalar && a[0][0].smallest() > 0)
        return;
      const auto bad = points.find(pointwise(is_indefinite, a[0][0], a[0][1], a[0][2], a[1][1],
                                             a[1][2], points.dimension == 3 ? a[2][2] : 1));
      if (!bad)
        return;

      std::vector<std::string> values;
      values.reserve(entries.size());
      for (const Formula &entry : entries)
        values.push_back(to_text(entry(points.data_position(*bad), points.time), 6));
      throw InputError(entries[0].origin().message(
          "the diffusion is not positive definite: it is " + join(values, "; ") + " at " +
          points.describe(*bad, entries[0]) + ", and " +
          (is_scalar               ? "must be above zero"
           : points.dimension == 2 ? "needs axx > 0 and axx * ayy > axy^2"
                                   : "needs three positive eigenvalues") +
          " everywhere"));
    }
  } // namespace

  void add_diffusion(const Case &problem, const Points &points, Integrand &integrand)
  {
    const std::vector<Formula> &entries = problem.equation.diffusion;
    PointTensor a;
    for (unsigned int i = 0, next = 0; i < points.dimension; ++i)
      for (unsigned int j = i; j < points.dimension; ++j)
        if (next < entries.size())
          a[i][j] = a[j][i] = points.evaluate(entries[next++]);
        else if (i == j)
          a[i][i] = a[0][0];
    check_definite(entries, points, a);

    for (unsigned int i = 0; i < points.dimension; ++i)
      for (unsigned int j = 0; j < points.dimension; ++j)
        integrand.matrix[i][j] += a[i][j];
  }
} // namespace mlqs::detail
