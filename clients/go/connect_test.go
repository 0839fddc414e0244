package concave

import (
	"strings"
	"testing"
)

func TestOnlyLiteralLoopbackAddressesCountAsLoopback(t *testing.T) {
	for address, want := range map[string]bool{
		"localhost:1": true, "127.0.0.1:1": true, "127.8.9.10:1": true, "[::1]:1": true,
		"localhost.example:1": false, "127.0.0.1.example:1": false, "127.0.0.256:1": false, "[::]:1": false,
	} {
		if got := loopbackAddress.MatchString(address); got != want {
			t.Errorf("%s: got %v", address, got)
		}
	}
}

func TestAMalformedTokenIsRefusedWithoutBeingQuoted(t *testing.T) {
	_, err := NewClient("", WithToken("secret\n"))
	if err == nil || !strings.Contains(err.Error(), "printable") || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}
