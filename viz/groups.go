package viz

import "fmt"

// A marking gives each point that is no anchor its style.
type marking struct {
	styles []style
	of     []int
	// note says what the styles fail to tell apart.
	note string
}

// marking has a style for each group, or one for all points. No two have both the same colour and the same shape.
func (c Configuration) marking() marking {
	m := marking{of: make([]int, len(c.IDs))}
	if c.Groups == nil {
		m.styles = []style{pointStyle}
		return m
	}
	shapes, verdicts := []string{"disc", "box"}, c.verdicts()
	number, most := map[string]int{}, len(shapes)*len(pathColours)
	for v, group := range c.Groups {
		if _, known := number[group]; known || group == "" || verdicts[v] == 'a' {
			continue
		}
		k := len(number)
		if number[group] = k; k < most {
			m.styles = append(m.styles, markStyle(printable(group), pathColours[k%len(pathColours)], shapes[k%len(shapes)], pointStyle.Size+0.5))
		}
	}
	for v, group := range c.Groups {
		if k, known := number[group]; known && k < most {
			m.of[v] = k
		} else {
			m.of[v] = len(m.styles)
		}
	}
	m.styles = append(m.styles, markStyle("other", grey, "disc", pointStyle.Size))
	if len(number) > most {
		m.note = fmt.Sprintf(" Only the first %d of %d groups have marks of their own.", most, len(number))
	}
	return m
}
