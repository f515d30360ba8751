// Package seeded runs property tests on the same cases every time.
package seeded

import (
	"flag"

	"pgregory.net/rapid"
)

// The flags are set before the command line is parsed, so -rapid.seed still
// wins. A fixed seed reproduces a failure, which makes fail files needless.
func init() {
	setDefault("rapid.seed", "0", "1960")
	setDefault("rapid.nofailfile", "false", "true")
}

// setDefault gives the flag a new value unless something has set it already.
func setDefault(name, unset, value string) {
	if f := flag.Lookup(name); f.Value.String() == unset {
		if err := f.Value.Set(value); err != nil {
			panic(err)
		}
	}
}

// Check is rapid.Check with a fixed seed. Pass -rapid.seed=N to go test for
// other cases, and -rapid.checks=N for more of them.
func Check(t rapid.TB, property func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, property)
}
