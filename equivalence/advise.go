package equivalence

import (
	"context"

	"example.com/kalproof/equivalence/internal/derivation"
)

func advise(context.Context, *Report, []*derivation.Step) {}
