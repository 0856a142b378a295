package restraints

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/table"
)

// selectors are the keywords of an XPLOR selection.
var selectors = []string{"residue", "name", "segid", "resname", "atom", "hydrogen", "not"}

// The limits of one selection.
const deepest, mostMentions = 100, 1000

// A term is the atoms of a mention, but for those that any of some others has.
type term struct {
	mention
	except []term
}

func (x *xplor) selections(count int) (groups []group, err error) {
	for range count {
		if !x.peek().is("(") {
			return nil, x.fault("a selection is missing; write one as (resid 12 and name HA)")
		}
		terms, err := x.factor(0)
		if err != nil {
			return nil, err
		}
		g, err := x.gather(terms)
		if err != nil {
			g, err = group{}, x.excuse(err)
		}
		if groups = append(groups, g); err != nil {
			return nil, err
		}
	}
	return groups, nil
}

func (x *xplor) gather(terms []term) (union group, missing error) {
	for _, t := range terms {
		if t.atom == "" && t.except != nil {
			t.atom = "*"
		}
		if t.code == "" || t.atom == "" {
			return union, &unknownError{"a selection needs a resid and a name", "add them"}
		}
		if slices.ContainsFunc(t.except, func(o term) bool { return o.mention == mention{code: t.code} && o.except == nil }) {
			continue
		}
		g, err := x.find(t.mention)
		// A range of residues takes the atom from those that have it.
		_, unknown := errors.AsType[*unknownError](err)
		if missing = cmp.Or(missing, err); err != nil && (!unknown || g.label == "" || !slices.ContainsFunc(terms, func(o term) bool { return o.atom == t.atom && o.code != t.code })) {
			return union, err
		}
		for _, site := range g.sites {
			if !x.anyHas(t.except, site) {
				union.sites = append(union.sites, site)
			}
		}
		union.label = cmp.Or(union.label, g.label)
	}
	if union.sites == nil {
		return union, cmp.Or(missing, x.fault("this selection leaves no atom; correct its not"))
	} else if len(terms) > 1 || terms[0].except != nil {
		union.label += "…"
	}
	return union, nil
}

func (x *xplor) anyHas(terms []term, site protein.Site) bool {
	m := x.sequence[site.Residue]
	return slices.ContainsFunc(terms, func(t term) bool {
		return (t.chain == "" || t.chain == m.Chain || t.chain == x.Chain) && (t.code == "" || t.code == codeOf(m)) && (t.acid == "" || acidNamed(t.acid) == m.Name) &&
			(t.atom == "" || slices.Contains(x.spelling.atoms(t.atom, m.Name, x.sequence.Groups(site.Residue)), site.Name)) && !x.anyHas(t.except, site)
	})
}

// union reads up to a closing bracket, and multiplies "and" out over "or".
func (x *xplor) union(depth int) (all []term, err error) {
	for more := true; more; more = x.accept("or") {
		product := []term{{}}
		for more := true; more; more = x.accept("and") {
			factor, err := x.factor(depth)
			if err != nil {
				return nil, err
			} else if len(all)+len(product)*len(factor) > mostMentions {
				return nil, x.fault("a selection may have %d alternatives; narrow it", mostMentions)
			}
			if product, err = x.multiply(product, factor); err != nil {
				return nil, err
			}
		}
		all = append(all, product...)
	}
	if t := x.next(); !t.is(")") {
		return nil, x.fault("%s stands where and, or, or a closing bracket belongs; correct it", table.Quote(t.text))
	}
	return all, nil
}

func (x *xplor) multiply(first, second []term) (product []term, err error) {
	for _, a := range first {
		for _, b := range second {
			both := mention{cmp.Or(a.chain, b.chain), cmp.Or(a.code, b.code), cmp.Or(a.acid, b.acid), cmp.Or(a.atom, b.atom)}
			if both != (mention{cmp.Or(b.chain, a.chain), cmp.Or(b.code, a.code), cmp.Or(b.acid, a.acid), cmp.Or(b.atom, a.atom)}) {
				return nil, x.fault("this selection asks for two residues, names or chains at once; join them by or")
			}
			product = append(product, term{both, slices.Concat(a.except, b.except)})
		}
	}
	return product, nil
}

func (x *xplor) factor(depth int) ([]term, error) {
	value := func() string { return strings.TrimSpace(strings.Trim(x.next().text, `"`)) }
	switch t := x.next(); {
	case t.is("(") && depth < deepest:
		return x.union(depth + 1)
	case t.is("not") && depth < deepest:
		except, err := x.factor(depth + 1)
		return []term{{except: except}}, err
	case t.is("hydrogen"):
		return []term{{except: []term{{except: []term{{mention: mention{atom: "H*"}}}}}}}, nil // which can be joined with a name
	case t.is("name"):
		return []term{{mention: mention{atom: value()}}}, nil
	case t.is("segid"):
		return []term{{mention: mention{chain: x.chain(x.next())}}}, nil
	case t.is("resname"):
		return []term{{mention: mention{acid: value()}}}, nil
	case t.is("atom"):
		return []term{{mention: mention{chain: x.chain(x.next()), code: value(), atom: value()}}}, nil
	case !t.is("residue"):
		return nil, x.fault("%s is not one of %s, or brackets nest too deep; write the selection with those", table.Quote(t.text), strings.Join(selectors, ", "))
	}
	code := value()
	if !x.accept(":") {
		return []term{{mention: mention{code: code}}}, nil
	}
	ends := []string{code, value()}
	first, _ := strconv.ParseInt(ends[0], 10, 32)
	last, _ := strconv.ParseInt(ends[1], 10, 32)
	if slices.ContainsFunc(ends, func(end string) bool { return !isWhole(end) }) || last < first || last-first >= mostMentions {
		return nil, x.fault("a range is two residue numbers in order, as in 12:15; correct it")
	}
	var terms []term
	for number := first; number <= last; number++ {
		terms = append(terms, term{mention: mention{code: strconv.FormatInt(number, 10)}})
	}
	return terms, nil
}
