#include "stack/planes/gathered_level.h"

#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    /// The numbers of all ranks, one after another.
    template <typename Number>
    std::vector<Number> gather(const Ranks &ranks, const std::vector<Number> &own)
    {
      std::vector<Number> all;
      for (const std::string &bytes :
           ranks.gather({reinterpret_cast<const char *>(own.data()), own.size() * sizeof(Number)}))
        if (const std::size_t count = bytes.size() / sizeof(Number); count > 0)
        {
          all.resize(all.size() + count);
          std::memcpy(&all[all.size() - count], bytes.data(), bytes.size());
        }
      return all;
    }

    /// A copy with the rows of all ranks. It goes plane by plane, to keep the messages short.
    template <typename Real>
    SharedMatrix gather(const StackMatrix<Real> &matrix)
    {
      const StackShape &shape = matrix.shape;
      const auto whole = std::make_shared<GridMatrix>(
          Grid({shape.nx, shape.ny}, shape.nz, {0, shape.nz}), matrix.symmetric);
      GridMatrix::Writer writer(*whole, shape.ny);
      const std::size_t size = whole->line_size();
      for (std::size_t k = 0; k < shape.nz; ++k)
      {
        std::vector<Real> rows(shape.planes.contains(k) ? shape.ny * size : 0);
        for (int dz = -1; dz <= 1 && !rows.empty(); ++dz)
          for (std::size_t j = 0; j < shape.ny && k + dz < shape.nz; ++j)
            for (int place = 0; place < 9; ++place)
              std::copy_n(matrix.block(k, dz).at(j, place), shape.nx,
                          &rows[j * size + (9 * dz + 9 + place) * shape.nx]);
        rows = gather(*shape.ranks, rows);
        for (std::size_t j = 0; j < shape.ny; ++j)
        {
          const Real *const line = rows.data() + j * size;
          writer.write(k * shape.ny + j, std::vector<double>(line, line + size).data());
        }
      }
      return whole;
    }
  } // namespace

  template <typename Real>
  ApproximateInverse solve_turned(const StackOperator<Real> &system,
                                  const PlaneCycleSettings &settings)
  {
    return make_plane_cycle({gather(system.stiffness()), gather(system.observation_mass()),
                             gather(system.control_mass())},
                            CycleKind::coupled, 1, settings);
  }

  template <typename Real>
  void apply_gathered(const LinearMap &inverse,
                      const StackShape &shape,
                      const PlaneVector<Real> &source,
                      const PlaneVector<Real> &result)
  {
    const auto stride = static_cast<std::ptrdiff_t>(shape.stride());
    const std::size_t size = 2 * shape.nx;
    const std::size_t first_line = shape.planes.begin * shape.ny;
    const std::size_t end_line = shape.planes.end * shape.ny;
    std::vector<double> numbers((end_line - first_line) * size);
    for (std::size_t line = first_line; line < end_line; ++line)
      LineKernels<Real>::join(&numbers[(line - first_line) * size],
                              source.line(line / shape.ny, line % shape.ny), stride, 2, 1,
                              shape.nx);
    numbers = gather(*shape.ranks, numbers);
    inverse(numbers.data(), numbers.data());
    const std::vector<Real> zeros(result.line_step);
    for (std::size_t line = first_line; line < end_line; ++line)
      LineKernels<Real>::split(result.line(line / shape.ny, line % shape.ny), zeros.data(), stride,
                               &numbers[line * size], 2, 1, shape.nx);
  }

  template ApproximateInverse solve_turned(const StackOperator<float> &,
                                           const PlaneCycleSettings &);
  template ApproximateInverse solve_turned(const StackOperator<double> &,
                                           const PlaneCycleSettings &);
  template void apply_gathered(const LinearMap &,
                               const StackShape &,
                               const PlaneVector<float> &,
                               const PlaneVector<float> &);
  template void apply_gathered(const LinearMap &,
                               const StackShape &,
                               const PlaneVector<double> &,
                               const PlaneVector<double> &);
} // namespace mlqs::detail
