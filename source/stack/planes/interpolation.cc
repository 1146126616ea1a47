#include "stack/planes/interpolation.h"

#include "stack/planes/plane_solver.h"

#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {
    /// Finds the weights of one plane after another.
    template <typename Real>
    class WeightFinder
    {
    public:
      using Fields = std::array<const Real *, 3>;

      WeightFinder(const StackOperator<Real> &system,
                   const FactorizationSettings &settings,
                   PlaneStorage<Real> &storage)
          : system(system)
          , stiffness(system.stiffness())
          , shape(system.shape())
          , stride(shape.stride())
          , settings(settings)
          , storage(storage)
          , coupled(stride * shape.ny)
          , pulls{coupled, coupled, coupled}
          , diagonal(coupled)
      {
      }

      Fields of_kept_plane(std::size_t k)
      {
        if (!find_isolated_nodes(k))
          return {nullptr, storage.constant_field(1), nullptr};
        Real *const field = storage.make_field();
        std::copy(coupled.begin(), coupled.end(), field);
        return {nullptr, field, nullptr};
      }

      Fields of_dropped_plane(std::size_t k)
      {
        const bool is_last = k + 1 == shape.nz;
        const bool has_isolated_nodes = find_isolated_nodes(k);
        find_pulls(k);

        // Most planes of most problems need no solve, and then share their weights.
        if (!has_isolated_nodes && takes_about(below, 0.5) && (is_last || takes_about(above, 0.5)))
          return {storage.constant_field(0.5), nullptr,
                  is_last ? nullptr : storage.constant_field(0.5)};
        if (!has_isolated_nodes && is_last && takes_about(below, 1))
          return {storage.constant_field(1), nullptr, nullptr};
        return solve_for_weights(k, is_last);
      }

    private:
      /// What pulls at a node: the two neighbouring planes, and the ground, which is all that
      /// keeps its row from summing to zero, such as Dirichlet data, a penalty or a reaction.
      enum Side
      {
        below,
        ground,
        above
      };

      template <typename Action>
      void for_each_node(const Action &action) const
      {
        for (std::size_t j = 0; j < shape.ny; ++j)
          for (std::size_t i = 0; i < shape.nx; ++i)
            action(j * stride + i, j * shape.nx + i);
      }

      /// Sets `coupled` to 0 at nodes that have only a diagonal entry of K, else to 1. Returns
      /// whether there are any.
      bool find_isolated_nodes(std::size_t k)
      {
        bool found = false;
        for (std::size_t j = 0; j < shape.ny; ++j)
        {
          Real *const line = &coupled[j * stride];
          std::fill_n(line, shape.nx, Real(0));
          bool any_left = true;
          const auto note = [&](const PlaneBlock<Real> &block, int place)
          {
            if (!block || !any_left)
              return;
            const Real *const array = block.at(j, place);
            int n_left = 0;
            for (std::size_t i = 0; i < shape.nx; ++i)
            {
              line[i] = array[i] != 0 ? 1 : line[i];
              n_left += line[i] == 0;
            }
            any_left = n_left > 0;
          };
          for (std::size_t mass = 1; mass < system.matrices.size(); ++mass)
            note(system.matrices[mass].block(k, 0), centre);
          for (const bool of_transpose : {false, true})
            for (const int dz : {1, -1, 0})
              for (int place = 0; place < 9; ++place)
                if (dz != 0 || place != centre)
                  note(stiffness.block(k, dz, of_transpose),
                       (dz == 0 ? place : (place + centre) % 9));
          found |= any_left;
        }
        return found;
      }

      /// Sets `pulls` from the row sums of the symmetric part of K, and `diagonal` so that the
      /// rows of the plane's own block sum to the three pulls together.
      void find_pulls(std::size_t k)
      {
        const int n_sides = stiffness.symmetric ? 1 : 2;
        for (int dz = -1; dz <= 1; ++dz)
        {
          std::fill(pulls[dz + 1].begin(), pulls[dz + 1].end(), Real(0));
          for (int side = 0; side < n_sides && k + dz < shape.nz; ++side)
            for (std::size_t j = 0; j < shape.ny; ++j)
              LineKernels<Real>::add_row_sums(
                  &pulls[dz + 1][j * stride], Real(dz == 0 ? 1 : -1) / Real(n_sides),
                  stiffness.block(k, dz, side == 1).line(j), shape.padded());
        }

        for (std::size_t j = 0; j < shape.ny; ++j)
        {
          const Real *const own = stiffness.block(k, 0).at(j, centre);
          for (std::size_t i = 0, at = j * stride; i < shape.nx; ++i, ++at)
          {
            const Real noise = 4 * std::numeric_limits<Real>::epsilon() * std::abs(own[i]);
            const Real row_sum = pulls[ground][at];
            pulls[below][at] = std::max(pulls[below][at], noise);
            pulls[above][at] = k + 1 < shape.nz ? std::max(pulls[above][at], noise) : 0;
            const Real rest = row_sum - pulls[below][at] - pulls[above][at];
            pulls[ground][at] = rest > noise ? rest : 0;
            diagonal[at] = own[i] - row_sum;
          }
        }
        overlook_side_walls();
        for_each_node([&](std::size_t at, std::size_t) { diagonal[at] += total_pull(at); });
      }

      /// Dirichlet data around a plane pull its rim to the ground, but they hold the kept planes
      /// as well. Weights that fell off towards the rim would count them twice.
      void overlook_side_walls()
      {
        const auto follow = [&](std::size_t rim, std::size_t inner)
        {
          if (pulls[ground][rim] > 0 && coupled[inner] != 0)
            for (std::vector<Real> &pull : pulls)
              pull[rim] = pull[inner];
        };
        for (std::size_t j = 0; j < shape.ny && shape.nx > 2; ++j)
        {
          follow(j * stride, j * stride + 1);
          follow(j * stride + shape.nx - 1, j * stride + shape.nx - 2);
        }
        for (std::size_t i = 0; i < shape.nx && shape.ny > 2; ++i)
        {
          follow(i, stride + i);
          follow((shape.ny - 1) * stride + i, (shape.ny - 2) * stride + i);
        }
      }

      Real total_pull(std::size_t at) const
      {
        return pulls[below][at] + pulls[ground][at] + pulls[above][at];
      }

      /// Whether a side has about this share of the pull at every node. An error of 0.1 in a
      /// weight of a half adds 4% to the energy of what is interpolated.
      bool takes_about(Side side, Real share) const
      {
        int n_others = 0;
        for_each_node(
            [&](std::size_t at, std::size_t)
            {
              const Real total = total_pull(at);
              n_others += !(std::abs(pulls[side][at] - share * total) <= Real(0.1) * total);
            });
        return n_others == 0;
      }

      Fields solve_for_weights(std::size_t k, bool is_last)
      {
        const PlaneBlock<Real> own = stiffness.block(k, 0);
        const auto symmetric_part = [&](std::size_t j, int place, Real *array)
        {
          const Real *const row = own.at(j, place);
          const Real *const column = own.transposed().at(j, place);
          for (std::size_t i = 0; i < shape.nx; ++i)
            array[i] = place == centre ? diagonal[j * stride + i] : (row[i] + column[i]) / 2;
        };
        StackShape one_plane = shape;
        one_plane.planes = {};
        PlaneStorage<Real> scratch(one_plane);
        const ApproximateInverse inverse =
            factorize_block(shape, scratch.make_block(true, {}, symmetric_part), settings);

        std::array<std::vector<double>, 3> shares;
        for (const Side side : {below, ground, above})
        {
          std::vector<double> &share = shares[side];
          share.resize(shape.nx * shape.ny);
          for_each_node([&](std::size_t at, std::size_t node) { share[node] = pulls[side][at]; });
          inverse.apply(share.data(), share.data());
          // The square of a tiny weight would leave the range of single precision.
          for (double &part : share)
            part = part > 1e-6 ? part : 0;
        }

        // The three shares add up to one, but for the error of the factor.
        const std::array<Real *, 3> fields{storage.make_field(), nullptr,
                                           is_last ? nullptr : storage.make_field()};
        for_each_node(
            [&](std::size_t at, std::size_t node)
            {
              const double total = shares[below][node] + shares[ground][node] + shares[above][node];
              for (const Side side : {below, above})
                if (fields[side] && total > 0)
                  fields[side][at] = coupled[at] * static_cast<Real>(shares[side][node] / total);
            });
        return {fields[below], nullptr, fields[above]};
      }

      const StackOperator<Real> &system;
      const StackMatrix<Real> &stiffness;
      const StackShape &shape;
      const std::size_t stride;
      const FactorizationSettings &settings;
      PlaneStorage<Real> &storage;
      std::vector<Real> coupled;
      std::array<std::vector<Real>, 3> pulls;
      std::vector<Real> diagonal;
    };
  } // namespace

  template <typename Real>
  Interpolation<Real>::Interpolation(const StackOperator<Real> &system,
                                     const FactorizationSettings &settings,
                                     PlaneStorages<Real> &storages)
      : first_plane(system.shape().planes_and_ghosts().begin)
      , fields(system.shape().planes_and_ghosts().size())
  {
    const StackShape &shape = system.shape();
    const auto find = [&](Range part, unsigned int thread)
    {
      WeightFinder<Real> finder(system, settings, storages[thread]);
      for (std::size_t k = part.begin; k < part.end; ++k)
      {
        std::array<const Real *, 3> &result = fields[k - first_plane];
        if (k >= part.begin + 2 &&
            system.all([k](const auto &matrix) { return matrix.same_planes(k, k - 2); }))
          result = fields[k - 2 - first_plane];
        else if (k % 2 == 1)
          result = finder.of_dropped_plane(k);
        else if (shape.planes.contains(k))
          result = finder.of_kept_plane(k);
      }
    };
    shape.share_out(shape.planes_and_ghosts(), find);
  }

  template class Interpolation<float>;
  template class Interpolation<double>;
} // namespace mlqs::detail
