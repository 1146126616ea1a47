#include "solvers/peers/peers.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace mlqs::benchmark
{
  namespace
  {
    template <typename Number>
    class SineTransform
    {
    public:
      explicit SineTransform(const PeerMatrix<Number> &matrix)
          : grid(matrix.grid())
          , coupling(grid.nx)
          , inverse_pivots(grid.n_nodes())
          , line(grid.nx)
      {
        const int length = static_cast<int>(grid.nx);
        constexpr int parts = std::is_same_v<Number, double> ? 1 : 2;
        const fftw_r2r_kind kind = FFTW_RODFT00;
        auto *data = reinterpret_cast<double *>(line.data());
        plan.reset(fftw_plan_many_r2r(1, &length, parts, data, nullptr, parts, 1, data, nullptr,
                                      parts, 1, &kind, FFTW_ESTIMATE));

        std::vector<Number> scratch;
        const Number *const second_line = matrix.line(1, scratch);
        const auto stencil = [&](int dx, int dy)
        { return second_line[grid.place(dx, dy) * grid.nx + 1]; };
        std::vector<Number> diagonal(grid.nx);
        for (int wave = 0; wave < length; ++wave)
        {
          const double twice_cosine = 2 * std::cos(M_PI * (wave + 1) / (length + 1));
          const auto symbol = [&](int dy)
          { return stencil(0, dy) + twice_cosine * stencil(1, dy); };
          diagonal[wave] = symbol(0);
          coupling[wave] = symbol(1);
          inverse_pivots[wave] = 1. / diagonal[wave];
        }
        for (std::size_t node = grid.nx; node < grid.n_nodes();)
          for (std::size_t wave = 0; wave < grid.nx; ++wave, ++node)
            inverse_pivots[node] = 1. / (diagonal[wave] - coupling[wave] * coupling[wave] *
                                                              inverse_pivots[node - grid.nx]);
      }

      void apply(const Number *right_hand_side, Number *solution)
      {
        const std::size_t nx = grid.nx;
        const double scale = 0.5 / static_cast<double>(nx + 1);
        std::vector<Number> previous(nx);
        for (std::size_t first = 0; first < grid.n_nodes(); first += nx)
        {
          transform(right_hand_side + first);
          for (std::size_t wave = 0; wave < nx; ++wave)
            solution[first + wave] = previous[wave] =
                (scale * line[wave] - coupling[wave] * previous[wave]) *
                inverse_pivots[first + wave];
        }
        previous.assign(nx, Number());
        for (std::size_t first = grid.n_nodes(); first > 0;)
        {
          first -= nx;
          for (std::size_t wave = 0; wave < nx; ++wave)
            previous[wave] = solution[first + wave] -
                             coupling[wave] * inverse_pivots[first + wave] * previous[wave];
          transform(previous.data());
          std::copy(line.begin(), line.end(), solution + first);
        }
      }

    private:
      void transform(const Number *values)
      {
        std::copy_n(values, line.size(), line.begin());
        fftw_execute(plan.get());
      }

      detail::Grid grid;
      std::vector<Number> coupling;
      std::vector<Number> inverse_pivots;
      std::vector<Number> line;
      std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)> plan{nullptr, fftw_destroy_plan};
    };
  } // namespace

  template <typename Number>
  Inverse<Number> sine_transform(const PeerMatrix<Number> &matrix, const Options &)
  {
    return make_inverse<SineTransform<Number>>(matrix);
  }

  template Inverse<double> sine_transform(const PeerMatrix<double> &, const Options &);
  template Inverse<std::complex<double>> sine_transform(const PeerMatrix<std::complex<double>> &,
                                                        const Options &);
} // namespace mlqs::benchmark
