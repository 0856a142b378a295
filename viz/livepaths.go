package viz

import "image/color"

// addLiveStarts makes each path's start a point of the scene, so that its id can be found there.
func (m pathMap) addLiveStarts(starts []int) {
	for k, row := range starts {
		if c := m.journey.courses[k]; row >= 0 {
			m.scene.addPoint(c.ID, m.scene.addStyle(m.startStyle(c)), m.traces[k].x[row], m.traces[k].y[row])
		}
	}
}

// addLivePaths gives the scene the ellipses at each path's sample of rows, and the lines.
func (m pathMap) addLivePaths(samples [][]int, lines, truths []line) {
	s := m.scene
	for k, rows := range samples {
		for _, row := range rows {
			s.addCovariance(s.addVertex(m.traces[k].x[row], m.traces[k].y[row]), m.journey.courses[k].covariance(row))
		}
	}
	s.addVertex(m.X.Min, m.Y.Min)
	s.addVertex(m.X.Max, m.Y.Max)
	s.Framed, s.Note = len(s.At), s.Note+m.note()
	for _, l := range truths {
		s.addPath(l, truePath)
	}
	for k, l := range lines {
		s.addPath(l, m.pathName(k))
	}
}

// addPath adds a line's stretches, in the styles that a figure gives them.
func (s *scene) addPath(l line, name string) {
	var styles [len(doubts)][]int
	styles[plain] = []int{s.addStyle(lineStyle(name, l.colour, l.width))}
	if l.onMap && l.draws(mirror) {
		band := lineStyle("", translucent(l.colour, bandOpacity), bandWidths*l.width)
		if !l.draws(plain) { // or the legend would lack the path
			band.Name = name
		}
		styles[mirror] = []int{s.addStyle(band)}
	}
	for state := mirror; state <= gap; state++ {
		if d := doubts[state]; l.draws(state) {
			colour := color.NRGBAModel.Convert(d.style.Color).(color.NRGBA)
			styles[state] = append(styles[state], s.addStyle(lineStyle(d.name, colour, min(d.style.Width, l.width), d.style.Dashes...)))
		}
	}
	for _, part := range l.stretches {
		first := len(s.At)
		for _, row := range part.rows {
			s.addVertex(l.x[row], l.y[row])
		}
		for _, style := range styles[part.state] {
			s.Polylines = append(s.Polylines, [3]int{first, len(s.At) - 1, style})
		}
	}
}
