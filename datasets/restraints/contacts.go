package restraints

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

var (
	rrHeader  = regexp.MustCompile(`(?mi)^\s*PFRMAT\s+RR\b`)
	rrKeyword = regexp.MustCompile(`^(PFRMAT|TARGET|AUTHOR|REMARK|METHOD|RMODE|MODEL|PARENT|END)$`)
	rrLetters = regexp.MustCompile(`^[A-Za-z]+$`)
)

func (s *source) isRR() bool { return s.ending() == ".rr" || rrHeader.MatchString(s.content) }

// eachRRLine visits the first model's lines of letters and of contacts.
func (s *source) eachRRLine(letters func(string) error, contact func(words []string) error) error {
	models := 0
	return s.eachLine(func(words []string) error {
		if words[0] == "MODEL" {
			models++
		}
		switch {
		case models > 1 || rrKeyword.MatchString(words[0]) || words[0][0] == '>':
			return nil
		case len(words) == 1 && rrLetters.MatchString(words[0]):
			return letters(words[0])
		}
		return contact(words)
	})
}

func (s *sequencer) readRR() error {
	return s.eachRRLine(func(letters string) error { return s.addLetters(letters, "A") }, func([]string) error { return nil })
}

// A contact is a predicted one, with the line that it stands on.
type contact struct {
	line                      int
	ends                      [2]mention
	lower, upper, probability float64
}

// readContacts reads CASP's i j d1 d2 p, and its later i j p with or without the bins that follow.
func readContacts(r *reader) error {
	const cutoff = 8 // Å, by CASP's definition
	var contacts []contact
	var letters []byte
	if err := r.eachRRLine(func(more string) error { letters = append(letters, strings.ToUpper(more)...); return nil }, func(words []string) error {
		if len(words) < 3 || len(words) == 4 {
			return r.fault("a contact is two residues and a probability, perhaps with two limits before it, as in 3 15 0 8 0.9; correct this line")
		}
		v, err := r.numbers(words[2:]...)
		if err != nil {
			return err
		}
		c := contact{r.line, [2]mention{{code: words[0]}, {code: words[1]}}, 0, cutoff, v[0]}
		if len(v) <= 4 && len(v) > 1 {
			c.lower, c.upper, c.probability = v[0], v[1], v[2]
		}
		if c.probability < 0 || c.probability > 1 {
			return r.fault("the probability is %g; give one from 0 to 1", c.probability)
		}
		contacts = append(contacts, c)
		return nil
	}); err != nil {
		return err
	}
	shift, err := r.shiftOf(letters)
	if err != nil {
		return err
	}
	least := leastProbability(contacts, len(r.sequence))
	for _, c := range contacts {
		for k, m := range c.ends {
			if number, err := strconv.Atoi(m.code); err == nil {
				c.ends[k].code = strconv.Itoa(number + shift)
			}
		}
		if r.line = c.line; c.probability < least || c.probability == 0 {
			r.leaveOut(fmt.Sprintf("a contact with a probability under %g, or of 0", least))
		} else if err := r.addContact(c); err != nil {
			return err
		}
	}
	return nil
}

// shiftOf returns what turns a place in the file's own letters into a residue's number in the sequence. The two
// may differ by a tag or a few mutations.
func (r *reader) shiftOf(letters []byte) (int, error) {
	const leastIdentity = 0.8 // of the shorter
	r.line, letters = 0, letters[:min(len(letters), mostResidues)]
	places, matches := map[string][]int{}, map[int]int{}
	for k, letter := range letters {
		places[protein.Acid(letter)] = append(places[protein.Acid(letter)], k+1)
	}
	chain := slices.DeleteFunc(slices.Clone(r.sequence), func(m protein.Monomer) bool { return m.Chain != r.sequence[0].Chain })
	best := 0
	for _, m := range r.sequence {
		for _, place := range places[m.Name] {
			shift := m.Number - place
			if matches[shift]++; matches[shift] > matches[best] {
				best = shift
			}
		}
	}
	switch enough := leastIdentity * float64(min(len(letters), len(chain))); {
	case float64(matches[0]) >= enough:
		return 0, nil
	case float64(matches[best]) < enough:
		return 0, r.fault("this file's own sequence is not the one that was given; give contacts of the same protein, or leave out --sequence")
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("%s: its residue 1 was taken as residue %d, where its own sequence fits the one that was given.", r.name, 1+best))
	return best, nil
}

// leastProbability keeps the contacts that are more likely than not, and at least as many as there are residues. A
// predictor may list every pair, and the many false ones together would crush the fold.
func leastProbability(contacts []contact, residues int) float64 {
	const even = 0.5
	if len(contacts) <= residues {
		return 0
	}
	ranked := slices.SortedFunc(slices.Values(contacts), func(a, b contact) int { return cmp.Compare(b.probability, a.probability) })
	return min(even, ranked[residues-1].probability)
}

// addContact joins two CB atoms, or a glycine's CA.
func (r *reader) addContact(c contact) error {
	for k, m := range c.ends {
		places, _ := r.residues(m)
		if c.ends[k].atom = "CB"; len(places) > 0 && r.sequence[places[0]].Name == "GLY" {
			c.ends[k].atom = "CA"
		}
	}
	groups, err := r.findAll(c.ends[:]...)
	if err == nil {
		err = r.addDistance(c.lower, c.upper, c.probability)
	}
	if err != nil {
		return err
	}
	return r.addPairs(len(r.Distances)-1, groups[0], groups[1])
}
