package block

import "fmt"

// A panel controller has a proportional band. These are the coarsest numbers among the manuals that were read, those of Omron's E5CSV.
var band = &Kind{
	Name: "band", Title: "a panel controller", Form: Band, Units: Duty,
	Fields: [3]Field{{Name: "PB", Step: 1}, {Name: "Ti", Step: 1, Most: 1999}, {Name: "Td", Step: 1, Most: 1999}},
	Filter: Filter{Unknown: true}, Weights: fullWeight, Windups: usualWindups,
	write: func(s *Setup, g Gains, n shown) (lines, notes []string) {
		return []string{
			fmt.Sprintf("PB = %s%s", n.text("PB"), either(s.Percent, "% of span", ", in the units of "+s.Output)),
			either(g.Ki == 0, noIntegral, fmt.Sprintf("Ti = %s s (%s min)", n.text("Ti"), about(n["Ti"]/60))),
			fmt.Sprintf("Td = %s s (%s min)", n.text("Td"), about(n["Td"]/60)),
			action(s, g),
		}, []string{scan(s)}
	},
}
