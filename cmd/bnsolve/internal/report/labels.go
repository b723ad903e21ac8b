package report

import (
	"slices"
	"unicode"
)

// lettering is the map's text in one size. A page has several, and shows the one that can be read at its width.
type lettering struct {
	Class  string
	Size   float64
	Labels []label
	// Scale is the text of the scale bar.
	Scale label
}

// label is a text whose middle is at the pixel.
type label struct {
	pixel
	Order, Name string
}

// subject is something to label, and how far it reaches from its middle.
type subject struct {
	label
	reach pixel
}

type box struct{ low, high pixel }

func (b box) meets(other box) bool {
	return b.low.X < other.high.X && other.low.X < b.high.X && b.low.Y < other.high.Y && other.low.Y < b.high.Y
}

// longestName keeps one task from taking the room of several.
const longestName = 22

func shorten(name string) string {
	if runes := []rune(name); len(runes) > longestName {
		return string(runes[:longestName-1]) + "…"
	}
	return name
}

// box is a generous guess: the font is the reader's.
func (l label) box(size float64) box {
	width := 0.3
	for _, r := range l.Order + l.Name {
		switch {
		case r > unicode.MaxLatin1 || slices.Contains([]rune("mwMW@%"), r):
			width += 1.05
		case unicode.IsUpper(r):
			width += 0.78
		default:
			width += 0.64
		}
	}
	if l.Order != "" && l.Name != "" {
		width += 0.35
	}
	half := pixel{width * size / 2, 0.62 * size}
	return box{pixel{l.X - half.X, l.Y - half.Y}, pixel{l.X + half.X, l.Y + half.Y}}
}

// letter gives each subject in turn the first free place around it. Where its name finds none it
// keeps only its number, and where that finds none it goes without. So no two labels collide.
func letter(class string, size float64, subjects []subject, height float64, scale label) lettering {
	l := lettering{Class: class, Size: size, Scale: scale}
	l.Scale.X += scale.box(size).high.X - scale.X
	taken := []box{{pixel{0, height - 1.5*size}, pixel{l.Scale.box(size).high.X, height}}}
	for _, s := range subjects {
		taken = append(taken, box{pixel{s.X - 3, s.Y - 3}, pixel{s.X + 3, s.Y + 3}})
	}
	// Names go first where there is room for all. In a crowd, numbers say more.
	crowded := float64(len(subjects))*size*size*45 > mapWidth*height
	for _, s := range subjects {
		texts := []label{s.label, {Order: s.Order}}
		if s.Order == "" {
			texts = texts[:1]
		} else if crowded {
			texts = texts[1:]
		}
		for _, text := range texts {
			if s.fit(&text, size, height, taken) {
				l.Labels, taken = append(l.Labels, text), append(taken, text.box(size))
				break
			}
		}
	}
	return l
}

// fit moves the text to a free place beside the subject, and reports whether there is one.
func (s subject) fit(text *label, size, height float64, taken []box) bool {
	text.pixel = pixel{}
	half := text.box(size).high
	for _, side := range []pixel{{0, -1}, {0, 1}, {1, 0}, {-1, 0}, {0.7, -1}, {-0.7, -1}, {0.7, 1}, {-0.7, 1}} {
		text.pixel = pixel{s.X + side.X*(s.reach.X+half.X), s.Y + side.Y*(s.reach.Y+half.Y)}
		if b := text.box(size); b.low.X >= 0 && b.low.Y >= 0 && b.high.X <= mapWidth && b.high.Y <= height &&
			!slices.ContainsFunc(taken, b.meets) {
			return true
		}
	}
	return false
}
