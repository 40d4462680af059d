package runner

import (
	"io/fs"
	"os"
	"sync"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/generators"
)

// Identity has the checksum of the program's file, if that is the same for every
// run and can be read.
func (p *program) Identity() plan.Identity {
	words := symbolicWords(p.command)
	if len(words) == 0 || len(words[0].variables()) > 0 {
		return plan.Identity{}
	}
	path, err := p.command.Locate(string(words[0]))
	if err != nil {
		return plan.Identity{}
	}
	return plan.Identity{Program: checksum(path)}
}

// regularFile describes a file, or is nil for anything else: a device or a pipe
// must not be read.
func regularFile(path string) fs.FileInfo {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	return info
}

// untouched reports whether nothing has written or replaced a file between two looks at it.
func untouched(before, after fs.FileInfo) bool {
	if before == nil || after == nil {
		return before == after
	}
	return before.Size() == after.Size() && before.ModTime().Equal(after.ModTime()) && os.SameFile(before, after)
}

// largeFile is the size from which a file is read once, and not again for each of
// a command's forecast, packing and sweep.
const largeFile = 1 << 20

// largeFiles remembers their checksums, by path.
var largeFiles = struct {
	sync.Mutex
	known map[string]summedFile
}{known: map[string]summedFile{}}

type summedFile struct {
	info fs.FileInfo
	sum  string
}

// checksum is "" for a file that cannot be read, and then nothing is compared.
func checksum(path string) string {
	info := regularFile(path)
	if info == nil {
		return ""
	}
	largeFiles.Lock()
	defer largeFiles.Unlock()
	if known := largeFiles.known[path]; untouched(known.info, info) {
		return known.sum
	}
	file, _ := generators.File(path)
	if info.Size() >= largeFile {
		largeFiles.known[path] = summedFile{info, file.Checksum}
	}
	return file.Checksum
}
