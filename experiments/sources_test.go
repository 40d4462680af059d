//go:build unix

package experiments_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

// A sourceProject is a folder with an experiment file, its solver and its run directories.
type sourceProject struct {
	t    *testing.T
	dir  string
	load experiments.LoadOptions
}

func newSourceProject(t *testing.T) *sourceProject {
	return &sourceProject{t: t, dir: filepath.Join(t.TempDir(), "project")}
}

func (p *sourceProject) path(name string) string { return filepath.Join(p.dir, name) }

func (p *sourceProject) write(name, text string) {
	expect.OK(p.t, os.MkdirAll(filepath.Dir(p.path(name)), 0o777))
	expect.OK(p.t, os.WriteFile(p.path(name), []byte(text), 0o777))
}

func (p *sourceProject) solver(result int) {
	p.write("solver", fmt.Sprintf("#!/bin/sh\necho $(( %d + $$ %% 11 ))\n", result))
}

// define writes the experiment file. Its instances are "a" and "b --opt 5".
func (p *sourceProject) define(solver, levels string) {
	p.write("e.toml", "[instances]\nnames = ['a', 'b --opt 5']\n[plots]\nformats = ['none']\n"+
		"[factors]\nx = "+levels+"\n[solver]\n"+solver+"\n")
}

func (p *sourceProject) run(o experiments.RunOptions) (*experiments.Directory, error) {
	p.t.Helper()
	e, err := experiments.Load(p.path("e.toml"), p.load)
	expect.OK(p.t, err)
	if o.Dir == "" {
		o.Dir = "out"
	}
	o.Dir = p.path(o.Dir)
	o.Workers = 1
	return e.Run(p.t.Context(), o)
}

// runs wants a sweep to succeed, and returns the directory's warnings.
func (p *sourceProject) runs(o experiments.RunOptions) string {
	p.t.Helper()
	d, err := p.run(o)
	expect.OK(p.t, err)
	return strings.Join(d.Summary().Warnings, "\n")
}

func (p *sourceProject) refuses(o experiments.RunOptions, message string) {
	p.t.Helper()
	_, err := p.run(o)
	if !errors.Is(err, experiments.ErrConflict) {
		p.t.Fatalf("got %v, want a conflict", err)
	}
	expect.Match(p.t, err.Error(), message)
}

func (p *sourceProject) succeeded(dir string) int {
	d, err := experiments.Open(p.path(dir))
	expect.OK(p.t, err)
	return d.Summary().OK
}

var plainRun, acceptingRun = experiments.RunOptions{}, experiments.RunOptions{AcceptChanges: true}

func TestEveryKindOfSourceIsRefusedOnceEdited(t *testing.T) {
	for _, c := range []struct{ solver, edited string }{
		{`command = "./solver {x}"`, "solver"},
		{`command = "sh solver {x}"`, "solver"},
		{`command = "sh -c 'sh solver {x} | cat'"`, "solver"},
		{`command = "./solver {x} --config=c.ini"`, "c.ini"},
		{`command = "./solver {x} -cp lib/z.jar:c.ini"`, "lib/z.jar"},
		{"command = './solver {x} {c}'\nfixed = {c = 'c.ini'}", "c.ini"},
		{`command = "./solver level{x}.ini"`, "level1.ini"},
		{`command = "./solver {x} {instance...}"`, "b"},
		{"command = './solver {x}'\nsources = ['lib']", "lib/z.jar"},
		{"command = './solver {x}'\nsources = ['*.ini']", "c.ini"},
		{"sources = ['c.ini']", "c.ini"},
	} {
		t.Run(c.solver, func(t *testing.T) {
			p := newSourceProject(t)
			if !strings.Contains(c.solver, "command") {
				p.load.Func = func(context.Context, *experiments.Call) (float64, error) { return 1, nil }
			}
			p.solver(1000)
			for _, name := range []string{"c.ini", "lib/z.jar", "level1.ini", "level2.ini", "b"} {
				p.write(name, "first")
			}
			p.define(c.solver, "[1]")
			p.runs(plainRun)

			// A new level, a touch and a move are no change.
			p.define(c.solver, "[1, 2]")
			expect.OK(t, os.Chtimes(p.path(c.edited), time.Time{}, time.Unix(1, 0)))
			expect.OK(t, os.Rename(p.dir, p.dir+"-moved"))
			p.dir += "-moved"
			expect.Match(t, p.runs(plainRun), `^$`)

			p.write(c.edited, "#!/bin/sh\necho 900\n")
			p.refuses(plainRun, `^`+c.edited+` has changed since .*RunOptions.AcceptChanges`)
		})
	}
}

func TestAcceptedVersionsAreToldApart(t *testing.T) {
	p := newSourceProject(t)
	p.solver(1000)
	p.define(`command = "sh solver {x}"`, "[1, 2]")
	p.runs(plainRun)
	p.solver(900)
	p.define(`command = "sh solver {x}"`, "[1, 2, 3]")
	p.runs(acceptingRun)
	expect.Match(t, p.runs(plainRun),
		`(?s)solver has changed .*4 runs from version 1, 2 runs from version 2.*confounded.*x=3 has only version 2`)

	p.solver(1000)
	p.define(`command = "sh solver {x}"`, "[1, 2, 3, 4]")
	expect.Match(t, p.runs(plainRun), `6 runs from version 1, 2 runs from version 2 \(`)

	d, err := experiments.Merge(p.path("copy"), p.path("out"))
	expect.OK(t, err)
	_, err = d.Analyze(t.Context(), d.Options())
	expect.OK(t, err)
	page, err := os.ReadFile(p.path("copy/report.html"))
	expect.OK(t, err)
	expect.Match(t, string(page), `6 runs from version 1`)
	f := storedCopy{t, p.dir}
	objectives := f.column(d, "objective")
	for row, version := range f.column(d, "version") {
		if (version == 2) != (objectives[row] < 1000) {
			t.Errorf("a run of %v has version %v", objectives[row], version)
		}
	}
}

func TestMergeRefusesTwoVersions(t *testing.T) {
	p := newSourceProject(t)
	p.define(`command = "./solver {x}"`, "[1, 2]")
	p.solver(1000)
	p.runs(experiments.RunOptions{Dir: "A", Shard: 1, Shards: 2})
	p.solver(900)
	p.refuses(experiments.RunOptions{Dir: "A", Shard: 2, Shards: 2}, `solver has changed`)
	p.runs(experiments.RunOptions{Dir: "B", Shard: 2, Shards: 2})
	_, err := experiments.Merge(p.path("all"), p.path("A"), p.path("B"))
	expect.Error(t, err, "solver has changed")
	accept := experiments.MergeOptions{AcceptChanges: true}
	d, err := experiments.MergeWith(accept, p.path("all"), p.path("A"), p.path("B"))
	expect.OK(t, err)
	expect.Match(t, d.Summary().Warnings[0], `2 runs from version 1, 2 runs from version 2`)
}

func TestAShardRefusesToWorkBesideAnotherVersion(t *testing.T) {
	p := newSourceProject(t)
	p.define(`command = "sh solver {x}"`, "[1, 2]")
	p.solver(1000)
	first := experiments.RunOptions{Shard: 1, Shards: 2, NoTrial: true}
	var second error
	first.Progress = func(progress experiments.Progress) {
		if progress.Done == 0 {
			p.solver(900)
			_, second = p.run(experiments.RunOptions{Shard: 2, Shards: 2})
			p.solver(1000)
		}
	}
	p.runs(first)
	expect.Error(t, second, "since another shard began")
}

func TestAChangeDuringASweepIsNotRecorded(t *testing.T) {
	for _, edited := range []string{"solver", "c.ini", "b"} {
		t.Run(edited, func(t *testing.T) {
			p := newSourceProject(t)
			p.define(`command = "./solver {x} c.ini {instance...}"`, "[1, 2, 3, 4]")
			p.solver(1000)
			p.write("c.ini", "first")
			p.write("b", "first")
			edit := func(progress experiments.Progress) {
				if progress.Done == 1 {
					p.write(edited, "#!/bin/sh\necho 900\n")
				}
			}
			p.refuses(experiments.RunOptions{Progress: edit}, `^`+edited+` has changed during the sweep`)
			if got := p.succeeded("out"); got != 1 && (edited != "b" || got > 5) {
				t.Errorf("%d runs are on record", got)
			}
		})
	}
}

func TestAQueuedTaskKeepsToTheSubmittedVersion(t *testing.T) {
	p := newSourceProject(t)
	p.define(`command = "sh solver {x}"`, "[1, 2]")
	p.solver(1000)
	p.runs(experiments.RunOptions{TrialOnly: true, NoTrial: true})
	p.solver(900)
	task := experiments.RunOptions{Runs: []int{0, 1}, AcceptChanges: true}
	p.refuses(task, `solver has changed since this work was handed out`)
	p.runs(experiments.RunOptions{TrialOnly: true, NoTrial: true})
	p.runs(task)
}

func TestWhatTheSolverWritesIsNoSource(t *testing.T) {
	for _, stale := range []bool{false, true} {
		t.Run(fmt.Sprint("left by an earlier run: ", stale), func(t *testing.T) {
			p := newSourceProject(t)
			p.write("solver", "echo $$ > $1; echo $$ >> ${2#*=}; echo 5\n")
			expect.OK(t, syscall.Mkfifo(p.path("pipe"), 0o666))
			if stale {
				for _, name := range []string{"all.txt", "1.txt", "2.txt", "3.txt"} {
					p.write(name, "old")
				}
			}
			for _, levels := range []string{"[1]", "[1, 2]", "[1, 2, 3]"} {
				p.define(`command = "sh solver all.txt --log={x}.txt pipe /dev/zero"`, levels)
				expect.Match(t, p.runs(plainRun), `^$`)
			}
			if got := p.succeeded("out"); got != 6 {
				t.Errorf("%d runs succeeded, want 6", got)
			}
		})
	}
}

func TestAFolderOfSources(t *testing.T) {
	p := newSourceProject(t)
	p.solver(1000)
	p.define("command = './solver {x}'\nsources = ['.', '!*.txt']", "[1]")
	p.runs(plainRun)
	p.write("notes.txt", "excluded")
	p.define("command = './solver {x}'\nsources = ['.', '!*.txt']", "[1, 2]")
	p.runs(plainRun)
	p.write("lib/new.py", "")
	p.refuses(plainRun, `^lib/new.py has changed`)

	p.define("command = './solver {x}'\nsources = ['lbi']", "[1]")
	_, err := experiments.Load(p.path("e.toml"), p.load)
	expect.Error(t, err, "e.toml:9")
}

func TestAReleasedDirectoryKnowsItsProgram(t *testing.T) {
	f := copyStored(t, "format1-command")
	f.recordProgram("sha256:another")
	p := &sourceProject{t: t, dir: f.dir}
	expect.OK(t, os.Rename(p.path("experiment.toml"), p.path("e.toml")))
	p.refuses(experiments.RunOptions{Dir: "."}, `^sh \(on the PATH\) has changed`)
	// The old checksum outlives the manifest that had it.
	p.runs(experiments.RunOptions{Dir: ".", AcceptChanges: true, RetryFailed: true})
	expect.Match(t, p.runs(experiments.RunOptions{Dir: ".", AcceptChanges: true}), `35 runs from version 1, 1 run from`)
}

func TestStoredVersions(t *testing.T) {
	d, err := experiments.Open(filepath.Join("testdata", "format1-versions"))
	expect.OK(t, err)
	expect.Match(t, d.Summary().Warnings[0], `^solver has changed .*4 runs from version 1, 2 runs from version 2`)
}

func TestAnEditedReferenceFileIsReadAgain(t *testing.T) {
	p := newSourceProject(t)
	p.write("solver", "echo $(( 200 + $1 ))\n")
	p.write("refs.csv", "name,value\na,100\nb --opt 5,50\n")
	p.define("command = 'sh solver {x}'\n[analysis]\nreference = 'refs.csv'", "[0, 10]")
	p.runs(plainRun)
	check := func(wantRPD float64, wantWarning string) {
		t.Helper()
		d, err := experiments.Open(p.path("out"))
		expect.OK(t, err)
		r, err := d.Analyze(t.Context(), d.Options())
		expect.OK(t, err)
		expect.Match(t, strings.Join(r.Warnings, "\n"), wantWarning)
		table, err := d.Table("refs.csv")
		expect.OK(t, err)
		rpd, err := table.Column("rpd")
		expect.OK(t, err)
		expect.Near(t, "RPD", rpd.Numbers[0], wantRPD, 1e-9, 0)
	}
	p.write("refs.csv", "name,value\na,160\nb --opt 5,50\n")
	expect.OK(t, os.Rename(p.dir, p.dir+"-moved"))
	p.dir += "-moved"
	check(25, `refs.csv has been edited`)
	expect.OK(t, os.Remove(p.path("refs.csv")))
	check(100, `refs.csv was not found`)
}
