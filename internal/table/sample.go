package table

import (
	"regexp"
	"slices"
	"strings"
)

// try reads the first rows under r's header, learns the table's habits from
// them, and counts how many fit.
func (s *search) try(r *reading) {
	spans := r.spans
	r.spans, r.needed = nil, slices.Max(r.picks)+1
	s.takeSample(r)
	if len(s.opts.Columns) == 0 && r.hasRowNames(spans) {
		r.names = slices.Concat([]string{""}, r.names)
		if spans != nil {
			spans = slices.Concat([]span{{0, spans[0].from}}, spans)
		}
		s.pick(r)
		r.needed = slices.Max(r.picks) + 1
		s.takeSample(r)
	}
	if r.isAligned(spans) {
		r.spans = spans
	}
	r.needed = r.neededColumns()
	s.takeSample(r)

	for i := range r.sample {
		if r.fits(&r.sample[i]) {
			r.good++
		} else {
			r.bad++
		}
	}
}

func (s *search) takeSample(r *reading) {
	r.sample, r.units = nil, nil
	src := s.from(r.above - s.offset)
	for size := 0; len(r.sample) < sampleRows && size < sampleBytes && src.number < r.above+4*sampleRows; {
		var rec record
		if !r.read(src, &rec) {
			return
		}
		size += len(rec.text)
		switch {
		case rec.kind != dataRecord:
		case r.sample == nil && r.units == nil && r.isUnits(&rec):
			r.units = &rec
		default:
			r.sample = append(r.sample, rec)
		}
	}
}

// sampleBytes keeps the sample of a very wide table short.
const sampleBytes = 256 << 10

var plainUnit = regexp.MustCompile(`^(\(\D.*\)|\[.*\]|` + units + `)$`)

// isUnits reports whether rec is a row of units: it holds no value, and cannot be one bad cell.
func (l *layout) isUnits(rec *record) bool {
	words, plain := 0, false
	for _, c := range rec.cells {
		if isValue(c.text) || spreadsheetError.MatchString(c.text) {
			return false
		}
		if !isMissing(c.text, l.missing) {
			words++
			// A dash means "no unit" only beside a column that would otherwise number the row.
			plain = plain || plainUnit.MatchString(c.text) || c.text == "-" && l.named > l.numbers
		}
	}
	if rec.problem != "" || l.fits(rec) {
		return plain && (l.delimiter == Spaces || rec.problem == "" && l.named > l.numbers)
	}
	digits := slices.ContainsFunc(l.picks, func(column int) bool { return strings.ContainsAny(rec.cells[column].text, "0123456789") })
	return plain || l.delimiter != Spaces && words > 1 && words >= len(l.picks) && !digits
}

// hasRowNames reports whether each row starts with a label that the header does
// not name, as R's write.table and a printed data frame have.
func (r *reading) hasRowNames(names []span) bool {
	for _, rec := range r.sample {
		cells, _ := r.delimiter.split(nil, rec.text)
		if len(cells) != len(r.names)+1 || rec.problem == "" {
			return false
		}
		quoted := cells[0].quoted && strings.HasPrefix(r.header, `"`) && r.delimiter != ','
		beside := names != nil && !r.commented && cells[0].to < names[0].from && cells[0].from == 0
		if !quoted && !beside {
			return false
		}
	}
	return len(r.sample) > 0
}

// isAligned reports whether the sample's full rows all stand under the names.
func (r *reading) isAligned(names []span) bool {
	full := 0
	for _, rec := range r.sample {
		if rec.problem != "" || rec.cells[len(r.names)-1].text == "" {
			continue
		}
		wide, _ := wideSpaces.split(nil, rec.text)
		if _, ok := placeUnder(names, rec.cells, rec.text); ok {
			full++
		} else if _, ok := placeUnder(names, wide, rec.text); !ok {
			return false
		}
	}
	return full > 0
}

// neededColumns lets a row stop short of unused columns of remarks at its end.
// Any other short row may have lost a cell from its middle.
func (r *reading) neededColumns() int {
	needed := r.named
	for needed > r.needed && !slices.ContainsFunc(r.sample, func(rec record) bool {
		return rec.problem == "" && isValue(rec.cells[needed-1].text)
	}) {
		needed--
	}
	// With only spaces to go by, nothing shows which cell a short row lacks.
	if r.delimiter == Spaces && r.spans == nil {
		return r.named
	}
	return needed
}

// hasIndex reports whether a column is filled in every row of the sample without being one of the
// first measured columns asked for. A row without even that is no step of the series.
func (r *reading) hasIndex(measured int) bool {
	for column := range r.names {
		if !slices.Contains(r.picks[:measured], column) && !slices.ContainsFunc(r.sample, func(rec record) bool {
			return rec.problem == "" && rec.cells[column].text == ""
		}) {
			return true
		}
	}
	return false
}
