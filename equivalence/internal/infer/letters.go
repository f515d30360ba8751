package infer

import (
	"fmt"
	"slices"
	"strings"
)

// namer gives the unknown sizes letters that the document does not use.
type namer struct {
	spare []string
	count int
}

// nameSizes gives n to the state's size, m to the measurement's, and further letters in the order of use.
func (s *sizer) nameSizes() {
	names := &namer{spare: slices.DeleteFunc(strings.Fields("n m p q r l s"), func(letter string) bool {
		return s.letters[letter] || s.sizes[letter] || s.last.HasSize(letter) || s.last.KnowsLetter(letter)
	})}
	for _, sum := range s.sums {
		names.split(sum.root())
	}
	for _, letters := range [][]string{{"H", "X"}, {"x", `\theta`, `\beta`, "P"}, {"z", "y", "R"}} {
		for _, u := range s.order {
			if d := s.shapeOf(meaning{unknown: u}); slices.Contains(letters, u.name.Letter) {
				names.name(d.cols)
				names.name(d.rows)
			}
		}
	}
	for _, u := range s.order {
		d := s.shapeOf(meaning{unknown: u})
		names.name(d.rows)
		names.name(d.cols)
	}
}

// split gives the last unnamed part of a declared size what the other parts leave.
func (names *namer) split(sum *dim) {
	unnamed := slices.DeleteFunc(slices.Clone(sum.parts), func(d *dim) bool { return d.root().name != "" })
	if sum.name == "" || len(unnamed) == 0 {
		return
	}
	last, rest := unnamed[len(unnamed)-1].root(), sum.name
	others := slices.DeleteFunc(slices.Clone(sum.parts), func(d *dim) bool { return d.root() == last })
	if len(others) != len(sum.parts)-1 {
		return
	}
	for _, part := range others {
		rest += "-" + bracketed(names.name(part))
	}
	last.name = rest
}

func (names *namer) name(d *dim) string {
	const longest = 40
	if d = d.root(); d.name == "" && d.parts != nil {
		parts, terms := d.parts, []string{}
		d.parts = nil // a size that is found inside itself gets a letter
		for _, part := range parts {
			terms = append(terms, names.name(part))
		}
		if sum := strings.Join(terms, "+"); d.name == "" && len(sum) <= longest {
			d.name = sum
		}
	}
	if d.name != "" {
		return d.name
	}
	if names.count++; names.count <= len(names.spare) {
		d.name = names.spare[names.count-1]
	} else {
		d.name = fmt.Sprintf("n_{%d}", names.count-len(names.spare))
	}
	return d.name
}
