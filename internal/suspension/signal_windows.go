package suspension

import "os"

// notifyOfContinuing does nothing, since Windows has no such signal.
func notifyOfContinuing(chan<- os.Signal) {}
