#include "mpi/team.hpp"

#include <algorithm>
#include <cmath>

#include "mpi/scalapack.hpp"

namespace blochwork::mpi {
namespace {

// The indices that fall to one of `count` owners, when blocks are dealt round.
std::vector<size_t> dealt(int order, int block, int owner, int count) {
  std::vector<size_t> indices;
  for (int index = 0; index < order; ++index) {
    if (index / block % count == owner) indices.push_back(index);
  }
  return indices;
}

void send(std::span<double> values, int to, MPI_Comm group) {
  inPieces(values, kMostCount,
           [&](double* piece, int count) { MPI_Send(piece, count, MPI_DOUBLE, to, 0, group); });
}

void receive(std::span<double> values, int from, MPI_Comm group) {
  inPieces(values, kMostCount, [&](double* piece, int count) {
    MPI_Recv(piece, count, MPI_DOUBLE, from, 0, group, MPI_STATUS_IGNORE);
  });
}

}  // namespace

Team::Team(int number) {
  MPI_Comm_split(MPI_COMM_WORLD, number, rankIn(MPI_COMM_WORLD), &group_);
  place_ = rankIn(group_);
  const int count = sizeOf(group_);
  // The grid is as square as the number of members allows.
  rows_ = static_cast<int>(std::sqrt(count));
  while (count % rows_ != 0) --rows_;
  columns_ = count / rows_;
  context_ = Csys2blacs_handle(group_);
  Cblacs_gridinit(&context_, "Row", rows_, columns_);
  inOneRow_ = Csys2blacs_handle(group_);
  Cblacs_gridinit(&inOneRow_, "Row", 1, count);
}

int Team::solveDealt(int order, int planes, int run, double* own, double* values) {
  const std::array inRuns{1, inOneRow_, order, order, order, run, 0, 0, order};
  const auto inBlocks = layoutOf(order);
  const auto move = planes == 1 ? Cpdgemr2d : Cpzgemr2d;
  const auto [rows, columns] = partOf(place_, order);
  std::vector<double> part(planes * rows.size() * columns.size());
  move(order, order, own, 1, 1, inRuns.data(), part.data(), 1, 1, inBlocks.data(), inOneRow_);
  const int info = solveParts({order, planes}, part, values);
  move(order, order, part.data(), 1, 1, inBlocks.data(), own, 1, 1, inRuns.data(), inOneRow_);
  return info;
}

int Team::solve(int order, int planes, double* matrix, double* values) {
  return solveTogether(place_, announce(place_, {order, planes}), matrix, values);
}

void Team::dismiss() { announce(place_, {0, 0}); }

int Team::assist(int leader) {
  for (int count = 0;; ++count) {
    const Order order = announce(leader, {});
    if (order.order == 0) return count;
    std::vector<double> values(order.order);
    solveTogether(leader, order, nullptr, values.data());
  }
}

Team::Order Team::announce(int leader, Order order) {
  std::array message{order.order, order.planes};
  MPI_Request request;
  MPI_Ibcast(message.data(), message.size(), MPI_INT, leader, group_, &request);
  await(request);
  return {message[0], message[1]};
}

int Team::blockSize(int order) const {
  return std::clamp(order / std::max(rows_, columns_), 2, 48);
}

Team::Part Team::partOf(int member, int order) const {
  return {dealt(order, blockSize(order), member / columns_, rows_),
          dealt(order, blockSize(order), member % columns_, columns_)};
}

std::array<int, 9> Team::layoutOf(int order) const {
  const int block = blockSize(order), leading = std::max<int>(partOf(place_, order).rows.size(), 1);
  return {1, context_, order, order, block, block, 0, 0, leading};
}

int Team::solveTogether(int leader, Order order, double* matrix, double* values) {
  const size_t n = order.order, planes = order.planes;
  std::vector<double> buffer;
  const auto fit = [&](int member) {
    Part part = partOf(member, n);
    buffer.resize(planes * part.rows.size() * part.columns.size());
    return part;
  };
  // Calls copy(in the matrix, in the buffer) for each number of a part.
  const auto match = [&](const Part& part, auto copy) {
    double* at = buffer.data();
    for (const size_t column : part.columns) {
      for (const size_t row : part.rows) {
        for (size_t i = 0; i < planes; ++i) copy(matrix[planes * (column * n + row) + i], *at++);
      }
    }
  };

  if (place_ != leader) {
    fit(place_);
    receive(buffer, leader, group_);
    const int info = solveParts(order, buffer, values);
    send(buffer, leader, group_);
    return info;
  }
  // Its own part is the last to leave the matrix and the first to return, so one buffer serves.
  for (int step = 1; step <= size(); ++step) {
    const int member = (leader + step) % size();
    match(fit(member), [](double whole, double& own) { own = whole; });
    if (member != leader) send(buffer, member, group_);
  }
  const int info = solveParts(order, buffer, values);
  for (int step = 0; step < size(); ++step) {
    const int member = (leader + step) % size();
    const Part part = fit(member);
    if (member != leader) receive(buffer, member, group_);
    match(part, [](double& whole, double own) { whole = own; });
  }
  return info;
}

int Team::solveParts(Order order, std::vector<double>& part, double* values) const {
  const int n = order.order, block = blockSize(n), one = 1;
  const auto layout = layoutOf(n);
  std::vector<double> vectors(part.size());

  // ScaLAPACK's documented bounds on its work arrays, for the first member, who holds the most.
  // Its own answer to a query leaves out the back-transformation, which `panels` covers.
  const Part most = partOf(0, n);
  const size_t rows = most.rows.size(), columns = most.columns.size();
  const size_t panels = 2 * (n + (rows + columns + 2 * block) * block) + n * block;
  const size_t reals = 1 + 9 * n + (1 + order.planes) * rows * columns + panels;
  if (reals > kMostCount) return -1;
  const int workSize = panels, realsSize = reals, integersSize = 7 * n + 8 * columns_ + 2;
  std::vector<double> realWork(realsSize);
  std::vector<int> integers(integersSize);

  int info = 0;
  if (order.planes == 1) {
    pdsyevd_("V", "L", &n, part.data(), &one, &one, layout.data(), values, vectors.data(), &one,
             &one, layout.data(), realWork.data(), &realsSize, integers.data(), &integersSize,
             &info, 1, 1);
  } else {
    std::vector<double> work(2 * panels);
    pzheevd_("V", "L", &n, part.data(), &one, &one, layout.data(), values, vectors.data(), &one,
             &one, layout.data(), work.data(), &workSize, realWork.data(), &realsSize,
             integers.data(), &integersSize, &info, 1, 1);
  }
  part = std::move(vectors);
  return info;
}

}  // namespace blochwork::mpi
