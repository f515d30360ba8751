package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/kalproof/plots"
)

// A plotLength is a flag that holds inches and reads any usual unit.
type plotLength float64

func (l *plotLength) String() string { return strconv.FormatFloat(float64(*l), 'g', -1, 64) }
func (l *plotLength) Type() string   { return "LENGTH" }

func (l *plotLength) Set(text string) error {
	number, perInch := strings.ToLower(strings.TrimSpace(text)), 1.0
	for unit, n := range map[string]float64{"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72} {
		if rest, ok := strings.CutSuffix(strings.ToLower(strings.TrimSpace(text)), unit); ok {
			number, perInch = strings.TrimSpace(rest), n
		}
	}
	v, err := strconv.ParseFloat(number, 64)
	if err != nil || !(v > 0) {
		return errors.New("give a positive length, such as 6.4in, 16cm, 160mm or 460pt; a PNG has --dpi pixels to the inch")
	}
	*l = plotLength(v / perInch)
	return nil
}

func plotFormats(names []string) ([]plots.Format, error) {
	if len(names) == 0 {
		names = []string{""}
	}
	var formats []plots.Format
	for _, name := range names {
		format, err := plots.ParseFormat(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		if !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
	}
	return formats, nil
}

// plotSettings returns the values that the --set flags give each figure.
func plotSettings(flags []string, figures []plots.Figure) ([]plots.Values, error) {
	values := make([]plots.Values, len(figures))
	for i := range values {
		values[i] = plots.Values{}
	}
	for _, flag := range flags {
		settings := []string{flag}
		if strings.Count(flag, "=") > 1 { // else a comma is a slip in a number
			settings = strings.Split(flag, ",")
		}
		for _, setting := range settings {
			if err := plotSet(setting, figures, values); err != nil {
				return nil, fmt.Errorf("--set %s: %w", setting, err)
			}
		}
	}
	return values, nil
}

func plotSet(setting string, figures []plots.Figure, values []plots.Values) error {
	name, text, ok := strings.Cut(setting, "=")
	if !ok {
		return fmt.Errorf("write NAME=VALUE, with a name from %s", plotParamNames(figures))
	}
	name, text = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(text)
	used := false
	for i, f := range figures {
		p, err := f.Param(name)
		if err != nil {
			continue
		}
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("%s: %s cannot be %q: choose %s", f.Name, name, text, p.Range())
		}
		if err := p.Check(v); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
		values[i][name], used = v, true
	}
	if !used {
		return fmt.Errorf("there is no parameter %q here: choose from %s", name, plotParamNames(figures))
	}
	return nil
}

func plotParamNames(figures []plots.Figure) string {
	var names []string
	for _, f := range figures {
		for _, p := range f.Params {
			names = append(names, p.Name)
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}
