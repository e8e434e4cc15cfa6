// The MPI addon, which native/mpi.ts declares. It is apart from the kernels' so that a process
// without MPI never loads it. Every call runs on this addon's lane.
#include <dlfcn.h>

#include <future>
#include <numeric>

#include "binding/tasks.hpp"
#include "binding/team_handle.hpp"
#include "mpi/team.hpp"

namespace blochwork::binding {
namespace {

// The number of ranks, for the event loop. Zero while MPI is not running.
int worldSize = 0;

void requireWorld(Napi::Env env) {
  if (worldSize == 0) throw Napi::TypeError::New(env, "MPI is not running");
}

// Open MPI's plug-ins look for its symbols in the global scope, and Node loads addons locally.
void exposeMpiLibrary() {
  Dl_info library;
  if (dladdr(reinterpret_cast<void*>(&MPI_Init_thread), &library) != 0) {
    dlopen(library.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
  }
}

Napi::Value start(Napi::Env env, const Fields& fields) {
  return runAsync(
      env, fields,
      [] {
        int begun = 0, provided = 0;
        MPI_Initialized(&begun);
        if (begun) throw std::logic_error("MPI can be started only once");
        exposeMpiLibrary();
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        return std::pair(mpi::rankIn(MPI_COMM_WORLD), mpi::sizeOf(MPI_COMM_WORLD));
      },
      [](Napi::Env now, std::pair<int, int> world) {
        worldSize = world.second;
        return toObject(now, "rank", world.first, "size", world.second);
      });
}

Napi::Value finish(Napi::Env env, const Fields& fields) {
  requireWorld(env);
  worldSize = 0;
  return runAsync(env, fields, [] { MPI_Finalize(); });
}

template <void (*Collective)(std::span<double>, int, size_t)>
Napi::Value inPlace(Napi::Env env, const Fields& fields) {
  requireWorld(env);
  const int most = fields.index("mostCount", mpi::kMostCount + 1.0);
  if (most == 0) fields.fail("mostCount", "positive");
  return runAsync(env, fields,
                  [=, values = fields.doubles("values"), root = fields.index("root", worldSize)] {
                    Collective(values, root, most);
                  });
}

template <class T>
mpi::Runs<T> readRuns(const Fields& fields) {
  auto counts = fields.integers("counts", 0, mpi::kMostCount + 1.0, worldSize);
  const size_t total = std::accumulate(counts.begin(), counts.end(), size_t{0});
  if (total > mpi::kMostCount) fields.fail("counts", "within MPI's limit in all");
  return {fields.doubles("values", total), std::move(counts)};
}

Napi::Value allToAll(Napi::Env env, const Fields& fields) {
  requireWorld(env);
  return runAsync(
      env, fields,
      [sent = readRuns<const double>(fields.object("sent")),
       received = readRuns<double>(fields.object("received"))] { mpi::allToAll(sent, received); });
}

// Called on the kernels' lane, which waits for ours. Running out of memory here ends the process,
// and with it the group: the others could not be told.
template <auto Solve, class... Arguments>
int onLane(void* team, Arguments... arguments) noexcept {
  std::promise<int> info;
  Lane::instance().post(
      [&] { info.set_value((static_cast<mpi::Team*>(team)->*Solve)(arguments...)); });
  return info.get_future().get();
}

Napi::Value createTeam(Napi::Env env, const Fields& fields) {
  requireWorld(env);
  return runAsync(
      env, fields,
      [number = fields.index("number", worldSize)] {
        static std::deque<mpi::Team> teams;
        static std::deque<TeamSolver> solvers;
        mpi::Team& team = teams.emplace_back(number);
        return &solvers.emplace_back(TeamSolver{
            onLane<&mpi::Team::solve>, onLane<&mpi::Team::solveDealt>, &team, team.leastOrder()});
      },
      toTeamHandle);
}

mpi::Team* ownTeam(Napi::Env env, const Fields& fields) {
  requireWorld(env);
  const TeamSolver* solver = teamOf(fields);
  if (solver == nullptr) fields.fail("team", "given");
  return static_cast<mpi::Team*>(solver->team);
}

Napi::Value assist(Napi::Env env, const Fields& fields) {
  mpi::Team* team = ownTeam(env, fields);
  return runAsync(
      env, fields,
      [=, leader = fields.index("leader", team->size())] { return team->assist(leader); },
      [](Napi::Env now, int count) { return Napi::Number::New(now, count); });
}

Napi::Value dismiss(Napi::Env env, const Fields& fields) {
  return runAsync(env, fields, [team = ownTeam(env, fields)] { team->dismiss(); });
}

Napi::Object initialise(Napi::Env, Napi::Object exports) {
  exportFunction<start>(exports, "start");
  exportFunction<finish>(exports, "finish");
  exportFunction<inPlace<mpi::broadcast>>(exports, "broadcast");
  exportFunction<inPlace<mpi::sum>>(exports, "sum");
  exportFunction<allToAll>(exports, "allToAll");
  exportFunction<createTeam>(exports, "createTeam");
  exportFunction<assist>(exports, "assist");
  exportFunction<dismiss>(exports, "dismiss");
  return exports;
}

}  // namespace
}  // namespace blochwork::binding

using blochwork::binding::initialise;
NODE_API_MODULE(blochwork_mpi, initialise)
