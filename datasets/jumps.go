package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// A jumpFinder looks for a clock that jumps. Rows may come in any order, so their times alone prove
// nothing: it asks whether the ranges make more sense in the order of the file than in that of time.
type jumpFinder struct {
	*Log
	file  string
	links []*series
	wild  []int // pairs, which are not in the links
}

// A jump is a step of the clock, from one pair's time to another's.
type jump struct{ from, to int }

// checkClock returns an error if the clock jumps back, and warnings of other jumps.
func checkClock(log *Log, file string) (warnings []string, err error) {
	f := &jumpFinder{Log: log, file: file}
	for _, readings := range log.linksInOrder() {
		f.add(readings)
	}
	if j, found := f.doubled(); found {
		return nil, f.fault(j, "and the same links then cover the same times again with other ranges")
	}
	warnings = f.warnOfWild()
	if jumps := f.seamless(); jumps != nil {
		const evidence = "while the ranges go on as if no time had passed"
		if k := slices.IndexFunc(jumps, func(j jump) bool { return f.Times[j.to] < f.Times[j.from] }); k >= 0 {
			return nil, f.fault(jumps[k], evidence)
		}
		return append(warnings, f.warn(jumps[0], evidence)), nil
	}
	if j, found := f.absurdGap(); found {
		warnings = append(warnings, f.warn(j, "which is years later"))
	}
	return warnings, nil
}

// linksInOrder returns each link's readings as they were logged, or nil if the rows are too mixed
// to tell. The two directions of a pair are two links, since each end may keep a log of its own.
func (l *Log) linksInOrder() (links [][]reading) {
	const mostlyInOrder = 3 // steps one way for each the other way; shuffled rows have as many of each
	number, forward, back := map[[2]int]int{}, 0, 0
	for k, p := range l.Pairs {
		if p.Weight == 0 {
			continue
		}
		link, known := number[[2]int{p.I, p.J}]
		if !known {
			link, number[[2]int{p.I, p.J}], links = len(links), len(links), append(links, nil)
		} else if step := l.Times[k] - links[link][len(links[link])-1].time; step > 0 {
			forward++
		} else if step < 0 {
			back++
		}
		links[link] = append(links[link], reading{k, l.Times[k], p.Distance})
	}
	if max(forward, back) < mostlyInOrder*min(forward, back) {
		return nil
	}
	for k := 0; back > forward && k < len(links); k++ {
		slices.Reverse(links[k])
	}
	return links
}

// add takes a link, less its wild readings.
func (f *jumpFinder) add(readings []reading) {
	s := newSeries(readings)
	if s.period == 0 || s.isSortedByRange() {
		return
	}
	tame := make([]reading, 0, len(readings))
	for k, r := range readings {
		if s.isWild(k) {
			f.wild = append(f.wild, r.pair)
		} else {
			tame = append(tame, r)
		}
	}
	if len(tame) < len(readings) {
		s = newSeries(tame)
	}
	if s.period > 0 {
		f.links = append(f.links, s)
	}
}

// jumpTo places the step to a link's reading k between two rows of the file, where other links' rows lie between.
func (f *jumpFinder) jumpTo(s *series, k int) jump {
	link := jump{s.readings[k-1].pair, s.readings[k].pair}
	next := cmp.Compare(link.to, link.from)
	for from := link.from; from != link.to; from += next {
		if math.Abs(f.Times[from+next]-f.Times[from]-s.step(k)) < math.Abs(s.step(k))/2 {
			return jump{from, from + next}
		}
	}
	return link
}

// doubled returns the first step back after which a link covers its times again.
func (f *jumpFinder) doubled() (first jump, found bool) {
	for _, s := range f.links {
		if k := s.doubled(); k > 0 && (!found || s.readings[k].pair < first.to) {
			first, found = f.jumpTo(s, k), true
		}
	}
	return first, found
}

// A leap is a long step of one link, to its reading k.
type leap struct {
	*series
	k int
}

func (l leap) from() float64 { return l.readings[l.k-1].time }
func (l leap) to() float64   { return l.readings[l.k].time }

// seamless returns the long steps across which moving ranges go on as if no time had passed.
func (f *jumpFinder) seamless() (jumps []jump) {
	var leaps []leap
	for _, s := range f.links {
		for _, k := range s.leaps() {
			leaps = append(leaps, leap{s, k})
		}
	}
	slices.SortStableFunc(leaps, func(a, b leap) int { return cmp.Compare(a.from(), b.from()) })
	for len(leaps) > 0 {
		first, count := leaps[0], 1
		reach := holePeriods * first.period
		for count < len(leaps) && leaps[count].from()-first.from() <= reach {
			count++
		}
		together := slices.DeleteFunc(slices.Clone(leaps[:count]), func(l leap) bool { return math.Abs(l.to()-first.to()) > reach })
		if leaps = leaps[count:]; f.goOn(together) {
			jumps = append(jumps, f.jumpTo(first.series, first.k))
		}
	}
	return jumps
}

// goOn reports whether the links that leap together show that no time passed.
func (f *jumpFinder) goOn(leaps []leap) bool {
	const (
		leastLinks  = 3   // one or two ranges often come back to where they were
		leastMoving = 2   // a range hardly changes while the tag passes its anchor
		leastShare  = 0.8 // blocked paths spoil the rest
	)
	going, changing := 0, 0
	for _, l := range leaps {
		if goOn, moving := l.across(l.k); goOn {
			if going++; moving {
				changing++
			}
		}
	}
	return going >= min(leastLinks, len(f.links)) && changing >= min(leastMoving, len(f.links)) && float64(going) >= leastShare*float64(len(leaps))
}

// absurdGap finds a gap that only an unset clock explains.
func (f *jumpFinder) absurdGap() (j jump, found bool) {
	const absurd = 5 * 365 * 24 * 3600.0 // seconds; an unset clock starts in 1970, 1980 or 2000
	if slices.Max(f.Times)-slices.Min(f.Times) < absurd {
		return j, false
	}
	tame := slices.Clone(f.Times)
	for _, pair := range f.wild {
		tame[pair] = math.NaN()
	}
	from, to := longestGap(slices.DeleteFunc(slices.Clone(tame), math.IsNaN))
	return jump{slices.Index(tame, from), slices.Index(tame, to)}, to-from >= absurd
}

func (f *jumpFinder) describe(j jump) string {
	return fmt.Sprintf("from %s on line %d to %s", table.Quote(f.Stamps[j.from]), f.Lines[j.from], table.Quote(f.Stamps[j.to]))
}

func (f *jumpFinder) fault(j jump, evidence string) error {
	return &Error{File: f.file, Line: f.Lines[j.to], Problem: fmt.Sprintf("the clock jumps back %s, %s. It was reset, wrapped round or changed for daylight saving, or two runs were joined; "+
		"split the file at this line, or add the lost time to the later rows", f.describe(j), evidence)}
}

func (f *jumpFinder) warn(j jump, evidence string) string {
	return fmt.Sprintf("%s, line %d: the clock jumps forward %s, %s. If it was set while the log ran, correct the times on one side, or split the file.",
		f.file, f.Lines[j.to], f.describe(j), evidence)
}

func (f *jumpFinder) warnOfWild() []string {
	if f.wild == nil {
		return nil
	}
	slices.Sort(f.wild)
	rows := slices.CompactFunc(slices.Clone(f.wild), func(a, b int) bool { return f.Lines[a] == f.Lines[b] })
	warning := fmt.Sprintf("%s, line %d: the time %s is far from those before and after it. Correct it, or remove the row.", f.file, f.Lines[rows[0]], table.Quote(f.Stamps[rows[0]]))
	if len(rows) > 1 {
		warning += fmt.Sprintf(" The same holds for %s, from line %d on.", text.Count(len(rows)-1, "more row"), f.Lines[rows[1]])
	}
	return []string{warning}
}
