package bucketlist_test

import (
	"flag"
	"os"
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	// Property tests are repeatable unless -rapid.seed says otherwise.
	if err := flag.Set("rapid.seed", "20261221"); err != nil {
		os.Exit(2)
	}
	goleak.VerifyTestMain(m)
}
