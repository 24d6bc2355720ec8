// Package export is for callers who want a controller as code. It writes that of an accepted result with outputs as one source
// file with no dependencies. The file holds the whole update of a [sampled.Program].
package export

import (
	"context"
	"embed"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"text/template"

	"alphapi/result"
	"alphapi/sampled"
)

// Language is one that a controller can be written in.
type Language string

// The languages.
const (
	// C is a C99 header that also compiles as C++. It has no heap, and only float.
	C Language = "c"
	// Python is a module with one class.
	Python Language = "python"
	// MATLAB is a class that also runs in Octave. Its file must have the class's name.
	MATLAB Language = "matlab"
)

//go:embed *.tmpl
var sources embed.FS

// templates are parsed when they are first needed, so that the other commands do not wait for them.
var templates = sync.OnceValue(func() *template.Template { return template.Must(template.ParseFS(sources, "*.tmpl")) })

var identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,47}$`)

// Validate returns an error unless l is a language, and name can be given to a controller in it.
func (l Language) Validate(name string) error {
	d, known := dialects[l]
	switch {
	case !known:
		return fmt.Errorf("the language must be c, python or matlab, not %.40q", l)
	case !identifier.MatchString(name):
		return fmt.Errorf("the name %.60q must be up to 48 ASCII letters, digits and _, with a letter first", name)
	case slices.Contains(strings.Fields(d.reserved), d.title(name)):
		return fmt.Errorf("the name %q is a word of the language; choose another", name)
	}
	return nil
}

// PrecisionError reports a controller that fails its checks once it is rounded to single precision.
type PrecisionError struct{ Cause string }

func (e *PrecisionError) Error() string {
	return "in single precision, " + e.Cause + "; use a longer loop.period or units nearer to 1, or export to python or matlab"
}

// ProgramError reports a program that fails its checks, as one that was edited may.
type ProgramError struct{ Cause string }

func (e *ProgramError) Error() string {
	return "output_feedback.program is not safe to run: " + e.Cause + "; if the result was edited, design it again"
}

// Write writes r's controller under a name. Nothing is written if there is an error, as there is if r
// was not accepted or has states. The program is checked on the saved model as it is written. If it fails, the
// error is a *ProgramError or, if single precision is to blame, a *PrecisionError.
func Write(ctx context.Context, w io.Writer, r *result.File, l Language, name string) error {
	if err := l.Validate(name); err != nil {
		return err
	}
	program, err := r.Program()
	if err != nil {
		return err
	}
	if err := program.Validate(); err != nil {
		return &ProgramError{err.Error()}
	}
	u := newUpdate(program, dialects[l], name)
	if err := u.check(ctx, r); err != nil {
		return err
	}
	if l == MATLAB && usesWord(program, r, name) {
		return fmt.Errorf("the name %q is one that the class uses itself; choose another", name)
	}
	var text strings.Builder
	if err := templates().ExecuteTemplate(&text, string(l)+".tmpl", u.file(r)); err != nil {
		return err
	}
	_, err = io.WriteString(w, text.String())
	return err
}

// words matches those of MATLAB source, and its comments.
var words = regexp.MustCompile(`(?m)^\s*%.*$|\w+`)

// usesWord reports whether a program's MATLAB class has a member, a variable or a call with a name. The class cannot share it.
func usesWord(p *sampled.Program, r *result.File, name string) bool {
	var text strings.Builder
	// Write meets any error again.
	_ = templates().ExecuteTemplate(&text, "matlab.tmpl", newUpdate(p, dialects[MATLAB], "").file(r))
	return slices.Contains(words.FindAllString(text.String(), -1), name)
}
