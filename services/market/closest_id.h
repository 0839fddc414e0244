#ifndef CONCAVE_SERVICES_MARKET_CLOSEST_ID_H_
#define CONCAVE_SERVICES_MARKET_CLOSEST_ID_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace concave::api {

// Guesses what misspelt ids stand for. All its guesses share one allowance of work, some tens of
// milliseconds, so that many errors in a large market are still refused quickly.
class IdSpeller {
 public:
  // The id that is a few edits away from `unknown`, holds it or is held in it, in any letter case.
  std::optional<std::string_view> Closest(std::string_view unknown,
                                          std::span<const std::string_view> ids);

 private:
  int64_t work_left_ = 30'000'000;
};

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_CLOSEST_ID_H_
