#pragma once

#include <mlqs/factor/settings.h>
#include <mlqs/stack/stencil_matrix_3d.h>

#include <memory>
#include <optional>

namespace mlqs
{
  /// What is left unset is chosen from a look at the matrix.
  struct MultigridSettings
  {
    /// The axis across the planes: 0, 1 or 2.
    std::optional<unsigned int> normal;

    /// The quasiseparable order of the finest planes' factors. Coarser planes get more.
    std::optional<unsigned int> order;

    /// How often each level is smoothed.
    std::optional<unsigned int> n_smoothing_steps;

    /// Of all that the cycle stores and computes.
    std::optional<Precision> precision;

    /// Keeps the cycle of a symmetric matrix symmetric, as the conjugate gradient method needs.
    /// Without it, a cycle is cheaper.
    bool keep_symmetry = true;

    unsigned int n_threads = 1;
  };

  /**
   * An approximate inverse for a grid in three dimensions, in linear time and memory: one V-cycle
   * that coarsens across the planes alone, and solves each plane with a LineFactorization.
   *
   * It suits diffusion, also with jumps and anisotropy, reaction and convection. A node without
   * an unknown has a diagonal entry, and no other in its row or its column.
   */
  class PlaneMultigrid
  {
  public:
    /**
     * Builds the levels from `matrix`, which is not needed afterwards.
     * @throws SingularPivot if a plane's pivot is singular or not finite.
     * @throws InvalidArgument if a setting is out of range.
     */
    explicit PlaneMultigrid(const StencilMatrix3D &matrix, const MultigridSettings &settings = {});
    PlaneMultigrid(PlaneMultigrid &&) noexcept;
    PlaneMultigrid &operator=(PlaneMultigrid &&) noexcept;
    ~PlaneMultigrid();

    /// Applies the cycle to `size()` numbers. The two arrays may be the same one. Calls from
    /// several threads take turns.
    void solve(const double *right_hand_side, double *solution) const;

    /// Like solve(), with the transpose of the cycle.
    void solve_transposed(const double *right_hand_side, double *solution) const;

    std::size_t size() const;

    /// The bytes of all levels.
    std::size_t memory_consumption() const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace mlqs
