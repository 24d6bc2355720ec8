package recipes_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/*/*.md"} {
		for _, page := range testkit.Must(filepath.Glob(filepath.Join(top, pattern))) {
			for _, m := range link.FindAllStringSubmatch(testkit.ReadFile(page), -1) {
				target := page
				if m[1] != "" {
					target = filepath.Join(filepath.Dir(page), m[1])
				}
				if _, err := os.Stat(target); err != nil || m[2] != "" && !slices.Contains(anchors(target), m[2]) {
					t.Errorf("%s: %s leads nowhere", page, m[0][1:])
				}
			}
		}
	}
}

// anchors lists those that a page's headings get on GitHub and its like.
func anchors(page string) (all []string) {
	dropped := regexp.MustCompile(`[^\pL\d _-]`)
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(testkit.ReadFile(page), -1) {
		all = append(all, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return all
}
