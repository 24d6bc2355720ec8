// Members prints the fields and methods of every exported type in the given
// packages, and their string constants, one to a line. It follows
// aliases into internal packages, which apidiff does not.
package main

import (
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"strings"
)

func main() {
	from := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		file, err := exec.Command("go", "list", "-export", "-f", "{{.Export}}", path).Output()
		if err != nil {
			return nil, err
		}
		return os.Open(strings.TrimSpace(string(file)))
	})
	for _, path := range os.Args[1:] {
		p, err := from.Import(path)
		if err != nil {
			log.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			if t, ok := p.Scope().Lookup(name).(*types.TypeName); ok && t.Exported() {
				list(path+"."+name, t.Type())
			}
			if c, ok := p.Scope().Lookup(name).(*types.Const); ok && c.Exported() && c.Val().Kind() == constant.String {
				fmt.Println(path+"."+name, c.Val())
			}
		}
	}
}

// list prints a type's members, without the packages of the types that they use.
func list(name string, t types.Type) {
	bare := func(*types.Package) string { return "" }
	if s, ok := t.Underlying().(*types.Struct); ok {
		for i := range s.NumFields() {
			if field := s.Field(i); field.Exported() {
				fmt.Println(name, field.Name(), types.TypeString(unaliased(field.Type()), bare), s.Tag(i))
			}
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method.Obj().Exported() {
			fmt.Println(name, method.Obj().Name(), types.TypeString(unnamedResults(method.Type().(*types.Signature)), bare))
		}
	}
}

// unaliased returns a type under its own name. An alias is the same type to a caller.
func unaliased(t types.Type) types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Pointer:
		return types.NewPointer(unaliased(t.Elem()))
	case *types.Slice:
		return types.NewSlice(unaliased(t.Elem()))
	default:
		return t
	}
}

// unnamedResults returns a signature without the names of its results, which no caller sees.
func unnamedResults(s *types.Signature) *types.Signature {
	var results []*types.Var
	for v := range s.Results().Variables() {
		results = append(results, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewSignatureType(nil, nil, nil, s.Params(), types.NewTuple(results...), s.Variadic())
}
