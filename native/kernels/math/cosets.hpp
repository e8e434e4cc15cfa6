// A mean over a finite group, in few steps.
#pragma once

#include <vector>

namespace blochwork {

// For a rising chain of subgroups, one element of each coset t H of a subgroup H in the next, but
// for H itself. What is already averaged over H is averaged over the next by these alone.
using CosetChain = std::vector<std::vector<int>>;

// The identity is element 0, and product(t, h) is h followed by t.
template <class Product>
CosetChain cosetChain(size_t order, Product product) {
  const auto generatedBy = [&](const std::vector<int>& generators) {
    std::vector<int> members{0};
    std::vector<bool> isMember(order);
    isMember[0] = true;
    for (size_t at = 0; at < members.size(); ++at) {
      for (const int generator : generators) {
        const int next = product(generator, members[at]);
        if (!isMember[next]) members.push_back(next);
        isMember[next] = true;
      }
    }
    return members;
  };
  CosetChain chain;
  std::vector<int> generators, subgroup{0};
  std::vector<bool> isCovered(order);
  isCovered[0] = true;
  while (subgroup.size() < order) {
    std::vector<int> next;
    int best = 0;
    generators.push_back(0);
    for (size_t one = 1; one < order && next.size() != 2 * subgroup.size(); ++one) {
      if (isCovered[one]) continue;
      generators.back() = static_cast<int>(one);
      auto members = generatedBy(generators);
      if (!next.empty() && members.size() >= next.size()) continue;
      next = std::move(members);
      best = generators.back();
    }
    generators.back() = best;
    auto& cosets = chain.emplace_back();
    for (const int member : next) {
      if (isCovered[member]) continue;
      cosets.push_back(member);
      for (const int known : subgroup) isCovered[product(member, known)] = true;
    }
    subgroup = std::move(next);
  }
  return chain;
}

}  // namespace blochwork
