package cli

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/logfile"
	"alphapi/report"
	"alphapi/route"
	"alphapi/survey"
)

// survey checks every loop of the export at a path. Output is the path of a page or a table, or is empty.
func (a *app) survey(cmd *cobra.Command, path string, reading logfile.Options, output string, asJSON bool) error {
	switch {
	case strings.EqualFold(filepath.Ext(path), ".toml"):
		return usageError(cmd, errors.New("give a log after the problem file"))
	case cmd.Flags().Changed("result"):
		return usageError(cmd, errors.New("--result is for one loop, so it needs that loop's problem file"))
	}
	source, err := a.openLog(path)
	if err != nil {
		return err
	}
	defer source.Close()
	s, err := survey.Check(cmd.Context(), route.Log{Name: source.path, Source: source}, survey.Settings{Reading: reading,
		Progress: func(stage string) { a.console.progress(func() string { return stage }) }})
	if err != nil {
		return err
	}
	for _, warning := range s.Warnings {
		a.log.Warn().Msg(warning)
	}
	summary, file := s.WriteSummary, func(w io.Writer) error { return report.WriteSurvey(w, s) }
	if asJSON {
		summary = s.WriteJSON
	}
	if strings.EqualFold(filepath.Ext(output), ".csv") {
		file = s.WriteCSV
	}
	return a.emitFindings(output, file, summary, s.Found())
}
