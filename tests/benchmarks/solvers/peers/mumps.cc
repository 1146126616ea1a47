#include "solvers/peers/peers.h"

#include <cmumps_c.h>
#include <dmumps_c.h>
#include <mpi.h>
#include <smumps_c.h>
#include <zmumps_c.h>

#include <algorithm>
#include <complex>
#include <stdexcept>

namespace mlqs::benchmark
{
  namespace
  {
    /// Factorises a matrix of `Number` in the arithmetic `Stored`, through that one's entry point.
    template <typename Number, typename Stored, typename Instance, void (*entry_point)(Instance *)>
    class Mumps
    {
    public:
      Mumps(const PeerMatrix<Number> &matrix, bool pivoting)
          : work(matrix.size())
      {
        instance.comm_fortran = MPI_Comm_c2f(MPI_COMM_SELF);
        instance.par = 1;
        instance.sym = !matrix.symmetric ? 0 : pivoting ? 2 : 1;
        run(Job::start);
        control(1) = control(2) = control(3) = control(4) = 0; // no output
        control(6) = control(8) = 0;                           // no matching, no scaling
        control(7) = 1;                                        // our ordering
        instance.cntl[0] = pivoting ? 1e-4 : 0;
        control(14) = 50; // room for delayed pivots, in percent

        std::vector<int> rows;
        std::vector<int> columns;
        std::vector<Stored> values;
        rows.reserve(matrix.capacity());
        columns.reserve(matrix.capacity());
        values.reserve(matrix.capacity());
        matrix.for_each_entry(
            [&](int row, int column, const Number &value)
            {
              if (matrix.symmetric && column > row)
                return;
              rows.push_back(row + 1);
              columns.push_back(column + 1);
              values.push_back(static_cast<Stored>(value));
            });

        std::vector<int> positions(matrix.size());
        int position = 0;
        for (const int node : nested_dissection(matrix.grid()))
          for (unsigned int component = 0; component < matrix.components; ++component)
            positions[node * matrix.components + component] = ++position;

        instance.n = position;
        instance.nnz = static_cast<MUMPS_INT8>(values.size());
        instance.irn = rows.data();
        instance.jcn = columns.data();
        instance.a = reinterpret_cast<decltype(instance.a)>(values.data());
        instance.perm_in = positions.data();
        instance.rhs = reinterpret_cast<decltype(instance.rhs)>(work.data());
        run(Job::analyse_and_factorize);
      }

      Mumps(const Mumps &) = delete;

      ~Mumps()
      {
        instance.job = static_cast<int>(Job::finish);
        entry_point(&instance);
      }

      void apply(const Number *right_hand_side, Number *solution)
      {
        std::transform(right_hand_side, right_hand_side + work.size(), work.begin(),
                       [](const Number &value) { return static_cast<Stored>(value); });
        run(Job::solve);
        std::copy(work.begin(), work.end(), solution);
      }

    private:
      enum class Job
      {
        finish = -2,
        start = -1,
        solve = 3,
        analyse_and_factorize = 4
      };

      void run(Job job)
      {
        instance.job = static_cast<int>(job);
        entry_point(&instance);
        if (instance.infog[0] < 0)
          throw std::runtime_error("MUMPS error " + std::to_string(instance.infog[0]));
      }

      /// ICNTL, numbered as in the manual.
      int &control(int number) { return instance.icntl[number - 1]; }

      Instance instance{};
      std::vector<Stored> work;
    };
  } // namespace

  template <typename Number>
  Inverse<Number> mumps(const PeerMatrix<Number> &matrix, const Options &options)
  {
    constexpr bool real = std::is_same_v<Number, double>;
    using Single = std::conditional_t<real, Mumps<Number, float, SMUMPS_STRUC_C, smumps_c>,
                                      Mumps<Number, std::complex<float>, CMUMPS_STRUC_C, cmumps_c>>;
    using Double = std::conditional_t<real, Mumps<Number, Number, DMUMPS_STRUC_C, dmumps_c>,
                                      Mumps<Number, Number, ZMUMPS_STRUC_C, zmumps_c>>;
    const bool pivoting = option(options, "pivoting", false);
    if (option(options, "single precision", false))
      return make_inverse<Single>(matrix, pivoting);
    return make_inverse<Double>(matrix, pivoting);
  }

  std::string mumps_version()
  {
    return MUMPS_VERSION;
  }

  template Inverse<double> mumps(const PeerMatrix<double> &, const Options &);
  template Inverse<std::complex<double>> mumps(const PeerMatrix<std::complex<double>> &,
                                               const Options &);
} // namespace mlqs::benchmark
