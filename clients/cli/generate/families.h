// Synthetic markets for demonstrations and benchmarks. Firms are f0, f1, … and workers w0, w1, ….
// Firms with low numbers get somewhat more applications.

#ifndef CONCAVE_CLIENTS_CLI_GENERATE_FAMILIES_H_
#define CONCAVE_CLIENTS_CLI_GENERATE_FAMILIES_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace concave::v1 {
class SolveRequest;
}  // namespace concave::v1

namespace concave::generate {

struct Family {
  std::string name;
  std::string description;
};

std::vector<Family> Families();

// Fills an empty request. The same arguments give the same market on every platform. An unknown
// family is NOT_FOUND.
absl::Status Generate(const std::string& family, size_t workers, uint64_t seed,
                      v1::SolveRequest& request);

}  // namespace concave::generate

#endif  // CONCAVE_CLIENTS_CLI_GENERATE_FAMILIES_H_
