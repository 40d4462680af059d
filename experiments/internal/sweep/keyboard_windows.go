package sweep

// isFromKeyboard is never sure that the runs were spared: Ctrl-C goes to every process
// of a console.
func isFromKeyboard(error) bool { return false }
