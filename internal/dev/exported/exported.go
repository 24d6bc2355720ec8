// Package exported runs exported source in its own compiler or interpreter, a step at a time.
package exported

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"alphapi/export"
	"alphapi/result"
	"alphapi/sampled"
)

// Strict are the flags under which a header must be clean.
var Strict = strings.Fields("-Wall -Wextra -Wdouble-promotion -Werror -pedantic -O2")

// Each driver reads lines of a flag and then r, y, d and u. A flag of 1 starts the controller, and 0 steps it.
// The formats take the numbers of outputs, disturbances, controls and setpoints. A line has an r for every output.
const (
	driverC = `#include <stdio.h>
#include "loop.h"
enum { P = %d, Q = %d, M = %d, R = %d };
int main(void) {
    static loop_state s;
    float v[1 + 2*P + Q + M], *r = v + 1, *y = r + P, *d = y + P, *u = d + Q;
    for (;;) {
        for (int k = 0; k < 1 + 2*P + Q + M; k++) { if (scanf("%%f", v + k) != 1) { return 0; } }
        if (v[0] > 0) { loop_start(&s, y, Q > 0 ? d : NULL, u); } else { loop_step(&s, r, y, Q > 0 ? d : NULL, u); }
        for (int k = 0; k < M; k++) { printf("%%.9g ", (double)u[k]); }
        printf("%%d\n", loop_status(&s));
        fflush(stdout);
    }
}
`
	driverPython = `import sys
from loop import Loop
P, Q, M, R = %d, %d, %d, %d
c = Loop()
for line in sys.stdin:
    flag, *v = map(float, line.split())
    r, y, d, u = v[:R], v[P:2*P], v[2*P:2*P+Q], v[2*P+Q:]
    if flag:
        c.start(y, u, d)
    else:
        u = c.step(r, y, d)
    print(*u, c.status(), flush=True)
`
	driverOctave = `P = %d; Q = %d; M = %d; R = %d;
c = loop();
while true
  [v, count] = fscanf(stdin, '%%f', 1 + 2*P + Q + M);
  if count == 0, break, end
  r = v(2:1+R); y = v(2+P:1+2*P); d = v(2+2*P:1+2*P+Q); u = v(2+2*P+Q:end);
  if v(1), c.start(y, u, d); else, u = c.step(r, y, d); end
  printf('%%.17g ', u); printf('%%d\n', c.status()); fflush(stdout);
end
`
)

// Programs has the one that each language needs.
var Programs = map[export.Language]string{export.C: "gcc", export.Python: "python3", export.MATLAB: "octave-cli"}

// Controller is an exported one that is running.
type Controller struct {
	command  *exec.Cmd
	in       io.WriteCloser
	out      *bufio.Scanner
	messages strings.Builder
	controls int
	status   sampled.Status
}

// Launch exports a result into a directory, as "loop", and starts its program.
func Launch(ctx context.Context, directory string, r *result.File, l export.Language) (*Controller, error) {
	var source strings.Builder
	if err := export.Write(ctx, &source, r, l, "loop"); err != nil {
		return nil, err
	}
	p, _ := r.Program() // Write has had its error
	files := map[export.Language][3]string{
		export.C: {"loop.h", "main.c", driverC}, export.Python: {"loop.py", "main.py", driverPython},
		export.MATLAB: {"loop.m", "main.m", driverOctave},
	}[l]
	driver := fmt.Sprintf(files[2], len(p.Measured), len(p.Feedforward), len(p.Controls), p.Held())
	err := errors.Join(os.WriteFile(filepath.Join(directory, files[0]), []byte(source.String()), 0o600),
		os.WriteFile(filepath.Join(directory, files[1]), []byte(driver), 0o600))
	c := &Controller{command: exec.CommandContext(ctx, Programs[l], files[1]), controls: len(p.Controls)}
	if l == export.C && err == nil {
		err = Run(ctx, directory, "gcc", append(Strict, "-std=c99", "main.c", "-o", "main")...)
		c.command = exec.CommandContext(ctx, filepath.Join(directory, "main"))
	}
	if err != nil {
		return nil, err
	}
	c.command.Dir, c.command.Stderr = directory, &c.messages
	in, errIn := c.command.StdinPipe()
	out, errOut := c.command.StdoutPipe()
	c.in, c.out = in, bufio.NewScanner(out)
	return c, errors.Join(errIn, errOut, c.command.Start())
}

// Run runs a program in a directory. Its error has what the program printed.
func Run(ctx context.Context, directory, program string, args ...string) error {
	command := exec.CommandContext(ctx, program, args...)
	command.Dir = directory
	if text, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %.2000s", program, err, text)
	}
	return nil
}

// Start takes over from the controls u.
func (c *Controller) Start(y, u, d []float64) { c.exchange([]float64{1}, y, y, d, u) }

// Step returns the controls. It panics if the program has failed.
func (c *Controller) Step(r, y, d []float64) []float64 {
	return c.exchange([]float64{0}, r, y[len(r):], y, d, make([]float64, c.controls))
}

// Status returns that after the last step.
func (c *Controller) Status() sampled.Status { return c.status }

func (c *Controller) exchange(parts ...[]float64) (u []float64) {
	var line strings.Builder
	for _, part := range parts {
		for _, v := range part {
			fmt.Fprintf(&line, "%.17g ", v)
		}
	}
	if _, err := fmt.Fprintln(c.in, line.String()); err != nil || !c.out.Scan() {
		c.Close()
		panic("the exported controller stopped: " + c.messages.String())
	}
	for field := range strings.FieldsSeq(c.out.Text()) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			panic(err)
		}
		u = append(u, v)
	}
	c.status = sampled.Status(u[c.controls])
	return u[:c.controls]
}

// Close ends the program.
func (c *Controller) Close() {
	c.in.Close()
	_ = c.command.Wait() // a failure has already shown in a step
}
