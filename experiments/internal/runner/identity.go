package runner

import (
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/generators"
)

// Identity has the checksum of the program's file, if that is the same for every
// run and can be read.
func (p *program) Identity() plan.Identity {
	arguments := p.command.Template.Fill(nil)
	if len(arguments) == 0 {
		return plan.Identity{}
	}
	path, err := p.command.Locate(arguments[0])
	if err != nil {
		return plan.Identity{}
	}
	file, _ := generators.File(path) // without a checksum, nothing is compared
	return plan.Identity{Program: file.Checksum}
}
