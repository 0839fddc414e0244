#include "clients/cli/report/market_view.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_join.h"

namespace concave::cli {
namespace {

template <typename Items>
auto ById(const Items& items) {
  absl::flat_hash_map<absl::string_view, const typename Items::value_type*> by_id;
  by_id.reserve(static_cast<size_t>(items.size()));
  for (const auto& item : items) by_id.emplace(item.id(), &item);
  return by_id;
}

template <typename Map>
typename Map::mapped_type Find(const Map& by_id, const std::string& id) {
  const auto found = by_id.find(id);
  return found == by_id.end() ? nullptr : found->second;
}

// Which choice the first item of `list` that matches is, given the list's ranks, if it has any.
template <typename List, typename Predicate>
int ChoiceOf(const List& list, const google::protobuf::RepeatedField<int32_t>& ranks,
             Predicate matches) {
  int choice = 0;
  for (int i = 0; i < list.size(); ++i) {
    if (i == 0 || i >= ranks.size() || ranks[i] != ranks[i - 1]) ++choice;
    if (matches(list[i])) return choice;
  }
  return 0;
}

}  // namespace

MarketView::MarketView(const v1::Market& market)
    : market_(&market),
      firms_(ById(market.firms())),
      workers_(ById(market.workers())),
      contracts_(ById(market.contracts())) {}

int MarketView::WorkerChoice(const v1::Assignment& assignment, int position) const {
  const v1::Worker* worker = Find(workers_, assignment.workers(position));
  if (worker == nullptr) return 0;
  const bool by_contract = position < assignment.contracts_size();
  const std::string& held = by_contract ? assignment.contracts(position) : assignment.firm();
  return ChoiceOf(by_contract ? worker->contracts() : worker->firms(), worker->ranks(),
                  [&](const std::string& listed) { return listed == held; });
}

int MarketView::FirmChoice(const v1::Assignment& assignment) const {
  const v1::Firm* firm = Find(firms_, assignment.firm());
  if (firm == nullptr) return 0;
  const bool by_contract = !assignment.contracts().empty();
  const auto& held = by_contract ? assignment.contracts() : assignment.workers();
  return ChoiceOf(firm->ranking(), firm->ranks(), [&](const v1::Entry& entry) {
    const auto& listed = by_contract ? entry.contracts() : entry.workers();
    return std::is_permutation(listed.begin(), listed.end(), held.begin(), held.end());
  });
}

std::string MarketView::Terms(const std::string& contract) const {
  const v1::Contract* found = Find(contracts_, contract);
  if (found == nullptr) return "";
  const std::map<std::string, std::string> sorted(found->terms().begin(), found->terms().end());
  return absl::StrJoin(sorted, ", ", absl::PairFormatter(": "));
}

}  // namespace concave::cli
