package viz

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"

	"github.com/edmc-go/edmc/edm"
)

// A chain is a molecule, as the figures need it.
type chain struct {
	Configuration
	// residues are in the order of the sequence, and residueOf has each point's.
	residues  []residue
	residueOf []int
	// bonds tie the other atoms to the backbone.
	bonds []edm.Pair
	// models has the points of the ensemble's other members.
	models []*mat.Dense
	// violations has the worst class first.
	violations []violations
}

// A residue is a link of a chain.
type residue struct {
	name, chain string
	number      int
	// atom is the point that the backbone passes through, or -1.
	atom int
	// joined says that the backbone comes from the residue before.
	joined bool
}

// violations are broken restraints of one class. A pair of a point with itself is drawn as a cross.
type violations struct {
	style style
	pairs []edm.Pair
}

// sequenceColours are stops of viridis, without its palest end. They lighten steadily, so their order shows without colour too.
var sequenceColours = []color.NRGBA{{0x44, 0x01, 0x54, 0xff}, {0x3e, 0x4a, 0x89, 0xff}, {0x26, 0x82, 0x8e, 0xff}, {0x35, 0xb7, 0x79, 0xff}, {0xb5, 0xde, 0x2b, 0xff}}

// shadeCount is how many colours a sequence has. Neighbours among so many look alike.
const shadeCount = 24

func shadeColour(shade int) color.NRGBA {
	along := float64(shade) / (shadeCount - 1) * float64(len(sequenceColours)-1)
	k := min(int(along), len(sequenceColours)-2)
	from, to := sequenceColours[k], sequenceColours[k+1]
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (along-float64(k))*(float64(b)-float64(a))))
	}
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xff}
}

func (c chain) shade(residue int) int { return residue * (shadeCount - 1) / max(1, len(c.residues)-1) }

// shaded returns a style in each shade, at the opacity of its own colour.
func shaded(look style) (styles []style) {
	for shade := range shadeCount {
		colour := shadeColour(shade)
		colour.A = look.Colour.A
		look.Colour = paint(colour)
		styles = append(styles, look)
	}
	return styles
}

// addShades adds a style in each shade, and returns the first.
func (s *scene) addShades(look style) int {
	s.Styles = append(s.Styles, shaded(look)...)
	return len(s.Styles) - shadeCount
}

// scene has the backbone, and leaves what would hide it for the reader to switch on.
func (c chain) scene(title string) *scene {
	s, m := c.emptyScene(title), c.marking()
	if c.Groups == nil {
		m.styles = shaded(markStyle("", ink, "disc", 1.3))
		for v, residue := range c.residueOf {
			m.of[v] = c.shade(residue)
		}
	}
	s.addConfiguration(c.Configuration, m.styles, m.of)
	s.Note += m.note
	s.hide("ellipse", "truth")
	if c.tooDoubtful() {
		s.hide("mirror", "rival", "free")
		s.Note += fmt.Sprintf(" The marks of the %d atoms in doubt are off, since they would hide the chain.", len(c.Trust.Mirror)+len(c.Trust.Free))
	}
	backbone := lineStyle(printable(c.residues[0].name)+" to "+printable(c.residues[len(c.residues)-1].name), ink, c.backboneWidth())
	backbone.Halo = true
	c.addBackbone(s, s.addShades(backbone), func(v int) int { return s.vertices[v] })
	sticks := lineStyle("other atoms", translucent(ink, 0.55), 0.7)
	sticks.Hidden = len(c.bonds) > mostMarks
	bonds := s.addShades(sticks)
	for _, b := range c.bonds {
		s.addLine(s.vertices[b.I], s.vertices[b.J], bonds+c.shade(c.residueOf[b.I]))
	}
	c.addOthers(s, c.models, s.addShades(lineStyle("other models", translucent(ink, 0.45), 0.7)))
	if c.Truth != nil {
		first := len(s.Styles)
		s.Styles = append(s.Styles, slices.Repeat([]style{lineStyle("true chain", ink, truthWidth)}, shadeCount)...)
		c.addOthers(s, []*mat.Dense{c.Truth}, first)
	}
	s.Framed = len(s.At)
	if pairs := pairStyle; c.drawsPairs() {
		pairs.Hidden = true
		s.addPairs(c.Pairs, pairs)
	}
	c.addViolations(s)
	c.addLandmarks(s)
	return s
}

// tooDoubtful reports whether the marks of doubt would make a cloud of a molecule.
func (c Configuration) tooDoubtful() bool {
	const most = 100
	return len(c.Trust.Mirror)+len(c.Trust.Free) > most
}

// backboneWidth is thinner for a longer chain, so that it hides less of itself.
func (c chain) backboneWidth() vg.Length {
	return vg.Length(min(4, max(1.5, 35/math.Sqrt(float64(len(c.residues))))))
}

// addBackbone joins the residues, in the shades from the first on. The function gives an atom's vertex.
func (c chain) addBackbone(s *scene, first int, vertex func(atom int) int) {
	before := -1
	for k, r := range c.residues {
		here := -1
		if r.atom >= 0 {
			here = vertex(r.atom)
		}
		if r.joined {
			s.addLine(before, here, first+c.shade(k))
		}
		before = here
	}
}

// addOthers adds the backbone at other places of the same atoms.
func (c chain) addOthers(s *scene, others []*mat.Dense, first int) {
	for _, points := range others {
		c.addBackbone(s, first, func(v int) int { return s.addVertex(points.RawRowView(v)...) })
	}
}

func (c chain) addViolations(s *scene) {
	const most = 60 // more would hide the chain
	count := 0
	for _, class := range c.violations {
		class.style.Over = true
		cross := class.style
		cross.Shape, cross.Size, cross.Dashes = "cross", 2.5+class.style.Size, nil
		lines, crosses := s.addStyle(class.style), s.addStyle(cross)
		for _, p := range class.pairs {
			from, to := s.vertices[p.I], s.vertices[p.J]
			if count++; count > most {
				continue
			}
			if from != to {
				s.addLine(from, to, lines)
			} else if from >= 0 {
				s.Badges = append(s.Badges, [2]int{from, crosses})
			}
		}
	}
	if count > most {
		s.Note += fmt.Sprintf(" Only the worst %d of %d violations are drawn.", most, count)
	}
}

// addLandmarks names the ends of each chain, and numbers some residues between.
func (c chain) addLandmarks(s *scene) {
	const mostNumbers = 15
	every := 10 * (1 + len(c.residues)/(10*mostNumbers))
	s.Landmarks = map[int]string{}
	drawn := slices.DeleteFunc(slices.Clone(c.residues), func(r residue) bool { return r.atom < 0 || s.vertices[r.atom] < 0 })
	for k, r := range drawn {
		if k == 0 || k == len(drawn)-1 || drawn[k-1].chain != r.chain || drawn[k+1].chain != r.chain {
			s.Landmarks[s.vertices[r.atom]] = printable(r.name)
		} else if r.number%every == 0 {
			s.Landmarks[s.vertices[r.atom]] = fmt.Sprint(r.number)
		}
	}
}
