package equivalence_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Each example of the reference is checked on its own, against the verdicts in its comments.
func TestTheNotationReferenceIsRight(t *testing.T) {
	data, err := os.ReadFile("../docs/notation.md")
	require.NoError(t, err)
	page := strings.ReplaceAll(string(data), "\r\n", "\n")
	examples := regexp.MustCompile("(?s)```latex\n(.*?)```").FindAllStringSubmatchIndex(page, -1)
	require.NotEmpty(t, examples)
	verdict := regexp.MustCompile(`(?m)% (\w+)$`)
	for _, at := range examples {
		above := strings.Count(page[:at[0]], "\n")
		t.Run(fmt.Sprint("line ", above+1), func(t *testing.T) {
			maths := verdict.ReplaceAllString(page[at[2]:at[3]], "% want: $1")
			requireVerdicts(t, "notation.md", strings.Repeat("\n", above)+"$$\n"+maths+"$$")
		})
	}
}
