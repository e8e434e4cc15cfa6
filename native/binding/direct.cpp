// Exact J and K of a molecule.
#include "kernels/molecule/direct.hpp"

#include "binding/addon.hpp"
#include "binding/molecule_readers.hpp"
#include "binding/tasks.hpp"

namespace blochwork::binding {
namespace {

Napi::Value createQuartets(Napi::Env env, const Fields& fields) {
  const double omega = fields.number("omega");
  if (omega < 0) fields.fail("omega", "at least zero");
  const Interaction interaction{omega > 0 ? Interaction::Kind::longRange : Interaction::Kind::whole,
                                omega};
  return runAsync(
      env, fields,
      [=, molecule = moleculeOf(fields), keptLeast = fields.number("keptLeast")] {
        return std::make_shared<OnSystem<Quartets>>(molecule, interaction, keptLeast);
      },
      toHandle<OnSystem<Quartets>>);
}

Napi::Value direct(Napi::Env env, const Fields& fields) {
  const auto quartets = fromHandle<OnSystem<Quartets>>(fields, "quartets");
  const DirectTask task{readMatrices(fields, "densities", *quartets->system),
                        fields.flag("coulomb"), fields.flag("exchange"),
                        readPositive(fields, "threshold"), readShare(fields)};
  return runAsync(
      env, fields, [=] { return directMatrices(quartets->value, task); }, toFloat64Array);
}

const Part kPart([](Napi::Object exports) {
  exportFunction<createQuartets>(exports, "createQuartets");
  exportFunction<direct>(exports, "directMatrices");
});

}  // namespace
}  // namespace blochwork::binding
