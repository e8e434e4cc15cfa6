// A way to diagonalise with the help of other workers. The MPI addon supplies it, and this is all
// that the two addons share, so no exception and no container crosses it.
#pragma once

namespace blochwork {

struct TeamSolver {
  // Takes a Hermitian matrix by columns, real if there is one plane and complex if there are two,
  // and leaves its eigenvectors there. Returns ScaLAPACK's `info`.
  int (*solve)(void* team, int order, int planes, double* matrix, double* values) noexcept;
  // The same, called by every member with its own columns. They are dealt `run` at a time.
  int (*solveDealt)(void* team, int order, int planes, int run, double* own,
                    double* values) noexcept;
  void* team;
  // A smaller matrix would leave some worker without a row.
  int leastOrder;
};

}  // namespace blochwork
