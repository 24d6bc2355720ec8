// Package valve has the one model of an actuator that sticks or has play, which is Choudhury, Thornhill and Shah's.
package valve

import "math"

// Valve has how far its command must turn back before it moves, and how far it then slips. Backlash has no slip.
// The zero value is a sound one.
type Valve struct{ Band, Slip float64 }

// Stiction returns the valve that stays until its command is some way off, and then jumps to it.
func Stiction(distance float64) Valve { return Valve{distance, distance} }

// Reach returns how far the command may be from the valve, without moving it.
func (v Valve) Reach() float64 { return (v.Band + v.Slip) / 2 }

// Follow returns where the valve goes from a position, under a command.
func (v Valve) Follow(position, command float64) float64 {
	if math.Abs(command-position) <= v.Reach() {
		return position
	}
	return command - math.Copysign((v.Band-v.Slip)/2, command-position)
}

// Positions returns where it goes from a position, under each of some commands in turn.
func (v Valve) Positions(position float64, commands []float64) []float64 {
	all := make([]float64, len(commands))
	for k, command := range commands {
		position = v.Follow(position, command)
		all[k] = position
	}
	return all
}
