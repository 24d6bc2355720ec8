// Package alphapi tunes PID loops and designs H∞ controllers, offline, from a log, a frequency response or a model. Start here.
//
// A problem file names the signals and says what is asked of the loop; "alphapi inspect LOG" prints one to start from.
// [Learn] takes it with some logs or a table, [Solve] with its own model, and [Check] says what is wrong with a running loop.
//
// An error means that the input was unusable or the context ended. A design that is refused is no error: the result's Status
// says so, and its Reason and Advice say why and what to try.
//
// The gains of an accepted result r are in r.Shaping.BestPID().Gains, a loop at a time, and r.WriteBrief prints what the command
// does. Unless the problem sets loop.structure, an H∞ controller may be delivered beside that PID; it is r.Sampled.
//
// Another module needs a replace line that points at a clone: go mod edit -require alphapi@v0.0.0 -replace alphapi=../alphapi.
//
// The other packages are for those who need more:
//
//   - [alphapi/route] reads logs from any source, and fits them once for many designs.
//   - [alphapi/loopshape] designs a PID or an H∞ controller from samples in memory, with no problem file.
//   - [alphapi/solver] does the like for state feedback. It is not the one for a PID.
//   - [alphapi/survey] checks every loop of a plant's export.
//   - [alphapi/export] and [alphapi/report] write a result as source code and as a page.
package alphapi

import (
	"context"
	"os"

	"alphapi/checkup"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

// Learn designs for a problem file from the logs at some paths, or from one table of a frequency response, as "alphapi learn" does.
// Warnings has what the readers skipped or doubted.
func Learn(ctx context.Context, problemPath string, logPaths ...string) (_ *result.File, warnings []string, err error) {
	p, err := problem.Load(problemPath)
	if err != nil {
		return nil, nil, err
	}
	data, err := route.ReadFiles(ctx, p, logPaths...)
	if err != nil {
		return nil, nil, err
	}
	r, err := data.Learn(ctx)
	return r, data.Warnings, err
}

// Solve designs from the model in a problem file, as "alphapi solve" does.
func Solve(ctx context.Context, problemPath string) (*result.File, error) {
	p, err := problem.Load(problemPath)
	if err != nil {
		return nil, err
	}
	return route.Solve(ctx, p)
}

// Check says how the loop of a problem file did in the log at a path, as "alphapi check" does. Warnings are as for [Learn].
func Check(ctx context.Context, problemPath, logPath string) (_ *checkup.Report, warnings []string, err error) {
	p, err := problem.Load(problemPath)
	if err != nil {
		return nil, nil, err
	}
	log, err := os.Open(logPath)
	if err != nil {
		return nil, nil, err
	}
	defer log.Close()
	reports, warnings, err := route.Check(ctx, p, nil, route.Log{Name: logPath, Source: log})
	if err != nil {
		return nil, warnings, err
	}
	return reports.Now(), warnings, nil
}
