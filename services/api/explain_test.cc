#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "concave/v1/explain.pb.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "services/api/api.h"
#include "services/market/sketch.h"

namespace concave::api {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

v1::ExplainRequest Request(const std::string& firms, const std::string& workers,
                           const std::string& matching) {
  v1::ExplainRequest request;
  *request.mutable_market() = Sketch(firms, workers);
  *request.mutable_matching() = SketchMatching(matching);
  return request;
}

v1::ExplainResponse Explained(const v1::ExplainRequest& request) {
  v1::ExplainResponse response;
  EXPECT_EQ(Explain(request, {}, response), absl::OkStatus());
  return response;
}

// Each option as "assignment OBSTACLE worker [preferred]".
std::vector<std::string> Options(const v1::ExplainResponse& response) {
  std::vector<std::string> options;
  for (const v1::MissedOption& option : response.options()) {
    options.push_back(absl::StrCat(Show(option.assignment()), " ",
                                   v1::Obstacle_Name(option.obstacle()).substr(9), " ",
                                   option.worker(), "[", Show(option.preferred()), "]"));
  }
  return options;
}

TEST(ExplainTest, SaysWhyAFirmIsEmpty) {
  v1::ExplainRequest request = Request("A(1): x; B(1): x", "x: A B", "A:x");
  request.set_firm("B");
  const v1::ExplainResponse response = Explained(request);
  EXPECT_EQ(response.summary(), R"(Firm "B" fills 0 of 1 seat.)");
  ASSERT_THAT(Options(response), ElementsAre("B:x WORKER_PREFERS x[A:x]"));
  EXPECT_EQ(response.options(0).message(), R"(Firm "B" with {"x"}: worker "x" prefers firm "A".)");
}

TEST(ExplainTest, GivesAWorkerAReasonForEachBetterChoice) {
  v1::ExplainRequest request =
      Request("A(1): a x; B: b; C: {x,a} {x,b} c {x,c}; D(1): {x,d}; E(0): x; F: x; G: x; H: x",
              "x: A B C D E F G H; a: A C; b: B; c: C; d: D", "A:a B:b C:c G:x");
  request.set_worker("x");
  const v1::ExplainResponse response = Explained(request);
  EXPECT_EQ(Show(response.held()), "G:x");
  EXPECT_THAT(response.summary(), HasSubstr("her choice 7 of 8"));
  EXPECT_THAT(response.summary(), HasSubstr("not stable"));
  ASSERT_THAT(Options(response),
              ElementsAre("A:x FIRM_FULL [A:a]", "B:x NOT_RANKED []", "C:x,a WORKER_PREFERS a[A:a]",
                          "C:x,b WORKER_DECLINES b[]", "C:x,c FIRM_PREFERS [C:c]",
                          "D:x,d OVER_QUOTA []", "E:x OVER_QUOTA []", "F:x NONE []"));
  EXPECT_THAT(response.options(0).message(), HasSubstr("full with workers it ranks higher"));
  EXPECT_THAT(response.options(2).message(),
              HasSubstr(R"(this team needs worker "a", who prefers firm "A")"));
}

TEST(ExplainTest, TellsAFirmOfGroupsThatDoNotFit) {
  const std::string workers = "v: A; w: A; x: A; y: A; z: A";
  v1::ExplainRequest request = Request("A(2): {x,y,z} w {w,x} {x,y} v z", workers, "A:w A:v");
  request.set_firm("A");
  const v1::ExplainResponse response = Explained(request);
  ASSERT_THAT(Options(response), ElementsAre("A:x,y,z OVER_QUOTA []", "A:w,x FIRM_PREFERS [A:w]",
                                             "A:x,y FIRM_FULL [A:w]"));
  EXPECT_THAT(response.options(2).message(), HasSubstr("needs 2 seats"));
}

TEST(ExplainTest, NamesContracts) {
  v1::ExplainRequest request;
  MergeExample("health_plans", request);
  MergeJson(R"({"matching": {"assignments": [{"firm": "f2", "contracts": ["z1", "z2"]}]},
                "worker": "w1"})",
            request);
  const v1::ExplainResponse response = Explained(request);
  ASSERT_THAT(Options(response), ElementsAre("f1:x5d,y4d WORKER_PREFERS w2[f2:z1,z2]",
                                             "f1:x5d,y5d WORKER_PREFERS w2[f2:z1,z2]"));
  EXPECT_THAT(response.options(0).message(), HasSubstr(R"(prefers contract "z2" with firm "f2")"));
}

TEST(ExplainTest, ListsOnlyTheLastFewThatALargeFirmPrefers) {
  std::string firm = "A(30):";
  std::string workers = "x: A";
  std::string matching;
  for (int k = 0; k < 30; ++k) {
    absl::StrAppend(&firm, " w", k);
    absl::StrAppend(&workers, "; w", k, ": A");
    absl::StrAppend(&matching, k == 0 ? "" : " ", "A:w", k);
  }
  v1::ExplainRequest request = Request(firm + " x", workers, matching);
  request.set_worker("x");
  const v1::ExplainResponse response = Explained(request);
  ASSERT_EQ(response.options_size(), 1);
  ASSERT_EQ(response.options(0).preferred_size(), 10);
  EXPECT_EQ(Show(response.options(0).preferred(9)), "A:w29");
}

TEST(ExplainTest, RefusesABadSubjectOrMatching) {
  v1::ExplainRequest request = Request("A(1): ann; B(1): ann", "ann: A B", "A:ann");
  v1::ExplainResponse response;
  EXPECT_THAT(ShowViolations(Explain(request, {}, response)), HasSubstr("subject: "));
  request.set_worker("anne");
  EXPECT_THAT(ShowViolations(Explain(request, {}, response)), HasSubstr(R"("ann")"));
  request.set_worker("ann");
  *request.mutable_matching() = SketchMatching("A:ann B:ann");
  EXPECT_THAT(ShowViolations(Explain(request, {}, response)), HasSubstr("matching"));
}

}  // namespace
}  // namespace concave::api
