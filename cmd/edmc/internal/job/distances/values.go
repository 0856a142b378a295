package distances

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/significance"
	"github.com/edmc-go/edmc/internal/text"
)

// FindMissing looks for numbers that stand for missing values, and returns the rows that would then
// have bent the answer. fitted may be nil.
func FindMissing(r *job.Run, given *datasets.Distances, fitted func(row int) float64) (rows []int) {
	if rows = findSentinel(r, given); rows != nil {
		return rows
	}
	return findZeros(r, given, fitted)
}

// FindOtherQuantity looks for values that are no plain distances, and reports whether it found such.
func FindOtherQuantity(r *job.Run, d edm.Partial) bool {
	const sample, crowd = 20_000, 100
	if all := d.Pairs; len(all) > crowd*d.Points { // a corner has triangles enough
		d.Pairs = nil
		for _, p := range all {
			if max(p.I, p.J) < crowd {
				d.Pairs = append(d.Pairs, p)
			}
		}
	}
	var triangles []edm.Triangle
	for t := range d.Triangles() {
		if triangles = append(triangles, t); len(triangles) == sample {
			break
		}
	}
	return findSimilarities(r, d, triangles) || !r.Squared && findSquares(r, triangles)
}

// rowsWith lists the measurements that have this value.
func rowsWith(given *datasets.Distances, value float64) (rows []int) {
	for k, p := range given.Pairs {
		if p.Weight > 0 && p.Distance == value {
			rows = append(rows, k)
		}
	}
	return rows
}

func describeRows(given *datasets.Distances, rows []int, value string) string {
	first := given.Pairs[rows[0]]
	return fmt.Sprintf("%s of %s (the first from %s to %s)", text.Count(len(rows), "distance"), value, text.Plain(given.IDs[first.I]), text.Plain(given.IDs[first.J]))
}

// codes matches the digits of what programs write for no value: nines, a power of ten from a million, or an integer type's limit.
var codes = regexp.MustCompile(`^(9\.99+e.*|9\.9e\+01|1e\+(0[6-9]|[1-9].)|(2\.55|3\.276[78]|6\.553[56]|2\.14748364[78]|4\.29496729[56]|9\.223372036854776|1\.8446744073709552|3\.40282\d*)e.*)$`)

func isCode(value float64) bool { return codes.MatchString(strconv.FormatFloat(value, 'e', -1, 64)) }

// findSentinel looks at the largest value. It is suspect if it stands well above the rest and is a
// usual code, or far above them and is repeated.
func findSentinel(r *job.Run, given *datasets.Distances) []int {
	const aboveIfCode, aboveIfRepeated = 1.5, 10
	const fewest = 3 // other values, since a tiny exact example may have round numbers
	below := func(limit float64) (largest float64, count int) {
		for _, p := range given.Pairs {
			if p.Weight > 0 && p.Distance < limit {
				largest, count = max(largest, p.Distance), count+1
			}
		}
		return largest, count
	}
	value, _ := below(math.Inf(1))
	next, others := below(value)
	another := ""
	if second, rest := below(next); isCode(next) && next > aboveIfCode*second && rest >= fewest { // a file may have two codes
		next, others, another = second, rest, fmt.Sprintf(" The value %.10g may mean the same; make those cells blank.", next)
	}
	rows := rowsWith(given, value)
	if others < fewest || next == 0 || !(isCode(value) && value > aboveIfCode*next || len(rows) > 1 && value > aboveIfRepeated*next) {
		return nil
	}
	written := strconv.FormatFloat(value, 'f', -1, 64)
	if len(written) > len("18446744073709551615") {
		written = strconv.FormatFloat(value, 'g', -1, 64)
	}
	r.Find("sentinel", nil, fmt.Sprintf("%s may stand for missing values, since the others reach only %.4g, but %s was taken as a distance. If they are missing, pass --missing %[3]s.",
		describeRows(given, rows, written), next, written)+another)
	return rows
}

// findZeros looks for many zeros, or for ones that the answer contradicts, and returns the latter.
func findZeros(r *job.Run, given *datasets.Distances, fitted func(row int) float64) []int {
	const fewest, oneIn, apart = 3, 10, 0.2 // true zeros are rare, and are fitted far below the mean distance
	zeros, sum, measured := rowsWith(given, 0), 0.0, 0
	for _, p := range given.Pairs {
		if p.Weight > 0 {
			sum, measured = sum+p.Distance, measured+1
		}
	}
	contradicted := slices.DeleteFunc(slices.Clone(zeros), func(k int) bool { return fitted == nil || !(fitted(k) > apart*sum/float64(measured)) })
	if len(zeros) >= fewest && oneIn*len(zeros) >= measured || len(contradicted) > 0 {
		r.Find("zeros", nil, describeRows(given, zeros, "0")+" may stand for missing values, but 0 was taken as a distance. If they are missing, pass --missing 0.")
	}
	return contradicted
}

// findSquares looks for squared distances given as plain. Their triangles break wherever one is
// obtuse, which is over half of them, and their roots' triangles do not.
func findSquares(r *job.Run, triangles []edm.Triangle) bool {
	const margin, fewest, leastShare, fall = 0.02, 3, 0.35, 5 // noise breaks a few flat triangles slightly, and their roots' too
	broken, rootsBroken := 0, 0
	breaks := func(t edm.Triangle) bool { excess, corner := t.Excess(); return excess > margin*t.Sides[corner] }
	for _, t := range triangles {
		if breaks(t) {
			broken++
		}
		if t.Sides = [3]float64{math.Sqrt(t.Sides[0]), math.Sqrt(t.Sides[1]), math.Sqrt(t.Sides[2])}; breaks(t) {
			rootsBroken++
		}
	}
	if r.MeasurementLevel() == locate.Ordinal || broken < fewest || float64(broken) < leastShare*float64(len(triangles)) || fall*rootsBroken > broken {
		return false
	}
	r.Find("squared", nil, fmt.Sprintf("%d%% of the triangles have one side longer than the other two, and few would if the values were squared distances. If they are, pass --squared.", 100*broken/len(triangles)))
	return true
}

// findSimilarities looks for values that fall as points part. Let b be the values' ranks, doubly centred
// as in classical scaling. The mean of b·b·b around the triangles is the third moment of the spectrum.
// Distances give −b a few large positive eigenvalues, and similarities give them to b.
func findSimilarities(r *job.Run, d edm.Partial, triangles []edm.Triangle) bool {
	const leastMoment = 0.15 // points in the plane give about 0.5, and values in no order 0
	b, moment := centredRanks(d), 0.0
	for _, t := range triangles {
		moment += b(t.Points[0], t.Points[1], t.Sides[2]) * b(t.Points[1], t.Points[2], t.Sides[0]) * b(t.Points[0], t.Points[2], t.Sides[1]) / float64(len(triangles))
	}
	if !(moment > max(leastMoment, significance.Similarity.Sigmas()/math.Sqrt(float64(len(triangles))))) {
		return false
	}
	r.Find("similarities", nil, "These look like similarities or counts, where larger means closer: two points with large values to a third have a large value between them too. "+
		"They were taken as distances. edmc solve turns them into distances with --convert similarity, --convert correlation or --convert counts.")
	return true
}

// centredRanks returns a function for a pair's rank, less an effect for each of its points, at the variance 1.
func centredRanks(d edm.Partial) func(i, j int, value float64) float64 {
	const sample, sweeps = 2000, 8 // ranks to a thousandth; the effects of a complete table settle in a few
	pairs := slices.DeleteFunc(slices.Clone(d.Pairs), func(p edm.Pair) bool { return p.Weight == 0 })
	var values []float64
	for k := 0; k < len(pairs); k += 1 + len(pairs)/sample {
		values = append(values, pairs[k].Distance)
	}
	slices.Sort(values)
	rank := func(value float64) float64 { // ties share the middle of theirs
		first, _ := slices.BinarySearch(values, value)
		end, _ := slices.BinarySearch(values, math.Nextafter(value, math.Inf(1)))
		return float64(first+end-len(values)) / 2
	}
	effect, step, degree, variance := make([]float64, d.Points), make([]float64, d.Points), make([]float64, d.Points), 0.0
	for k, p := range pairs {
		pairs[k].Distance = rank(p.Distance)
		degree[p.I], degree[p.J] = degree[p.I]+1, degree[p.J]+1
	}
	for range sweeps { // Jacobi's iteration, halved since both ends take up the same residual
		clear(step)
		variance = 0
		for _, p := range pairs {
			rest := p.Distance - effect[p.I] - effect[p.J]
			step[p.I], step[p.J], variance = step[p.I]+rest/degree[p.I], step[p.J]+rest/degree[p.J], variance+rest*rest/float64(len(pairs))
		}
		floats.AddScaled(effect, 0.5, step)
	}
	return func(i, j int, value float64) float64 {
		return (rank(value) - effect[i] - effect[j]) / math.Sqrt(variance)
	}
}
