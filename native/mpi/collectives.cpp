#include "mpi/collectives.hpp"

#include <chrono>
#include <numeric>
#include <thread>

namespace blochwork::mpi {

void await(MPI_Request& request) {
  using namespace std::chrono;
  // MPI moves data only while it is called, so a pause is kept to a small part of the time so far.
  const auto start = steady_clock::now();
  for (int done = 0;;) {
    for (int poll = 0; poll < 16; ++poll) {
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      if (done) return;
    }
    const auto pause = std::min<nanoseconds>((steady_clock::now() - start) / 32, 1ms);
    pause < 10us ? std::this_thread::yield() : std::this_thread::sleep_for(pause);
  }
}

int rankIn(MPI_Comm group) {
  int rank = 0;
  MPI_Comm_rank(group, &rank);
  return rank;
}

int sizeOf(MPI_Comm group) {
  int size = 0;
  MPI_Comm_size(group, &size);
  return size;
}

void broadcast(std::span<double> values, int root, size_t mostCount) {
  inPieces(values, mostCount, [&](double* piece, int count) {
    MPI_Request request;
    MPI_Ibcast(piece, count, MPI_DOUBLE, root, MPI_COMM_WORLD, &request);
    await(request);
  });
}

void sum(std::span<double> values, int root, size_t mostCount) {
  const bool isRoot = rankIn(MPI_COMM_WORLD) == root;
  inPieces(values, mostCount, [&](double* piece, int count) {
    MPI_Request request;
    MPI_Ireduce(isRoot ? MPI_IN_PLACE : piece, isRoot ? piece : nullptr, count, MPI_DOUBLE, MPI_SUM,
                root, MPI_COMM_WORLD, &request);
    await(request);
  });
}

void allToAll(const Runs<const double>& sent, const Runs<double>& received) {
  const auto starts = [](std::vector<int> counts) {
    std::exclusive_scan(counts.begin(), counts.end(), counts.begin(), 0);
    return counts;
  };
  const auto from = starts(sent.counts), to = starts(received.counts);
  MPI_Request request;
  MPI_Ialltoallv(sent.values.data(), sent.counts.data(), from.data(), MPI_DOUBLE,
                 received.values.data(), received.counts.data(), to.data(), MPI_DOUBLE,
                 MPI_COMM_WORLD, &request);
  await(request);
}

}  // namespace blochwork::mpi
