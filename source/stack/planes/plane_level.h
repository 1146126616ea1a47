#pragma once

#include "stack/planes/interpolation.h"

#include <optional>

namespace mlqs::detail
{
  /// A vector on a range of planes. A line has an array for each unknown of a node, and lines of
  /// zeros lie between the planes, so that a stencil needs no special cases.
  template <typename Real>
  class PlaneVector
  {
  public:
    PlaneVector(const StackShape &shape, int components, Range planes)
        : line_step(components * shape.stride())
        , plane_size(shape.ny * line_step)
        , first_plane(planes.begin)
        , pages((planes.size() * (plane_size + line_step) + 3 * line_step) * sizeof(Real))
    {
    }

    Real *plane(std::size_t k) const
    {
      return reinterpret_cast<Real *>(pages.data()) + 2 * line_step +
             (k - first_plane) * (plane_size + line_step);
    }

    Real *line(std::size_t k, std::size_t j) const { return plane(k) + j * line_step; }

    std::size_t bytes() const { return pages.size(); }

    const std::size_t line_step;
    const std::size_t plane_size;

  private:
    std::size_t first_plane;
    Pages pages;
  };

  /// One level of the cycle across planes, for v_cycle(). All members are collective.
  template <typename Real>
  class PlaneLevel
  {
  public:
    /// Factorises the planes. `index` counts the levels from the finest. `buffers` has room for a
    /// plane for each thread. With a `whole_inverse` from solve_turned(), this level is the last.
    /// Throws SingularPivot on all ranks.
    PlaneLevel(StackOperator<Real> matrices,
               unsigned int index,
               const PlaneCycleSettings &settings,
               PlaneStorages<Real> &storages,
               const std::vector<Pages> &buffers,
               ApproximateInverse whole_inverse);

    bool is_coarsest() const { return !interpolation; }

    StackOperator<Real> coarse_operator(PlaneStorages<Real> &storages) const;

    void smooth_before();
    void restrict_residual(PlaneLevel &coarser);
    void add_correction(const PlaneLevel &coarser);
    void smooth_after();
    void solve_coarsest();

    unsigned int max_order() const;

    /// Of the factors and vectors.
    std::size_t bytes() const;

    const StackOperator<Real> system;
    const StackShape &shape;
    PlaneVector<Real> right_hand_side;
    PlaneVector<Real> solution;
    /// A line of them.
    const std::vector<Real> zeros;

    /// Makes the level act as its part of the transposed cycle.
    bool transposed = false;

  private:
    /// One pass of the smoother solves every second run of planes, plane after plane.
    struct Pass
    {
      std::size_t parity;
      bool upward;
    };

    void factorize(const FactorizationSettings &settings);
    void smooth(std::vector<Pass> passes);
    void solve_run(std::size_t run, const Pass &pass, unsigned int thread);
    void solve_plane(std::size_t k, unsigned int thread);
    void find_residual(std::size_t k, std::size_t j, Real *line) const;
    void update_ghosts();

    /// line = start + (line j of the weights) source, for each unknown of a node.
    void add_weighted(Real *line,
                      const Real *start,
                      const Real *weights,
                      std::size_t j,
                      const Real *source) const;

    /// Sends the neighbours source(k) for the first and last own plane, and returns source(k) for
    /// own planes and ghosts alike.
    std::function<const Real *(std::size_t)>
    with_ghosts(const std::function<const Real *(std::size_t)> &source);

    char &is_zero(std::size_t k) { return zero_planes[k + 1 - shape.planes.begin]; }
    bool is_zero(std::size_t k) const { return zero_planes[k + 1 - shape.planes.begin]; }

    const std::vector<Pages> &buffers;
    const ApproximateInverse whole_inverse;
    std::size_t run_length;
    std::vector<Pass> passes_before;
    std::vector<Pass> passes_after;
    std::vector<ApproximateInverse> factors;
    std::optional<Interpolation<Real>> interpolation;

    /// Of the dropped planes, by half their number.
    PlaneVector<Real> residual;
    /// What came from the rank below and from the rank above.
    PlaneVector<Real> received;
    std::unique_ptr<Halo> halo;
    bool ghosts_are_current = false;
    /// The planes of the solution that count as zero, whatever they hold.
    std::vector<char> zero_planes;
  };
} // namespace mlqs::detail
