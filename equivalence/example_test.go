package equivalence_test

import (
	"context"
	"fmt"
	"log"

	"example.com/kalproof/equivalence"
)

func ExampleCheck() {
	notes := `Let $A, B \in \mathbb{R}^{n \times n}$.
$$ (A + B)^T = A^T + B^T $$
$$ (AB)^T = A^T B^T $$`
	report, err := equivalence.Check(context.Background(), "notes.md", []byte(notes))
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range report.Steps {
		fmt.Printf("%s %s %q\n", step.Position(), step.Verdict, step.Hint)
	}
	// Output:
	// notes.md:2:14 holds ""
	// notes.md:3:11 refuted "holds with A^T and B^T swapped at column 13"
}
