package main

import (
	"go/ast"
	"go/token"
	"path/filepath"
	"testing"

	"alphapi/internal/dev/testkit"
)

const root = "../../.."

func TestGoDocShowsTheFieldsOfEveryPublicStruct(t *testing.T) {
	for _, folder := range testkit.Must(filepath.Glob(root + "/*")) {
		g := generator{root, token.NewFileSet(), map[string]string{}, map[string]string{}}
		for _, file := range testkit.Must(g.parse(folder)) {
			if path := g.files.File(file.Pos()).Name(); filepath.Base(path) == name {
				if testkit.ReadFile(path) != string(testkit.Must(generate(root, folder))) {
					t.Errorf("%s is out of date; run go generate ./...", path)
				}
				continue
			}
			for alias, target := range aliases(file) {
				if found := testkit.Must(g.lookUp(target)); found != nil {
					if _, is := found.Decl.Specs[0].(*ast.TypeSpec).Type.(*ast.StructType); is {
						t.Errorf("%s: move the alias %s to %s", folder, alias, name)
					}
				}
			}
		}
	}
}
