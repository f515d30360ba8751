package syntax

import (
	"slices"
	"strings"

	"example.com/kalproof/internal/tex"
)

// unstack reads x^{-^T} and A^{-1^T} as two superscripts.
func (p *parser) unstack(s script) []raised {
	atoms := p.atomsOf(s.sup)
	last := len(atoms) - 1
	if (last == 0 && atoms[0].Kind == tex.Symbol || last == 1 && atoms[0].is("−") && atoms[1].Text == "1") &&
		len(atoms[last].scripts) == 1 && atoms[last].scripts[0].sub == nil {
		above := p.atomsOf(atoms[last].scripts[0].sup)
		atoms[last].scripts = nil
		return []raised{{atoms, s.end}, {above, s.end}}
	}
	return []raised{{atoms, s.end}}
}

func isMarkSign(a atom) bool {
	return a.is("−", "+", "*", "⋆", "′", "∘", "†", "⊥", "♯") && len(a.scripts) == 0
}

func isTransposeSign(a atom) bool { return a.is("⊤") || a.isLetter("T") && len(a.scripts) == 0 }

// marks adds to name as much of a superscript as belongs to it, and returns how many atoms that is.
func (p *parser) marks(name *Name, sup []atom) int {
	with := func(n int) Name {
		marked := *name
		if n > 2 && sup[0].is("(") {
			marked.Parts = append(slices.Clip(marked.Parts), p.part(sup[1:n-1], "^")...)
		} else if text := p.verbatim(sup[:n]); len(text) > 1 && isAlphabetic(text) {
			marked.Marks += `\text{` + text + "}"
		} else {
			marked.Marks += text
		}
		return marked
	}
	n, certain := p.markLength(sup)
	if n == 0 {
		return 0
	}
	marked := with(n)
	switch rest := sup[n:]; {
	case len(rest) > 0 && sup[n-1].is("−") && (len(rest) > 1 || !isTransposeSign(rest[0])):
		// The minus belongs to an exponent, as in P^{-1} and P^{--1}.
		if n--; n == 0 || !p.knows(with(n)) {
			return 0
		}
		marked = with(n)
	case p.knows(marked):
	case len(rest) > 0 && (p.knows(*name) || sup[n-1].is("−", "+")):
		return 0
	case p.declaring:
	case sup[0].is("′") && p.knows(*name), !certain && p.isExponent(*name, sup[:n]):
		return 0
	}
	*name = marked
	return n
}

// markLength returns how many atoms at the start of a superscript could be part
// of a name, and whether they could be nothing else.
func (p *parser) markLength(sup []atom) (n int, certain bool) {
	if len(sup) == 0 || isTransposeSign(sup[0]) && len(sup) == 1 {
		return 0, false
	}
	if sup[0].is("(") {
		end := slices.IndexFunc(sup, func(a atom) bool { return a.is(")") })
		if end < 2 || len(sup[end].scripts) > 0 || sup[1].is("−") && end > 2 {
			return 0, false
		}
		index, isIndex := indexSum(sup[1:end])
		_, _, isShifted := index.Shifted()
		if end == 2 || isIndex && isShifted || !slices.ContainsFunc(sup[1:end], func(a atom) bool { return !isPlainLetter(a) }) {
			return end + 1, end == 2 && sup[1].Kind != tex.Letter
		}
		return 0, false
	}
	for n < len(sup) && isMarkSign(sup[n]) {
		n++
	}
	if n > 0 {
		return n, true
	}
	if sup[0].Kind == tex.Text || sup[0].Kind == tex.Word && sup[0].Class != tex.Function || len(sup) == 1 && sup[0].Kind == tex.Word {
		return 1, true
	}
	for n < len(sup) && isPlainLetter(sup[n]) && (n == 0 || n < len(sup)-1 || !isTransposeSign(sup[n])) {
		n++
	}
	if rest := sup[n:]; len(rest) > 1 || len(rest) == 1 && !isTransposeSign(rest[0]) {
		return 0, false
	}
	return n, false
}

// isExponent reports whether letters on a name that does not exist with them are a power.
func (p *parser) isExponent(base Name, sup []atom) bool {
	if base.IsLetter() && base.Letter == "e" && !p.knows(base) || len(sup) == 1 && sup[0].isLetter("t") && p.knows(base) && !p.defining {
		return true
	}
	if sup[0].is("(") {
		return len(sup) > 3 && p.knows(base) && !p.defining
	}
	if word := p.verbatim(sup); len(sup) > 1 && (!isAlphabetic(word) || word != strings.ToLower(word) && word != strings.ToUpper(word)) {
		return true // At and γs are products, where est and MAP may be words
	}
	return !slices.ContainsFunc(sup, func(a atom) bool { return !p.knows(Name{Letter: spell(a)}) })
}
