package export_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"alphapi/export"
	"alphapi/result"
)

func ExampleWrite() {
	saved, err := result.Load("../testdata/formats/result-3-outputs.json")
	if err != nil {
		log.Fatal(err)
	}
	var header strings.Builder
	if err := export.Write(context.Background(), &header, saved, export.C, "oven"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(header.String(), "static inline void oven_step(oven_state *s,"))
	// Output: true
}
