package concave

import (
	"fmt"
	"math/big"
)

// ExactTime reads the time of a share or a pivot. In a request, write a number with
// [big.Rat.RatString].
func ExactTime(share interface{ GetTime() string }) (*big.Rat, error) {
	time, ok := new(big.Rat).SetString(share.GetTime())
	if !ok {
		return nil, fmt.Errorf("concave: not an exact number: %q", share.GetTime())
	}
	return time, nil
}
