// Package export writes the controller of an accepted result with outputs as one source file with no
// dependencies. The file holds the whole update of a [sampled.Program].
package export

import (
	"context"
	"embed"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/template"

	"alphapi/result"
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

var templates = template.Must(template.ParseFS(sources, "*.tmpl"))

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

// Write writes r's controller under a name. Nothing is written if there is an error, as there is if r
// was not accepted or has states. For C, the error may be a *PrecisionError.
func Write(ctx context.Context, w io.Writer, r *result.File, l Language, name string) error {
	if err := l.Validate(name); err != nil {
		return err
	}
	program, err := r.Program()
	if err != nil {
		return err
	}
	u := newUpdate(program, dialects[l], name)
	if l == C {
		if err := u.checkRounded(ctx, r); err != nil {
			return err
		}
	}
	var text strings.Builder
	if err := templates.ExecuteTemplate(&text, string(l)+".tmpl", u.file(r)); err != nil {
		return err
	}
	_, err = io.WriteString(w, text.String())
	return err
}
