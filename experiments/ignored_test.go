package experiments

import (
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

const commandFile = `instances.names = ["a", "b"]
solver.command = "echo {x}"
factors.x = [1, 2]
`

func TestWhatIsIgnoredGetsAWarningWithItsLine(t *testing.T) {
	const profile = "default_profile = 'p'\n"
	for _, c := range []struct{ text, want string }{
		{profile + commandFile + "[profiles.p]\nwithout = ['factros']", `:6: .*nothing to remove.*"factors"`},
		{profile + commandFile + "[profiles.p]\nwithout = ['factors.y']", `:6: .*factors.y`},
		{profile + commandFile + "[profiles.p.profiles.q]\nseed = 2", `:5: profiles is ignored`},
		{edited("T = {", "T = { levels = [0, 1],"), `:13: from is ignored, because T lists its levels`},
		{edited("m = [4]", "m = [4]\nmatch = 'x'"), `:6: match is ignored`},
		{edited("m = [4]", "m = [4]\nlayout = 'job-rows'"), `:6: layout is ignored`},
		{edited("[factors]", "[factors]\nalgorithm = ['ig', 'ig-tuned']"), `:7: algorithm is ignored`},
		{edited("order = 1", "order = 1\nterms = ['d']"), `:15: order is ignored`},
		{smallFile + "labels.dd = 'Jobs'", `:18: this label is ignored.*"d"`},
		{smallFile + "[[solver.rules]]\nwhen = 'n > 99'\nlocal_search = false", `:18: this rule is ignored`},
		{edited("T = {", "T = { when = 'd == 9',"), `:13: T applies to no treatment`},
		{smallFile + "[[claims]]\nclaim = 'c'\nfactor = 'd'\nbest = 2\nprofiles = ['papre']", `:22: .*no profile "papre"`},
		{commandFile + "solver.budget = '2 s'", `:4: the command is not told this budget`},
		{commandFile + "solver.clock = 'wall'", `:4: clock is ignored`},
		{commandFile + "solver.go_function = true", `:4: go_function is ignored`},
		{strings.Replace(commandFile, "{x}", "{x} {seed}", 1) + "solver.fixed.seed = 5", `:4: .*every run's own \{seed\}`},
	} {
		expect.Match(t, strings.Join(parse(t, c.text).Warnings(), "\n"), c.want)
	}
}

func TestSoundFilesGetNoWarning(t *testing.T) {
	overriding := "default_profile = 'p'\n" + smallFile + "[profiles.p]\nfactors.T.levels = [0, 1]"
	for _, text := range []string{smallFile, commandFile, overriding} {
		if warnings := parse(t, text).Warnings(); warnings != nil {
			t.Errorf("%q for\n%s", warnings, text)
		}
	}
	studies, err := Studies()
	expect.OK(t, err)
	for _, study := range studies {
		e, err := study.Load(LoadOptions{Profile: "quick"})
		expect.OK(t, err)
		job, err := e.Job(RunOptions{})
		expect.OK(t, err)
		for _, part := range job {
			if warnings := part.Experiment.Warnings(); warnings != nil {
				t.Errorf("%s: %q", part.Experiment.Name(), warnings)
			}
		}
	}
}

func TestABudgetIsKnownByItsUnit(t *testing.T) {
	withBudget := func(placeholder, budget string) error {
		text := strings.Replace(commandFile, "{x}", "{x} "+placeholder, 1) + "solver.budget = '" + budget + "'\n"
		if strings.Contains(budget, "per_iteration") {
			text += "solver.fixed.per_iteration = 2"
		}
		_, err := Parse("e.toml", text, LoadOptions{})
		return err
	}
	expect.Error(t, withBudget("{budget_ms}", "300 Iterations"), `e.toml:2: the command wants a time`)
	expect.OK(t, withBudget("{budget_iterations}", "300 Iterations"))
	expect.OK(t, withBudget("{budget_ms}", "300*per_iteration ms"))
	expect.Error(t, withBudget("{budget_iterations}", "300*per_iteration ms"), `e.toml:2: the command wants .*iterations`)
}
