// Some ranks that diagonalise together, with ScaLAPACK. Each may have its part of a matrix. Or else
// one of them, the leader, has the matrices and gets the eigenvectors, and the others assist it,
// matrix after matrix, until it dismisses them.
#pragma once

#include <array>

#include "mpi/collectives.hpp"

namespace blochwork::mpi {

class Team {
 public:
  // Every rank of the world calls this, and those with one number form a team.
  explicit Team(int number);

  // See TeamSolver.
  int solveDealt(int order, int planes, int run, double* own, double* values);

  // The leader's side.
  int solve(int order, int planes, double* matrix, double* values);
  void dismiss();

  // The leader is a place in the team. Returns the number of matrices.
  int assist(int leader);

  int size() const { return rows_ * columns_; }
  int leastOrder() const { return 2 * std::max(rows_, columns_); }

 private:
  // An order of zero dismisses.
  struct Order {
    int order, planes;
  };
  // The rows and the columns of the matrix that one member holds.
  struct Part {
    std::vector<size_t> rows, columns;
  };

  Order announce(int leader, Order order);
  int blockSize(int order) const;
  Part partOf(int member, int order) const;
  std::array<int, 9> layoutOf(int order) const;
  int solveTogether(int leader, Order order, double* matrix, double* values);
  int solveParts(Order order, std::vector<double>& part, double* values) const;

  MPI_Comm group_;
  int place_, rows_, columns_;
  int context_, inOneRow_;  // BLACS's names for the grid, and for all members side by side
};

}  // namespace blochwork::mpi
