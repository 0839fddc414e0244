package concave

import (
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	concavev1 "example.com/concave/gen/concave/v1"
)

// A MarketBuilder builds a market in the order of its calls. The zero value is ready for use.
//
// If any contract is added, rankings name contracts on both sides. The server checks the rankings.
type MarketBuilder struct {
	market concavev1.Market
}

// Firm adds a firm with its entries, best first, each a set of workers who are hired whole.
// Set a Quota, or Ranks for ties, on the result.
func (b *MarketBuilder) Firm(id string, ranking [][]string) *concavev1.Firm {
	firm := &concavev1.Firm{Id: id}
	for _, entry := range ranking {
		firm.Ranking = append(firm.Ranking, &concavev1.Entry{Workers: slices.Clone(entry)})
	}
	b.market.Firms = append(b.market.Firms, firm)
	return firm
}

// Worker adds a worker with her firms, best first. Set a Leader, or Ranks for ties, on the result.
func (b *MarketBuilder) Worker(id string, ranking ...string) *concavev1.Worker {
	worker := &concavev1.Worker{Id: id, Firms: slices.Clone(ranking)}
	b.market.Workers = append(b.market.Workers, worker)
	return worker
}

// Contract adds one way in which a firm can employ a worker. Set Terms on the result.
func (b *MarketBuilder) Contract(id, firm, worker string) *concavev1.Contract {
	contract := &concavev1.Contract{Id: id, Firm: firm, Worker: worker}
	b.market.Contracts = append(b.market.Contracts, contract)
	return contract
}

// Build returns the market so far, which later calls do not change.
func (b *MarketBuilder) Build() *concavev1.Market {
	market := proto.CloneOf(&b.market)
	if len(market.Contracts) == 0 {
		return market
	}
	for _, firm := range market.Firms {
		for _, entry := range firm.Ranking {
			entry.Contracts, entry.Workers = append(entry.Contracts, entry.Workers...), nil
		}
	}
	for _, worker := range market.Workers {
		worker.Contracts, worker.Firms = append(worker.Contracts, worker.Firms...), nil
	}
	return market
}

// Individuals is the ranking of a firm that hires workers one by one.
func Individuals(ids ...string) [][]string {
	return slices.Collect(slices.Chunk(ids, 1))
}

// MarketFromMaps builds a market in which firms rank individuals, sorted by id since maps have no
// order. A firm without a quota takes one worker; a quota for an unknown firm is an error.
func MarketFromMaps(firms, workers map[string][]string, quotas map[string]int32) (*concavev1.Market, error) {
	for _, id := range slices.Sorted(maps.Keys(quotas)) {
		if _, ok := firms[id]; !ok {
			return nil, fmt.Errorf("concave: quotas: there is no firm %q", id)
		}
	}
	var b MarketBuilder
	for _, id := range slices.Sorted(maps.Keys(firms)) {
		firm := b.Firm(id, Individuals(firms[id]...))
		if quota, ok := quotas[id]; ok {
			firm.Quota = &quota
		}
	}
	for _, id := range slices.Sorted(maps.Keys(workers)) {
		b.Worker(id, workers[id]...)
	}
	return b.Build(), nil
}
