package report

// A topic is what one subject adds to each output. Any of it may be empty.
type topic struct {
	// text is for the terminal, and ends in a line break.
	text string
	// answer is the paragraphs that open the page, and points a list below them.
	answer []string
	points []Fact
	// section is the topic's own part of the page. Its grids go to tables/ as well.
	title, lead string
	grids       []grid
	figureKinds []string
	// files are further outputs, and methods the sentences for the methods paragraph.
	files   []file
	methods string
}

// topics returns those that follow the ANOVA, in their order.
func (r *Report) topics() []topic {
	return []topic{r.inferenceTopic(), r.recommendationTopic(), r.surfaceTopic(), r.reliabilityTopic(), r.rivalryTopic()}
}
