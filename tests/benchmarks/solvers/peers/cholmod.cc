#include "solvers/peers/peers.h"

#include <cholmod.h>

#include <stdexcept>

namespace mlqs::benchmark
{
  namespace
  {
    class Cholmod
    {
    public:
      Cholmod(const PeerMatrix<double> &matrix, bool supernodal_solves)
          : size(matrix.size())
      {
        cholmod_start(&common);
        common.nmethods = 1;
        common.method[0].ordering = CHOLMOD_GIVEN;
        common.final_asis = supernodal_solves ? 1 : 0;
        common.final_super = 0;
        common.final_resymbol = 1;

        // The rows of the lower triangle are the columns of the upper.
        cholmod_sparse *upper =
            cholmod_allocate_sparse(size, size, matrix.capacity(), 1, 1, 1, CHOLMOD_REAL, &common);
        matrix.write_compressed_rows(static_cast<int *>(upper->p), static_cast<int *>(upper->i),
                                     static_cast<double *>(upper->x), true);
        factor =
            cholmod_analyze_p(upper, nested_dissection(matrix.grid()).data(), nullptr, 0, &common);
        cholmod_factorize(upper, factor, &common);
        cholmod_free_sparse(&upper, &common);
        if (common.status != CHOLMOD_OK)
          throw std::runtime_error("CHOLMOD status " + std::to_string(common.status));
      }

      Cholmod(const Cholmod &) = delete;

      ~Cholmod()
      {
        for (cholmod_dense *&array : arrays)
          cholmod_free_dense(&array, &common);
        cholmod_free_factor(&factor, &common);
        cholmod_finish(&common);
      }

      void apply(const double *right_hand_side, double *solution)
      {
        cholmod_dense given{size,
                            1,
                            size,
                            size,
                            const_cast<double *>(right_hand_side),
                            nullptr,
                            CHOLMOD_REAL,
                            CHOLMOD_DOUBLE};
        cholmod_solve2(CHOLMOD_A, factor, &given, nullptr, &arrays[0], nullptr, &arrays[1],
                       &arrays[2], &common);
        std::copy_n(static_cast<const double *>(arrays[0]->x), size, solution);
      }

    private:
      const std::size_t size;
      cholmod_common common{};
      cholmod_factor *factor = nullptr;
      /// The solution and two workspaces, which are kept from solve to solve.
      cholmod_dense *arrays[3] = {};
    };
  } // namespace

  Inverse<double> cholmod(const PeerMatrix<double> &matrix, const Options &options)
  {
    if (!matrix.symmetric)
      throw std::invalid_argument("CHOLMOD needs a symmetric matrix");
    return make_inverse<Cholmod>(matrix, option(options, "supernodal solves", true));
  }

  std::string cholmod_version()
  {
    return std::to_string(CHOLMOD_MAIN_VERSION) + "." + std::to_string(CHOLMOD_SUB_VERSION);
  }
} // namespace mlqs::benchmark
