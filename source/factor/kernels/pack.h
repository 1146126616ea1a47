#pragma once

#include <experimental/simd>

// The kernels are scalar algorithms on packs: each SIMD lane works on its own stretch of a line.
namespace mlqs::detail::MLQS_KERNELS
{
  namespace stdx = std::experimental;

#ifdef MLQS_PLAIN_KERNELS
  template <typename Real>
  using Lanes = stdx::simd<Real, stdx::simd_abi::scalar>;
#else
  template <typename Real>
  using Lanes = stdx::native_simd<Real>;
#endif

  template <int distance, typename Part, std::size_t... lane>
  [[gnu::always_inline]] inline Part shift_lanes(const Part &part, std::index_sequence<lane...>)
  {
    // A vector of the compiler's own, which turns this into one shuffle.
    using Real = typename Part::value_type;
    using Vector [[gnu::vector_size(sizeof(Part))]] = Real;
    constexpr std::size_t n = sizeof...(lane);
    Vector from;
    part.copy_to(reinterpret_cast<Real *>(&from), stdx::element_aligned);
    const Vector to{(lane - distance < n ? from[(lane - distance) % n] : Real(0))...};
    return Part(reinterpret_cast<const Real *>(&to), stdx::element_aligned);
  }

  /// One real or complex number in every lane.
  template <typename RealType, bool complex>
  struct Pack
  {
    using Real = RealType;
    using Part = Lanes<Real>;
    using Mask = typename Part::mask_type;
    static constexpr bool is_complex = complex;
    static constexpr int n_parts = complex ? 2 : 1;
    static constexpr int n_lanes = static_cast<int>(Part::size());
    /// The doubling steps that it takes to cross all lanes.
    static constexpr int n_levels = __builtin_ctz(n_lanes);

    /// The real part, then the imaginary part.
    Part part[n_parts];

    static Pack from_real(const Part &value)
    {
      Pack result;
      result.part[0] = value;
      if constexpr (complex)
        result.part[1] = Real(0);
      return result;
    }

    static Pack zero() { return from_real(Real(0)); }

    static Pack one() { return from_real(Real(1)); }

    /// The pack's numbers, lane by lane and part after part.
    Real *numbers() { return reinterpret_cast<Real *>(part); }
    const Real *numbers() const { return reinterpret_cast<const Real *>(part); }

    Pack &operator+=(const Pack &other)
    {
      for (int p = 0; p < n_parts; ++p)
        part[p] += other.part[p];
      return *this;
    }

    Pack &operator-=(const Pack &other)
    {
      for (int p = 0; p < n_parts; ++p)
        part[p] -= other.part[p];
      return *this;
    }

    /// Adds a b, or subtracts it, in fused operations.
    template <bool subtract = false>
    [[gnu::always_inline]] void accumulate(const Pack &a, const Pack &b)
    {
      fuse<subtract>(part[0], a.part[0], b.part[0]);
      if constexpr (complex)
      {
        fuse<subtract>(part[1], a.part[0], b.part[1]);
        fuse<!subtract>(part[0], a.part[1], b.part[1]);
        fuse<subtract>(part[1], a.part[1], b.part[0]);
      }
    }

    template <bool subtract>
    [[gnu::always_inline]] static void fuse(Part &sum, const Part &x, const Part &y)
    {
      sum = subtract ? sum - x * y : sum + x * y;
    }

    friend Pack operator*(const Pack &a, const Pack &b)
    {
      if constexpr (complex)
        return {{a.part[0] * b.part[0] - a.part[1] * b.part[1],
                 a.part[0] * b.part[1] + a.part[1] * b.part[0]}};
      else
        return {{a.part[0] * b.part[0]}};
    }

    friend Pack operator*(Pack a, const Part &factor)
    {
      for (int p = 0; p < n_parts; ++p)
        a.part[p] *= factor;
      return a;
    }

    Pack operator-() const { return *this * Part(Real(-1)); }

    /// Like LaneShift, in registers.
    template <int distance>
    [[gnu::always_inline]] Pack shifted() const
    {
      Pack result;
#pragma GCC unroll 2
      for (int p = 0; p < n_parts; ++p)
        result.part[p] = shift_lanes<distance>(part[p], std::make_index_sequence<n_lanes>());
      return result;
    }

    Pack conjugate() const
    {
      Pack result = *this;
      if constexpr (complex)
        result.part[1] = -part[1];
      return result;
    }

    Part squared_modulus() const
    {
      if constexpr (complex)
        return part[0] * part[0] + part[1] * part[1];
      else
        return part[0] * part[0];
    }

    Pack reciprocal() const
    {
      if constexpr (complex)
        return conjugate() * (Real(1) / squared_modulus());
      else
        return from_real(Real(1) / part[0]);
    }

    [[gnu::always_inline]] void assign_where(const Mask &mask, const Pack &other)
    {
      for (int p = 0; p < n_parts; ++p)
        where(mask, part[p]) = other.part[p];
    }
  };

  /// Moves numbers `distance` lanes up, or down if negative. Zeros enter at the open end.
  template <typename P>
  class LaneShift
  {
  public:
    explicit LaneShift(int distance)
        : distance(distance)
    {
      using Real = typename P::Real;
      const typename P::Part origin =
          typename P::Part([](auto lane) { return static_cast<Real>(int(lane)); }) - Real(distance);
      outside = origin < Real(0) || origin >= Real(P::n_lanes);
    }

    /// `source` must lie in a Workspace, whose margins make the unaligned load safe.
    [[gnu::always_inline]] P operator()(const P &source) const
    {
      P result;
      for (int p = 0; p < P::n_parts; ++p)
      {
        result.part[p].copy_from(source.numbers() + p * P::n_lanes - distance,
                                 stdx::element_aligned);
        where(outside, result.part[p]) = typename P::Real(0);
      }
      return result;
    }

  private:
    int distance;
    typename P::Mask outside;
  };
} // namespace mlqs::detail::MLQS_KERNELS
