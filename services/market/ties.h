// Turns ties into strict preferences. docs/model.md states the rules for an auditor.

#ifndef CONCAVE_SERVICES_MARKET_TIES_H_
#define CONCAVE_SERVICES_MARKET_TIES_H_

#include "concave/v1/market.pb.h"
#include "services/market/inspection.h"
#include "services/market/listings.h"

namespace concave::api {

void CheckTieBreak(const v1::TieBreak& tie_break, Inspection& inspection);

// Reorders the entries and choices of `listings`, which were read from `market`.
void BreakTies(const v1::Market& market, const v1::TieBreak& tie_break, Listings& listings,
               Inspection& inspection);

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_TIES_H_
