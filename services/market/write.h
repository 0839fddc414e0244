// Writes the solver's results with the request's ids. Each function fills an empty message.

#ifndef CONCAVE_SERVICES_MARKET_WRITE_H_
#define CONCAVE_SERVICES_MARKET_WRITE_H_

#include <cstdint>
#include <span>
#include <string>

#include "concave/v1/matching.pb.h"
#include "concave/v1/notice.pb.h"
#include "concave/v1/scheme.pb.h"
#include "services/market/indexed_market.h"
#include "solver/market/matching.h"
#include "solver/market/scheme.h"

namespace concave::api {

template <typename Message>
using Repeated = google::protobuf::RepeatedPtrField<Message>;

void Write(const IndexedMarket& indexed, AssignmentIndex assignment, v1::Assignment& out);
// Any posts of one firm, at least one: an ignored entry, or a worker's choice.
void Write(const IndexedMarket& indexed, std::span<const Post> posts, v1::Assignment& out);
// A matching, blocks or a conflict.
void Write(const IndexedMarket& indexed, std::span<const AssignmentIndex> assignments,
           Repeated<v1::Assignment>& out);
void Write(const IndexedMarket& indexed, std::span<const Share> shares, Repeated<v1::Share>& out);
// Only the numbers that differ from their defaults.
void Write(const IndexedMarket& indexed, const Scheme& scheme, v1::Scheme& out);

// Adds a notice for each kind of listing that was ignored.
void WriteNotices(const IndexedMarket& indexed, Repeated<v1::Notice>& out);
void AddNotice(v1::NoticeKind kind, int64_t count, std::string message, Repeated<v1::Notice>& out);

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_WRITE_H_
