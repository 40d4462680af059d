// Package api checks that a program written against the release still compiles.
// It is a module of its own, so that users do not depend on what it needs.
package api

import (
	"archive/zip"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func TestTheReleasedAPIIsIntact(t *testing.T) {
	released := readRecord(t)
	today := loadModule(t)
	for path, old := range released {
		if today[path] == nil {
			t.Fatalf("the package %s is gone", path)
		}
		followAliases(old, today[path])
	}
	for path, old := range released {
		for _, change := range apidiff.Changes(old, today[path]).Changes {
			if !change.Compatible {
				t.Errorf("%s: %s", path, change.Message)
			}
		}
	}
}

// followAliases gives a type that has moved, and left an alias, its released name and
// package again. apidiff would take it for another type, and not look at its fields.
func followAliases(old, today *types.Package) {
	for _, name := range old.Scope().Names() {
		was, _ := old.Scope().Lookup(name).(*types.TypeName)
		is, _ := today.Scope().Lookup(name).(*types.TypeName)
		if was == nil || is == nil || was.IsAlias() || !is.IsAlias() {
			continue
		}
		if moved, ok := types.Unalias(is.Type()).(*types.Named); ok {
			*moved.Obj() = *types.NewTypeName(is.Pos(), today, name, moved)
		}
	}
}

// readRecord returns the public packages of release.zip, which "make api-record" writes.
func readRecord(t *testing.T) map[string]*types.Package {
	record, err := zip.OpenReader("release.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer record.Close()
	public := map[string]*types.Package{}
	for _, entry := range record.File {
		path, isPackage := strings.CutSuffix(entry.Name, ".x")
		if !isPackage || strings.Contains(path, "/internal/") {
			continue
		}
		data, err := entry.Open()
		if err == nil {
			public[path], err = gcexportdata.Read(data, token.NewFileSet(), map[string]*types.Package{}, path)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(public) == 0 {
		t.Fatal("release.zip has no packages")
	}
	return public
}

func loadModule(t *testing.T) map[string]*types.Package {
	loaded, err := packages.Load(&packages.Config{Dir: "..", Mode: packages.NeedName | packages.NeedTypes}, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the module does not compile:", err)
	}
	byPath := map[string]*types.Package{}
	for _, p := range loaded {
		byPath[p.PkgPath] = p.Types
	}
	return byPath
}
