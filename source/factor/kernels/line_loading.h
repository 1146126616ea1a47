#pragma once

#include "factor/kernels/schur_complement.h"

// Brings the rows of a line into the lanes, scaled so that their largest entries are near one.
namespace mlqs::detail::MLQS_KERNELS
{
  /// Loads the couplings that lie `line_offset` away in the stencil, for the first `n_offsets` of
  /// the previous, own and next node. If `transposed`, it reads them from the other node's row.
  template <int c, typename P>
  void load_band(const Band<P> &band,
                 const LineLayout &layout,
                 const LineRows &rows,
                 int line_offset,
                 int n_offsets,
                 bool transposed)
  {
    using Real = typename P::Real;
    constexpr std::ptrdiff_t entry_size = P::n_parts;
    constexpr std::ptrdiff_t node_size = entry_size * 9 * c * c;
    const int m = band.first.n_rows;
    const std::ptrdiff_t lane_size = node_size * layout.nodes_per_block * layout.blocks_per_lane;
    const double factor = rows.reference_scale * rows.reference_scale;
    for (int k = 0; k < layout.blocks_per_lane; ++k)
      band[k]
          .columns(0, n_offsets * c)
          .for_each(
              [=](P &entry, int i, int j)
              {
                const int offset = j / c - 1;
                const int node = (k * m + i) / c + (transposed ? offset : 0);
                const int place = 4 + line_offset + (transposed ? -offset : offset) * rows.along;
                const int within = transposed ? j % c * c + i % c : i % c * c + j % c;
                const double *source =
                    rows.coefficients + node * node_size + (place * c * c + within) * entry_size;
                for (int p = 0; p < P::n_parts; ++p)
                  entry.part[p] = typename P::Part(
                      [=](auto lane)
                      { return static_cast<Real>(source[int(lane) * lane_size + p] * factor); });
              });
  }

  /// Raises largest[p][q] to the size of the couplings of a node's unknown p to unknowns q.
  template <int c, typename P>
  void note_largest(typename P::Part (&largest)[c][c], const Matrix<P> &node_rows)
  {
    node_rows.for_each(
        [&largest](const P &entry, int p, int j)
        {
          for (const auto &part : entry.part)
            largest[p][j % c] = max(largest[p][j % c], abs(part));
        });
  }

  /// Sets `sizes` so that the couplings, divided by the roots of the two sizes, are at most near
  /// one.
  template <typename Part>
  void equilibrate(Part (&sizes)[1], const Part (&largest)[1][1])
  {
    sizes[0] = largest[0][0];
  }

  template <typename Part>
  void equilibrate(Part (&sizes)[2], const Part (&largest)[2][2])
  {
    using Real = typename Part::value_type;
    const Part mixed = max(largest[0][1], largest[1][0]);
    for (int p = 0; p < 2; ++p)
    {
      // If the other unknown is held by its own diagonal, this one is measured by its complement.
      Part share = mixed / largest[1 - p][1 - p];
      where(!(share < Real(1)), share) = Real(1);
      sizes[p] = max(largest[p][p], mixed * share);
    }
  }

  /// Fills the two columns of `scales` with each unknown's scale factor and its reciprocal.
  template <int c, typename P>
  void choose_scales(const Matrices<P> &scales,
                     const Band<P> &own,
                     const Band<P> (&couplings)[2][2],
                     int n_neighbours,
                     int n_blocks)
  {
    using Part = typename P::Part;
    using Real = typename P::Real;
    for (int k = 0; k < n_blocks; ++k)
      for (int i = 0; i < scales.first.n_rows; i += c)
      {
        Part largest[c][c] = {};
        note_largest<c>(largest, own[k].block(i, 0, c, 2 * c));
        for (int n = 0; n < n_neighbours; ++n)
          note_largest<c>(largest, couplings[n][0][k].rows(i, c));
        Part sizes[c];
        equilibrate(sizes, largest);
        for (int p = 0; p < c; ++p)
        {
          where(sizes[p] == Real(0), sizes[p]) = Real(1);
          const Part root = sqrt(sizes[p]);
          scales[k](i + p, 0) = P::from_real(Real(1) / root);
          scales[k](i + p, 1) = P::from_real(root);
        }
      }
  }

  template <int c, typename P>
  void scale_band(const Band<P> &band,
                  int n_offsets,
                  const Matrices<P> &row_scales,
                  const Matrices<P> &column_scales,
                  int n_blocks,
                  Workspace<P> workspace)
  {
    const int m = band.first.n_rows;
    const Matrix<P> window = workspace.matrix(m + 2 * c, 1);
    for (int k = 0; k < n_blocks; ++k)
    {
      assign_neighbour(window.rows(0, c), column_scales.block(m - c, 0, c, 1), k, -1, n_blocks);
      window.rows(c, m).assign(column_scales[k]);
      assign_neighbour(window.last_rows(c), column_scales.block(0, 0, c, 1), k, 1, n_blocks);
      band[k]
          .columns(0, n_offsets * c)
          .for_each([window, scales = row_scales[k]](P &entry, int i, int j)
                    { entry = entry * (scales(i, 0).part[0] * window(i / c * c + j, 0).part[0]); });
    }
  }
} // namespace mlqs::detail::MLQS_KERNELS
