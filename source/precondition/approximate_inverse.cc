#include "precondition/approximate_inverse.h"

#include <mlqs/factor/line_factorization.h>

#include "grid/work_vector.h"

namespace mlqs::detail
{
  template <typename Number>
  ApproximateInverse factorize(const StencilMatrix<Number> &matrix,
                               const FactorizationSettings &settings)
  {
    const auto factor = std::make_shared<const LineFactorization<Number>>(matrix, settings);
    const auto bind = [&factor](auto solve) -> LinearMap
    {
      return [factor, solve](const double *source, double *result)
      {
        ((*factor).*solve)(reinterpret_cast<const Number *>(source),
                           reinterpret_cast<Number *>(result));
      };
    };
    return {bind(&LineFactorization<Number>::solve),
            bind(&LineFactorization<Number>::solve_transposed), factor->max_order(),
            factor->memory_consumption()};
  }

  template ApproximateInverse factorize(const RealStencil &, const FactorizationSettings &);
  template ApproximateInverse factorize(const StencilMatrix<std::complex<double>> &,
                                        const FactorizationSettings &);

  ApproximateInverse factorize_mass(const RealStencil &mass, const FactorizationSettings &settings)
  {
    FactorizationSettings cheap;
    cheap.max_order = 2;
    cheap.weighting = Weighting::uniform;
    cheap.precision = settings.precision;
    cheap.n_threads = settings.n_threads;
    cheap.instruction_set = settings.instruction_set;
    return factorize(mass, cheap);
  }

  ApproximateInverse
  factored_schur_inverse(const ApproximateInverse &z, const LinearMap &mass, std::size_t size)
  {
    // Z is symmetric, so the real part of Z^H M Z v is that of Z M conj(Z v).
    const LinearMap apply = [solve = z.apply, mass, size](const double *source, double *result)
    {
      WorkVector pairs(2 * size);
      WorkVector part(size);
      for (std::size_t i = 0; i < size; ++i)
        pairs[2 * i] = source[i];
      solve(pairs.data(), pairs.data());
      for (const std::size_t p : {0, 1})
      {
        for (std::size_t i = 0; i < size; ++i)
          part[i] = p == 0 ? pairs[2 * i] : -pairs[2 * i + 1];
        mass(part.data(), result);
        for (std::size_t i = 0; i < size; ++i)
          pairs[2 * i + p] = result[i];
      }
      solve(pairs.data(), pairs.data());
      for (std::size_t i = 0; i < size; ++i)
        result[i] = pairs[2 * i];
    };
    return {apply, apply, z.max_order, z.bytes};
  }

  ApproximateInverse
  matching_schur_inverse(const ApproximateInverse &z, const LinearMap &mass, std::size_t size)
  {
    const LinearMap apply = [z, mass, size](const double *source, double *result)
    {
      WorkVector product(size);
      z.apply(source, result);
      mass(result, product.data());
      z.apply_transposed(product.data(), result);
    };
    return {apply, apply, z.max_order, z.bytes};
  }

  ApproximateInverse block_diagonal_inverse(const ApproximateInverse &mass_inverse,
                                            const ApproximateInverse &schur_inverse,
                                            double s,
                                            std::size_t size)
  {
    const LinearMap apply = [=](const double *source, double *result)
    {
      mass_inverse.apply(source, result);
      for (std::size_t i = 0; i < size; ++i)
        result[i] *= s * s;
      mass_inverse.apply(source + size, result + size);
      schur_inverse.apply(source + 2 * size, result + 2 * size);
    };
    return {apply, apply, schur_inverse.max_order, mass_inverse.bytes + schur_inverse.bytes};
  }
} // namespace mlqs::detail
