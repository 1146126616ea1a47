#include "stack/planes/upwinding.h"

#include <cmath>

namespace mlqs::detail
{
  template <typename Real>
  std::vector<Real>
  lacking_diffusion(const StackMatrix<Real> &stiffness, std::size_t k, int dz, std::size_t j)
  {
    const StackShape &shape = stiffness.shape;
    std::vector<Real> lacking(shape.nx);
    for (const int side : {-1, 1})
    {
      if (side == -dz || k + side >= shape.nz)
        continue;
      std::vector<Real> there(shape.padded()), back(shape.padded());
      LineKernels<Real>::add_row_sums(there.data(), 1, stiffness.block(k, side).line(j),
                                      shape.padded());
      LineKernels<Real>::add_row_sums(back.data(), 1, stiffness.block(k + side, -side).line(j),
                                      shape.padded());
      for (std::size_t i = 0; i < shape.nx; ++i)
      {
        const Real flow = std::abs(there[i] - back[i]) / 2;
        const Real diffusion = std::max(-(there[i] + back[i]) / 2, Real(0));
        lacking[i] += std::max(flow - diffusion, Real(0));
      }
    }
    return lacking;
  }

  template <typename Real>
  StackMatrix<Real> upwinded(const StackMatrix<Real> &stiffness, PlaneStorages<Real> &storages)
  {
    const StackShape &shape = stiffness.shape;
    StackMatrix<Real> result(shape, false);
    const auto add_to_planes = [&](Range part, unsigned int thread)
    {
      const auto rewrite = [&](PlaneBlock<Real> &latest, std::size_t k, int dz)
      {
        const auto fill = [&](std::size_t j, int place, Real *array)
        {
          std::copy_n(stiffness.block(k, dz).at(j, place), shape.nx, array);
          if (place != centre)
            return;
          const std::vector<Real> lacking = lacking_diffusion(stiffness, k, dz, j);
          for (std::size_t i = 0; i < shape.nx; ++i)
            array[i] += dz == 0 ? lacking[i] : -lacking[i];
        };
        latest = storages[thread].make_block(false, latest, fill);
      };

      typename StackMatrix<Real>::Layer latest;
      const bool from_below = part.begin == shape.planes.begin && part.begin > 0;
      for (std::size_t k = part.begin - from_below; k < part.end; ++k)
      {
        const bool repeats = k > part.begin && stiffness.same_planes(k, k - 1);
        if (!repeats && part.contains(k))
          rewrite(latest.own, k, 0);
        if (k + 1 == shape.nz)
          latest.up = latest.down = {};
        else if (!repeats)
        {
          rewrite(latest.up, k, 1);
          rewrite(latest.down, k + 1, -1);
        }
        result.layer(k) = latest;
      }
    };
    shape.share_out(shape.planes, add_to_planes);
    return result;
  }

  template std::vector<float>
  lacking_diffusion(const StackMatrix<float> &, std::size_t, int, std::size_t);
  template std::vector<double>
  lacking_diffusion(const StackMatrix<double> &, std::size_t, int, std::size_t);
  template StackMatrix<float> upwinded(const StackMatrix<float> &, PlaneStorages<float> &);
  template StackMatrix<double> upwinded(const StackMatrix<double> &, PlaneStorages<double> &);
} // namespace mlqs::detail
