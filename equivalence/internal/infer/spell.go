package infer

import (
	"strings"

	"example.com/kalproof/equivalence/internal/syntax"
)

// spell writes an expression in plain TeX, since a given file is read before the
// document's macros are. It reports false for anything but simple algebra and moments.
func spell(e *syntax.Expr) (string, bool) {
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		text, ok := spell(arg)
		isFactor := e.Op == syntax.Product || i == 0 && (e.Op == syntax.Transpose || e.Op == syntax.Inverse || e.Op == syntax.Power)
		switch {
		case !ok:
			return "", false
		case arg.Op == syntax.Add && (isFactor || e.Op == syntax.Add), isFactor && e.Op != syntax.Product && !takesScript(arg),
			e.Op == syntax.Product && arg.Op == syntax.Number && i > 0:
			text = "(" + text + ")"
		}
		args[i] = text
	}
	switch e.Op {
	case syntax.Ref:
		return e.Name.String(), true
	case syntax.Number:
		if e.Value.IsInt() {
			return e.Value.RatString(), true
		}
		return `\frac{` + e.Value.Num().String() + "}{" + e.Value.Denom().String() + "}", true
	case syntax.Zero:
		return "0", true
	case syntax.Identity:
		return "I", true
	case syntax.Bracket:

		return "(" + args[0] + ")", true
	case syntax.Add:
		for i, sign := range e.Signs {
			if sign.Minus {
				args[i] = "- " + args[i]
			} else if i > 0 {
				args[i] = "+ " + args[i]
			}
		}
		return strings.Join(args, " "), true
	case syntax.Product:
		return strings.Join(args, " "), true
	case syntax.Quotient:
		return `\frac{` + args[0] + "}{" + args[1] + "}", true
	case syntax.Transpose:
		return args[0] + "^T", true
	case syntax.Inverse:
		return args[0] + "^{-1}", true
	case syntax.Power:
		return args[0] + raised(args[1]), true
	case syntax.Expectation:
		return `\mathbb{E}[` + args[0] + "]", true
	case syntax.Covariance:
		return `\mathrm{Cov}(` + strings.Join(args, ", ") + ")", true
	}
	return "", false
}

func takesScript(e *syntax.Expr) bool {
	return e.Op == syntax.Bracket || e.Op == syntax.Ref && !strings.ContainsAny(e.Name.String(), "^'")
}

func raised(text string) string {
	if len(text) > 1 {
		return "^{" + text + "}"
	}
	return "^" + text
}
