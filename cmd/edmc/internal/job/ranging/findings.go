package ranging

import (
	"fmt"
	"math"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
)

// Describe says what a fault of the anchors or of the calibration suggests, its size and its cure. It is empty for any other.
func (s *Site) Describe(f locate.Finding) string {
	name := func(points []int) string {
		ids := job.Pick(s.given.IDs, points)
		for k, id := range ids {
			ids[k] = text.Plain(id)
		}
		return strings.Join(ids, " and ")
	}
	effect := fmt.Sprintf("the misfit falls from %.3g to %.3g (RMS).", f.Before, f.After)
	for _, other := range f.Equally {
		effect += fmt.Sprintf(" It falls about as far for %s.", name(other))
	}
	switch {
	case f.Partial:
		effect += " That is still large, so there may be further faults."
	case f.Rival == locate.Offset && f.Fault == locate.Offset && len(f.Points) == 0:
		effect += " It falls about as far for an offset of one anchor alone."
	case f.Rival == locate.Offset && f.Fault == locate.Offset:
		effect += " It falls about as far for an offset of all the distances."
	case f.Rival != "":
		effect += " It falls about as far for " + map[locate.Fault]string{
			locate.WrongScale: "an error of scale", locate.Offset: "an offset", locate.Squares: "squared distances", locate.MovedAnchor: "a misplaced anchor", locate.GrossErrors: "a few gross errors",
		}[f.Rival] + "."
	}
	switch f.Fault {
	case locate.SwappedIDs:
		return fmt.Sprintf("The anchors %s seem to be swapped: with their places exchanged, %s Check their ids in both files.", name(f.Points), effect)
	case locate.MovedAnchor:
		if f.Before == 0 {
			return fmt.Sprintf("The fit moved the anchor %s by %.3g, which is far more than its sigmas allow. Correct its place, or give it larger sigmas.", name(f.Points), f.Size)
		}
		return fmt.Sprintf("The anchor %s seems to be %.3g from its given place: at (%s), %s Correct it, or take it out of the anchors so that it is placed too.", name(f.Points), f.Size, s.spell(f.Position, f.Size), effect)
	case locate.Exchanged:
		return fmt.Sprintf("%s, line %d: the anchors' latitudes and longitudes seem to be exchanged. The other way round, %s Exchange the two headings.", s.run.Anchors, s.line, effect)
	case locate.WrongScale:
		cure := "Check the units of both, and the ranging's calibration, or pass --calibrate scale."
		if units := Units(f); units != "" {
			cure = "That is the factor for " + units + ". Give both in one unit, or name the units in the headings, as in distance (m) and x (ft)."
		}
		return fmt.Sprintf("The distances seem to be %s times what the anchors imply: with that factor, %s %s", job.Toward(f.Size, math.Abs(f.Size-1)*10), effect, cure)
	case locate.Offset:
		if len(f.Points) > 0 {
			return fmt.Sprintf("The distances to the anchor %s seem to share an offset of %+.3g, as from its antenna delay or a wall: without it, %s Try --calibrate device, or --robust.", name(f.Points), f.Size, effect)
		}
		return fmt.Sprintf("The distances seem to share an offset of %+.3g, as from an antenna delay: without it, %s Try %s.", f.Size, effect, s.offsetFlag())
	case locate.Squares:
		cure := "pass --squared"
		if s.run.Command != config.Solve {
			cure = "give their roots"
		}
		return fmt.Sprintf("The values seem to be squared distances: with their roots, %s If they are, %s.", effect, cure)
	}
	return ""
}

func (s *Site) offsetFlag() string {
	if s.run.Command == config.Solve {
		return "--bias"
	}
	return "--calibrate offset"
}

// spell writes a position with enough digits to show a distance.
func (s *Site) spell(position []float64, distance float64) string {
	const metresInADegree = 111e3
	var place []string
	for axis, coordinate := range position {
		if s.Geodetic && axis < 2 {
			place = append(place, job.Toward(coordinate, distance/metresInADegree))
		} else {
			place = append(place, job.Toward(coordinate, distance))
		}
	}
	return strings.Join(place, ", ")
}

// Axes counts the coordinates that are fitted of a point with so many.
func (s *Site) Axes(dim int) int {
	if s.Height != nil {
		return 2
	}
	return dim
}

// Flat names what too few anchors span.
func (s *Site) Flat(dim int) string { return []string{"place", "line", "plane"}[min(s.Axes(dim), 3)-1] }

// MirrorCure says what to do about anchors that leave a mirror image open.
func (s *Site) MirrorCure(dim int) string {
	cure := "Measure to an anchor off their " + s.Flat(dim)
	switch {
	case s.Start != nil:
		return "The side nearer to --start is given. " + cure + " to be sure."
	case s.Axes(dim) == 3:
		return cure + ", or pick the side with --height or --start."
	}
	return cure + ", or pick the side with --start."
}

// Gathering says that outliers gather at some points.
func Gathering(ids []string) string {
	return fmt.Sprintf("Gross errors gather at %s (%s). Check for a faulty device, a swapped id or a misplaced anchor.", text.Count(len(ids), "point"), text.List(ids))
}

// Units names the usual mistake that gives the distances the factor of a finding, if there is one.
func Units(f locate.Finding) string {
	const fall = 3 // of the misfit; a factor that explains less may be any number
	if f.Fault != locate.WrongScale || fall*f.After > f.Before {
		return ""
	}
	return unitsOf(f.Size)
}

func unitsOf(factor float64) string {
	const tolerance = 0.02 // an error of calibration may come on top
	for _, u := range []struct {
		small, large string
		ratio        float64
	}{
		{"feet", "metres", 1 / 0.3048}, {"centimetres", "metres", 100}, {"millimetres", "metres", 1000}, {"inches", "metres", 1 / 0.0254},
		{"inches", "feet", 12}, {"centimetres", "inches", 2.54}, {"millimetres", "inches", 25.4}, {"centimetres", "feet", 30.48},
		{"millimetres", "feet", 304.8}, {"millimetres", "centimetres", 10}, {"kilometres", "miles", 1.609344},
	} {
		if math.Abs(factor/u.ratio-1) < tolerance {
			return fmt.Sprintf("distances in %s and anchors in %s", u.small, u.large)
		} else if math.Abs(factor*u.ratio-1) < tolerance {
			return fmt.Sprintf("distances in %s and anchors in %s", u.large, u.small)
		}
	}
	return ""
}

// FindDegrees looks for latitudes and longitudes that were given as x and y, with ranges in metres or feet.
// It takes the error of scale that was calibrated, which may name another cause.
func (s *Site) FindDegrees(scale float64) bool {
	const tiny = 2e-3 // of a distance; a degree is 100,000 m
	spread, distances := 0.0, []float64(nil)
	for _, a := range s.Anchors {
		if s.Geodetic || len(a.Position) < 2 || math.Abs(a.Position[0]) > 360 || math.Abs(a.Position[1]) > 360 {
			return false
		}
		first := s.Anchors[0].Position
		spread = max(spread, math.Hypot(a.Position[0]-first[0], a.Position[1]-first[1]))
	}
	if spread == 0 || unitsOf(1+scale) != "" {
		return false
	}
	const sample = 10_000 // pairs, which give the median well enough
	for k := 0; k < len(s.given.Pairs); k += 1 + len(s.given.Pairs)/sample {
		if p := s.given.Pairs[k]; p.Weight > 0 && s.run.Squared {
			distances = append(distances, math.Sqrt(p.Distance))
		} else if p.Weight > 0 {
			distances = append(distances, p.Distance)
		}
	}
	typical := linalg.Median(distances)
	if !(spread < tiny*typical) {
		return false
	}
	s.run.Find("degrees", nil, fmt.Sprintf("The anchors lie within %.3g of each other, but the distances are about %.3g. If the anchors are in degrees, name their columns lat and lon.", spread, typical))
	return true
}
