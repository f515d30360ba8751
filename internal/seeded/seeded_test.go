package seeded_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
)

func TestCheckDrawsTheSameCasesEveryTime(t *testing.T) {
	draw := func() (cases []int) {
		seeded.Check(t, func(t *rapid.T) { cases = append(cases, rapid.Int().Draw(t, "case")) })
		return cases
	}
	first := draw()
	require.NotEmpty(t, first)
	require.Equal(t, first, draw())
}
