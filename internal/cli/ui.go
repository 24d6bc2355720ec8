package cli

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"alphapi/internal/ui"
)

// pageMemory is the soft limit while the page is served. It holds whole logs, which the other commands do not.
const pageMemory = 1536 << 20

func (a *app) uiCommand() *cobra.Command {
	var noBrowser bool
	var port uint16
	cmd := &cobra.Command{
		Use:   "ui [FILE...]",
		Short: "Open a page on which to drop a log, see its model and choose the tuning",
		Long: `Open the design page in your browser, with any logs and a problem file to start from.
It is served to this machine alone, and works on saved files. Ctrl-C stops it.`,
		Example: "  alphapi ui\n  alphapi ui bump.csv\n  alphapi ui problem.toml week.csv",
		RunE: func(cmd *cobra.Command, args []string) error {
			if os.Getenv("GOMEMLIMIT") == "" {
				defer debug.SetMemoryLimit(debug.SetMemoryLimit(pageMemory))
			}
			server, err := ui.Listen(port)
			if err != nil {
				return err
			}
			defer server.Close()
			files, closeAll, err := a.openLogs(args)
			if err != nil {
				return err
			}
			for k := 0; k < len(files) && err == nil; k++ {
				err = server.Open(files[k].Name, files[k].Source)
			}
			closeAll()
			if a.console.clear(); err != nil {
				return err
			}
			fmt.Fprintln(a.stdout, server.Address())
			if !noBrowser && browse(server.Address()) != nil {
				a.log.Warn().Msg("no browser could be started; open that address in one")
			}
			a.log.Info().Msg("the page is at that address until you press Ctrl-C")
			return server.Serve(cmd.Context())
		},
	}
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the page's address")
	cmd.Flags().Uint16Var(&port, "port", 0, "listen at this `PORT`, as for one that is forwarded, in place of any free one")
	return cmd
}

// browse starts the user's browser at an address.
func browse(address string) error {
	command := exec.Command("xdg-open", address)
	switch runtime.GOOS {
	case "darwin":
		command = exec.Command("open", address)
	case "windows":
		command = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	}
	err := command.Start()
	if err == nil {
		go command.Wait() //nolint:errcheck // the address is printed in any case
	}
	return err
}
