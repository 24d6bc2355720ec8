package clock

import (
	"fmt"
	"math"
)

// firstPace is the longest step, in seconds, that shows a turn of the minute in a log's second row.
const firstPace = 20

// sexagesimal follows numbers such as 115000.5, which may be times of day written hhmmss.
// Both readings agree until a minute turns, and that shows which is right.
type sexagesimal struct {
	possible, confirmed bool
	// excess is the last number less its reading as a time of day.
	excess float64
}

func isTimeOfDay(v float64) bool {
	return v >= 0 && v < 240000 && math.Mod(v, 100) < 60 && math.Mod(v, 10000) < 6000
}

// advance returns the time of the number v, which is t from the origin.
func (s *sexagesimal) advance(d *dial, v, t float64) (float64, error) {
	if !isTimeOfDay(v) && s.confirmed {
		return 0, fmt.Errorf("%.10g is not a time of day, hhmmss, as the times above it seemed to be; %s", v, unitAdvice)
	}
	excess := 40*math.Mod(math.Floor(v/100), 100) + 6400*math.Floor(v/10000)
	var more float64
	if d.rows > 0 && excess != s.excess {
		more = s.excess - excess
		more += d.nearestTurn(t+more, 24*hour)
		most := 1.5 * d.pace
		if d.pace == 0 {
			most = firstPace
		}
		s.confirmed = s.confirmed || (isTimeOfDay(v) && math.Abs(t-d.last+more) < most)
	}
	s.possible, s.excess = s.confirmed || (more == 0 && isTimeOfDay(v)), excess
	if !s.confirmed {
		more = 0
	}
	return d.advance(t, more), nil
}
