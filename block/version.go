package block

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"alphapi/internal/verdict"
)

// Version is one law that some releases of a block follow. Several have one Name if those releases differ among themselves.
type Version struct {
	// Name is the one that a problem file gives.
	Name string
	// Range and Stale are as in a Law, and Hold is the seconds for which a small change may wait.
	Range, Hold float64
	Stale       bool
}

// VersionNames returns those that a Block may state. It is nil if all releases are alike.
func (k *Kind) VersionNames() (names []string) {
	for _, v := range k.Versions {
		names = append(names, v.Name)
	}
	return slices.Compact(names)
}

func (s *Setup) validateVersion() error {
	switch names, given := s.Kind.VersionNames(), s.block.Version; {
	case given == "" || slices.Contains(names, given):
		return nil
	case names == nil:
		return verdict.Invalid("BlockVersion", "%s is the same in all the versions that are known; leave this out", s.Kind.Title)
	default:
		return verdict.Invalid("BlockVersion", `must be one of "%s", not %.40q`, strings.Join(names, `", "`), given)
	}
}

// versions returns the different laws that the block may follow, given what its user stated. They have no names.
func (s *Setup) versions() (all []Version) {
	for _, v := range s.Kind.Versions {
		named := s.block.Version == "" || s.block.Version == v.Name
		v.Name, v.Range = "", cmp.Or(s.block.Range, v.Range)
		if named && !slices.Contains(all, v) {
			all = append(all, v)
		}
	}
	if all == nil {
		return []Version{{Range: cmp.Or(s.block.Range, s.Kind.Range), Hold: s.Kind.Hold}}
	}
	return all
}

// Uncertain reports whether stating the block's version would leave fewer laws to suit.
func (s *Setup) Uncertain() bool { return s.block.Version == "" && len(s.versions()) > 1 }

// versionNotes says which versions the settings were checked for.
func (s *Setup) versionNotes() []string {
	k := s.Kind
	switch {
	case s.Uncertain():
		return []string{fmt.Sprintf("these suit every version in use (%s); block.version may give faster ones", k.VersionHint)}
	case s.block.Version != "":
		return []string{fmt.Sprintf("these are only for version %s (%s)", s.block.Version, k.VersionHint)}
	}
	return nil
}
