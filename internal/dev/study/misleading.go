package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"alphapi/internal/dev/campaign"
)

// misleadingStudy learns from logs with traits that their problems do not mention.
func misleadingStudy(ctx context.Context) error {
	tallies, err := campaign.RunMisleading(ctx, 0, 304)
	if err != nil {
		return err
	}
	header("Trait", "Logs", "Accepted", "Accepted and unstable")
	for _, trait := range campaign.Traits {
		t := tallies[trait]
		fmt.Printf("| %s | %d | %d | %d |\n", trait, t.Logs, t.Accepted, len(t.Unstable))
		for _, line := range slices.Concat(t.Unstable, t.Refusals) {
			fmt.Fprintf(os.Stderr, "%s, %s\n", trait, line)
		}
	}
	return nil
}
