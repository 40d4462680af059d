package document

import "github.com/doelab/doelab/internal/terminal"

// A Screen is a document for a terminal, in the pieces that a command puts together.
type Screen struct {
	// Brief is what leads up to the answer, and Verbose is that with every detail.
	Brief, Verbose terminal.Text
	// Answer has its sentences, and Gist the fewest that can stand for them.
	Answer, Gist []string
}

// Screen returns the document for a terminal.
func (d Document) Screen() Screen {
	screen := Screen{
		Brief: d.gather(func(s Section) terminal.Text { return s.Brief }),
		Verbose: d.gather(func(s Section) terminal.Text {
			if s.Text == nil {
				return s.Brief
			}
			return s.Text
		}),
		Answer: d.Answer(),
	}
	for _, s := range d.Sections {
		if s.Gist == nil {
			s.Gist = s.Answer
		}
		screen.Gist = append(screen.Gist, s.Gist...)
	}
	return screen
}

// Text returns the text of every section, with a line for each sentence.
func (d Document) Text() string {
	return d.gather(func(s Section) terminal.Text { return s.Text }).In(terminal.Style{})
}

// gather joins a text of each section.
func (d Document) gather(textOf func(Section) terminal.Text) terminal.Text {
	var all terminal.Text
	for _, s := range d.Sections {
		if s.RunsOn {
			all = terminal.Join(all, textOf(s))
		} else {
			all = terminal.Apart(all, textOf(s))
		}
	}
	return all
}
