package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/advice"
)

// conditions is the value of --where, whose repeats add up.
type conditions struct {
	all *string
	// given is set by the first flag, which replaces what an experiment file says.
	given bool
}

func (c *conditions) Set(condition string) error {
	if !c.given {
		*c.all = ""
	}
	c.given = true
	*c.all = analysis.BothConditions(*c.all, condition)
	return nil
}

func (c *conditions) String() string { return *c.all }

func (c *conditions) Type() string { return "condition" }

// addsUp reports whether the repeats of a flag all count.
func addsUp(f *pflag.Flag) bool {
	_, isList := f.Value.(pflag.SliceValue)
	_, isCondition := f.Value.(*conditions)
	return isList || isCondition || strings.HasPrefix(f.Value.Type(), "stringTo")
}

// warnOfReplacedFlags goes through a command's arguments again, and says where a later
// flag replaces the value of an earlier one.
func warnOfReplacedFlags(cmd *cobra.Command, args []string) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetNormalizeFunc(cmd.Flags().GetNormalizeFunc())
	flags.AddFlagSet(cmd.Flags())
	earlier := map[string]string{}
	_ = flags.ParseAll(args, func(f *pflag.Flag, value string) error { // they have been parsed without a fault
		if was, repeated := earlier[f.Name]; repeated && was != value && !addsUp(f) {
			warn(cmd, advice.New("--%s %s replaces the earlier --%[1]s %[3]s", f.Name, value, was))
		}
		earlier[f.Name] = value
		return nil
	})
}
