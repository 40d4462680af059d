// Package report presents an analysis, to people and to other programs.
//
// A [Report] is an [analysis.Result] with what is known of where its data came
// from. The package computes no statistics: every table, sentence and figure is
// a view of that one result, so a plot cannot contradict the text.
//
// [Report.Text] is the view for a terminal. [Report.Write] fills a directory:
//
//	report.html   everything, in one page that needs no other file
//	*.csv         the ANOVA, means, pairs and checks, at full precision
//	best.toml     the recommended levels, to paste into an experiment file
//	tables/       each table for a paper, as Markdown, LaTeX and CSV
//	plots/        the figures, drawn as [Options] say
//
// A result without a model, which is that of one treatment, has its summary
// table in place of the ANOVA and of all that follows from it.
//
// Write notes what it wrote. The next time, it removes those files that it does
// not write again, and touches no others.
//
// The names of factors and levels are users' text. Each format escapes them in
// its own way, so that they never become markup, a formula or a path.
//
// Each subject, from the ANOVA to a tuning's progress, is a function that returns a
// section: its rank, text, tables, figures and files. sections.go lists them, and the
// terminal, the page and the files render that list without knowing any subject.
//
// [WriteIndex] gathers the claims of several reports on one page.
package report
