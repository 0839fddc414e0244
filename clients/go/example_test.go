package concave_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"example.com/concave"
	concavev1 "example.com/concave/gen/concave/v1"
)

func Example() {
	client, err := concave.NewClient(serverAddress)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	market, err := concave.MarketFromMaps(
		map[string][]string{"north": {"ann", "bo"}, "south": {"bo", "ann"}},
		map[string][]string{"ann": {"north"}, "bo": {"north", "south"}},
		map[string]int32{"north": 1, "south": 2})
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	response, err := client.Solve(ctx, &concavev1.SolveRequest{Market: market})
	if err != nil {
		log.Fatal(err)
	}
	for _, assignment := range response.GetMatching().GetAssignments() {
		fmt.Println(assignment.GetFirm(), assignment.GetWorkers())
	}
	// Output:
	// north [ann]
	// south [bo]
}

func ExampleClient_WatchJob() {
	client, err := concave.NewClient(serverAddress)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	var market concave.MarketBuilder
	market.Firm("f1", [][]string{{"w1", "w2"}, {"w2"}})
	market.Firm("f2", concave.Individuals("w1", "w2"))
	market.Worker("w1", "f1", "f2")
	market.Worker("w2", "f2", "f1")

	ctx := context.Background()
	request := &concavev1.SolveRequest{Market: market.Build()}
	job, err := client.CreateJob(ctx, &concavev1.CreateJobRequest{Request: request})
	if err != nil {
		log.Fatal(err)
	}
	for event, err := range client.WatchJob(ctx, &concavev1.WatchJobRequest{Id: job.GetId()}) {
		if err != nil {
			log.Fatal(err)
		}
		if result := event.GetResult(); result != nil {
			fmt.Println(result.GetOutcome())
		}
	}
	// Output: OUTCOME_NO_STABLE_MATCHING
}

func ExampleInvalidRequestError() {
	client, err := concave.NewClient(serverAddress)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	var market concave.MarketBuilder
	market.Worker("ann", "nowhere")
	_, err = client.Solve(context.Background(), &concavev1.SolveRequest{Market: market.Build()})
	if invalid, ok := errors.AsType[*concave.InvalidRequestError](err); ok {
		fmt.Println(invalid.Violations[0].Field)
	}
	// Output: market.workers[0].firms[0]
}

func ExampleExactTime() {
	share, err := concave.ExactTime(&concavev1.Share{Time: "1/2"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(share.Num(), share.Denom())
	// Output: 1 2
}
