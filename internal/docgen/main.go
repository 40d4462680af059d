// Docgen fills the marked regions of the README and of docs/papers with what
// "doelab reproduce" wrote, so that no measured figure there is typed by hand.
// Run it with "make reproduce". A region starts with one of
//
//	<!-- table STUDY NAME -->     tables/NAME.md of a study or STUDY/PART
//	<!-- plots STUDY NAME… -->    its figures, made small
//	<!-- size STUDY -->           its runs, from its own record
//	<!-- confirmation STUDY -->   the outcome of its confirmation
//	<!-- count [STUDY…] -->       how many claims got each verdict
//	<!-- causes [STUDY…] -->      why those that are not reproduced are not
//	<!-- cost -->                 each study's runs and CPU time
//
// and ends with <!-- end -->. The claims of a study include its parts', but for
// those of a part that is listed as -STUDY/PART.
//
// The means plots that open the README and the guide are of those pages' own runs.
// "docgen FIGURE.png docs/img/NAME.png" makes the small copy of such a figure.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

// run fills the pages under the working directory. It changes no page unless it
// can fill them all. Given a figure and a path, it only makes the small copy.
func run(args []string) error {
	if len(args) == 2 && filepath.Ext(args[0]) == ".png" {
		return shrink(args[0], args[1])
	}
	if len(args) != 1 {
		return errors.New("usage, from the root of the repository: docgen OUTPUT-OF-REPRODUCE, or docgen FIGURE.png COPY.png")
	}
	pages, err := filepath.Glob(filepath.Join("docs", "papers", "*.md"))
	if err != nil {
		return err
	}
	pages = append(pages, "README.md", filepath.Join("docs", "performance.md"))
	filled := make([]string, len(pages))
	for i, page := range pages {
		filled[i], err = fillPage(page, outputs(args[0]))
		if err != nil {
			return err
		}
	}
	for i, page := range pages {
		if err := os.WriteFile(page, []byte(filled[i]), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// opening matches the start of a region: its kind, and then its arguments.
var opening = regexp.MustCompile(`<!-- (table|plots|size|confirmation|count|causes|cost)((?: [^ >]+)*) -->`)

const closing = "<!-- end -->"

// fillPage returns the text of a page with new content in every region.
func fillPage(page string, from outputs) (string, error) {
	data, err := os.ReadFile(page)
	if err != nil {
		return "", err
	}
	text := string(data)
	var filled strings.Builder
	done := 0 // how much of the text has been dealt with
	for _, at := range opening.FindAllStringSubmatchIndex(text, -1) {
		start, end := at[0], at[1]
		kind, args := text[at[2]:at[3]], strings.Fields(text[at[4]:at[5]])
		line := 1 + strings.Count(text[:start], "\n")
		old, _, closed := strings.Cut(text[end:], closing)
		if !closed || opening.MatchString(old) {
			return "", fmt.Errorf("%s:%d: this region has no end; add %s", page, line, closing)
		}
		content, err := from.fill(page, kind, args)
		if err != nil {
			return "", fmt.Errorf("%s:%d: %w", page, line, err)
		}
		fmt.Fprintf(&filled, "%s\n%s\n", text[done:end], content)
		done = end + len(old)
	}
	return filled.String() + text[done:], nil
}
