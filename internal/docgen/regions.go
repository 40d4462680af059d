package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/number"
)

// outputs is the directory that reproduce wrote.
type outputs string

func (o outputs) path(parts ...string) string {
	return filepath.Join(string(o), filepath.Join(parts...))
}

// fill returns the content of a region of a page.
func (o outputs) fill(page, kind string, args []string) (string, error) {
	switch {
	case kind == "table" && len(args) == 2:
		text, err := os.ReadFile(o.path(args[0], "tables", args[1]+".md"))
		return strings.TrimSpace(string(text)), err
	case kind == "plots" && len(args) >= 2:
		return o.plots(page, args[0], args[1:])
	case kind == "size" && len(args) == 1:
		return o.size(args[0])
	case kind == "confirmation" && len(args) == 1:
		return o.confirmation(args[0])
	case kind == "count":
		return o.count(args)
	case kind == "causes":
		return o.causes(args)
	case kind == "cost" && len(args) == 0:
		return o.cost()
	}
	return "", fmt.Errorf("%q has the wrong number of arguments; see go doc ./internal/docgen", kind)
}

// plots puts small copies of a study's figures in docs/img, and returns their tags.
func (o outputs) plots(page, study string, names []string) (string, error) {
	var tags []string
	for _, name := range names {
		small := filepath.Join("docs", "img", strings.ReplaceAll(study, "/", "-")+"-"+name+".png")
		large := o.path(study, "plots", name+".png")
		width := 400
		if name == "side-by-side" { // of the whole study, and with several panels
			large = o.path(study, name+".png")
			width = 720
		}
		if err := shrink(large, small); err != nil {
			return "", err
		}
		link, err := filepath.Rel(filepath.Dir(page), small)
		if err != nil {
			return "", err
		}
		const tag = `<img src="%s" width="%d" alt="%s: %s">`
		tags = append(tags, fmt.Sprintf(tag, filepath.ToSlash(link), width, study, name))
	}
	return strings.Join(tags, "\n"), nil
}

func (o outputs) size(study string) (string, error) {
	d, err := experiments.Open(o.path(study))
	if err != nil {
		return "", err
	}
	p := d.Plan()
	return fmt.Sprintf("`%s`: %s on %s, with %s.", d.Name(), number.Count(p.Len(), "run"),
		number.Count(p.Instances, "instance"), number.Count(p.Replicates, "replicate")), nil
}

func (o outputs) confirmation(study string) (string, error) {
	path := o.path(study, "confirmation.csv")
	rows, err := readRows(path, "recommended", "baseline", "instances", "difference", "lower", "upper")
	if err != nil {
		return "", err
	}
	row, figures := rows[0], map[string]float64{}
	for _, column := range []string{"difference", "lower", "upper"} {
		figures[column], err = strconv.ParseFloat(row[column], 64)
		if err != nil {
			return "", fmt.Errorf("%s: column %s: %w", path, column, err)
		}
	}
	const sentence = "On %s fresh instances, the RPD of `%s` less that of the %s is %.3f, " +
		"with a 95%% interval from %.3f to %.3f."
	return fmt.Sprintf(sentence, row["instances"], row["recommended"], row["baseline"],
		figures["difference"], figures["lower"], figures["upper"]), nil
}

// readRows returns some columns of a CSV file, by name, for one row or more.
func readRows(path string, columns ...string) ([]map[string]string, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	records, err := csv.NewReader(f).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) < 2 {
		return nil, fmt.Errorf("%s has no rows", path)
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for _, column := range columns {
			at := slices.Index(records[0], column)
			if at < 0 {
				return nil, fmt.Errorf("%s has no column %s", path, column)
			}
			row[column] = record[at]
		}
		rows = append(rows, row)
	}
	return rows, nil
}
