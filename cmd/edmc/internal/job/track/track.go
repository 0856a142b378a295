package track

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/ranging"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/completion/track"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// A tracking is the inputs and the answer of edmc track.
type tracking struct {
	*job.Run
	log     *datasets.Log
	site    *ranging.Site
	problem track.Problem
	found   *track.Result
	// truth has a matrix or nil for each path, in the answer's frame.
	truth []*mat.Dense
	rmsd  *job.Comparison
}

// Track is edmc track, on this file.
func Track(ctx context.Context, r *job.Run, path string) error {
	t := &tracking{Run: r}
	if err := t.read(ctx, path); err != nil {
		return err
	}
	truth, err := t.readTruth(ctx)
	if err != nil {
		return err
	}
	relative := r.Noise == config.RelativeNoise
	if k := slices.IndexFunc(t.log.Pairs, func(p edm.Pair) bool { return p.Weight > 0 && p.Distance == 0 }); k >= 0 && relative {
		return fmt.Errorf("%s, line %d: the distance is 0, which has no relative error; pass --missing 0, or drop --noise relative", path, t.log.Lines[k])
	}
	t.problem.Points, t.problem.Pairs, t.problem.Times, t.problem.Anchors = len(t.log.IDs), t.log.Pairs, t.log.Times, t.site.Anchors
	if relative && t.log.Weighted {
		t.problem.Pairs = edm.Reweigh(t.log.Pairs, edm.Plain, edm.Logarithmic)
	}
	job.SpareMemory(len(t.log.Pairs))
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	t.found, err = track.Solve(ctx, t.problem, track.Settings{
		Dim: t.site.Dim, Site: t.site.Site, Calibrate: new(r.Terms()), KnownSigmas: t.log.Weighted, Relative: relative, LeastSquares: !r.Robust,
		Acceleration: r.Acceleration(), Rate: r.Rate, Tolerance: r.Tolerance, Seed: r.Seed, Progress: r.Locating,
	})
	if _, tooLarge := errors.AsType[*memory.Error](err); tooLarge {
		return fmt.Errorf("%s: %w; split the log, lower any --rate, or use a larger machine", path, err)
	} else if errors.Is(err, track.ErrTooFewAnchors) {
		return t.refuseUnplaced(path)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	t.compare(truth)
	t.addTables()
	t.summarise()
	t.warn()
	r.Draw, r.List = t.draw, t.listing
	r.Judge(ctx, t.found.Status, t.found.Reason, t.found.Accuracy)
	return nil
}

// read takes the anchors first, since their ids tell which columns of a wide log are ranges.
func (t *tracking) read(ctx context.Context, path string) error {
	content, name, options, err := t.OpenTable(ctx, "log", path)
	if err != nil {
		return err
	}
	anchors, err := t.ReadPlaces(ctx, "anchors", t.Anchors, t.Dim, func() []string {
		log, err := datasets.ReadLog(content, name, nil, options)
		if _, _ = content.Seek(0, io.SeekStart); err != nil { // the second reading will tell
			return nil
		}
		return log.IDs
	})
	if err != nil {
		return err
	}
	var still, blank []string
	if anchors != nil {
		still, blank = slices.Concat(anchors.IDs, anchors.Blank), anchors.Blank
		for _, item := range t.staticItems() {
			if !slices.Contains(still, item) {
				still = append(still, item)
			}
		}
	}
	if t.log, err = datasets.ReadLog(content, name, still, options); err != nil {
		return err
	}
	t.Result.Warnings = append(t.Result.Warnings, t.log.Warnings...)
	t.Note("Read", fmt.Sprintf("%s as %s: %s among %s", name, t.log.Layout, text.Count(len(t.log.Pairs), "range"), text.Count(len(t.log.IDs), "point")))
	t.log.Molecular = false
	if t.site, err = ranging.NewSite(ctx, t.Run, &t.log.Distances, anchors); err != nil {
		return err
	}
	if t.site.Dim > 3 {
		return fmt.Errorf("a path has up to 3 coordinates, and these points have %d; remove a column", t.site.Dim)
	}
	if err := t.findStatic(name); err != nil || anchors == nil {
		return err
	}
	t.addUnlisted(slices.Concat(blank, t.log.Headed))
	return nil
}

// addUnlisted takes ids that the files name as anchors without giving their places, and makes them static.
func (t *tracking) addUnlisted(ids []string) {
	var added []string
	for _, id := range ids {
		if v := slices.Index(t.log.IDs, id); v >= 0 && t.moves(v) {
			t.problem.Static, added = append(t.problem.Static, v), append(added, id)
		}
	}
	if added != nil {
		t.Warn(fmt.Sprintf("%s has no place for %s (%s), so the log places what is missing, as with --static. Add the coordinates if they are known.", t.Anchors, text.Count(len(added), "anchor"), text.List(added)))
	}
}

// staticItems splits --static at its commas.
func (t *tracking) staticItems() (items []string) {
	for item := range strings.SplitSeq(t.Static, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// findStatic serves --static. Each item is an id or, failing that, a pattern.
func (t *tracking) findStatic(name string) error {
	for _, item := range t.staticItems() {
		before, exact := len(t.problem.Static), slices.Contains(t.log.IDs, item)
		for v, id := range t.log.IDs {
			if matched, _ := path.Match(item, id); id == item || matched && !exact { // a malformed pattern matches nothing
				t.problem.Static = append(t.problem.Static, v)
			}
		}
		if len(t.problem.Static) == before {
			return fmt.Errorf("--static names %q, but %s has no such id; the nearest is %q", item, name, text.Nearest(item, t.log.IDs))
		}
	}
	return nil
}

// refuseUnplaced explains why there is no path at all.
func (t *tracking) refuseUnplaced(path string) error {
	for _, p := range t.log.Pairs {
		for _, v := range [2]int{p.I, p.J} {
			if t.moves(v) && p.Weight > 0 {
				return errors.New(t.tooFewAnchors(path, v))
			}
		}
	}
	return fmt.Errorf("%s: nothing in it moves, since every id is an anchor or static; use edmc solve", path)
}

func (t *tracking) moves(v int) bool {
	return !slices.Contains(t.problem.Static, v) && !slices.ContainsFunc(t.site.Anchors, func(a locate.Anchor) bool { return a.Point == v })
}

// axes counts the coordinates of a tag that are fitted.
func (t *tracking) axes() int { return t.site.Axes(cmp.Or(t.site.Dim, 2)) }

// tooFewAnchors gives the line of a tag's first range, the cause and the cure.
func (t *tracking) tooFewAnchors(path string, v int) string {
	line, still := 0, []string(nil)
	for k, p := range slices.Backward(t.log.Pairs) {
		if other := p.I + p.J - v; (p.I == v || p.J == v) && p.Weight > 0 {
			if line = t.log.Lines[k]; !t.moves(other) && !slices.Contains(still, t.log.IDs[other]) {
				still = append(still, t.log.IDs[other])
			}
		}
	}
	reached := "no anchor"
	if slices.Sort(still); still != nil {
		reached = fmt.Sprintf("only %s (%s)", text.Count(len(still), "anchor"), text.List(still))
	}
	cure := "range it to more, check that the ids are spelt as in --anchors, or name others that stand still with --static"
	if len(t.site.Anchors)+len(t.problem.Static) == 0 {
		cure = "give their places with --anchors FILE, or name the ids that stand still with --static"
	} else if t.axes() == 3 && len(still) == 2 {
		cure = "pass --height if that is known, " + cure
	}
	return fmt.Sprintf("%s, line %d: %s has ranges to %s, and a path in %s needs %d, or %d to tell it from its mirror image; %s",
		path, line, text.Plain(t.log.IDs[v]), reached, text.Count(t.axes(), "dimension"), t.axes(), t.axes()+1, cure)
}
