package block

import "fmt"

// ODrive's facts are from Firmware/MotorControl/controller.cpp of version 3. It adds to the integral after using it.
var odrive = &Kind{
	Name: "odrive", Title: "ODrive's controller", Period: 1.0 / 8000, Terms: 2, IntegralLag: 1,
	Fields: named("vel_gain", "vel_integrator_gain", ""), Signed: true,
	Weights: fullWeight, Allowed: fullWeight, Windups: []Windup{Conditional},
	write: func(s *Setup, _ Gains, n shown) (lines, notes []string) {
		return assignments("axis.controller.config.%s = %s", n, "vel_gain", "vel_integrator_gain"),
			[]string{s.Control + " must be the torque in N·m, and " + s.Output + " the encoder's vel_estimate in turns/s"}
	},
	Outer: &Kind{
		Name: "odrive", Title: "ODrive's controller", Period: 1.0 / 8000, Terms: 1,
		Fields: named("pos_gain", "", ""), Signed: true, Weights: fullWeight, Allowed: fullWeight, Windups: []Windup{Clamp},
		write: func(s *Setup, _ Gains, n shown) (lines, notes []string) {
			return assignments("axis.controller.config.%s = %s", n, "pos_gain"), []string{s.Output + " must be in turns"}
		},
	},
}

// SimpleFOC's facts are from src/common/pid.cpp. Its integral is by the trapezoid rule, and its derivative has no filter.
var simpleFOC = func() *Kind {
	kind := func(member string, terms int, note string) *Kind {
		return &Kind{
			Name: "simplefoc", Title: "SimpleFOC's motor", Terms: terms, IntegralLag: 0.5, OnError: true,
			Fields: named("P", "I", "D"), Signed: true, Weights: fullWeight, Allowed: fullWeight, Windups: []Windup{Clamp},
			write: func(s *Setup, _ Gains, n shown) (lines, notes []string) {
				return assignments("motor."+member+".%s = %s;", n, "P", "I", "D"), []string{fmt.Sprintf(note, s.Output), scan(s)}
			},
		}
	}
	speed := kind("PID_velocity", 3,
		"%s must be shaft_velocity in rad/s, and LPF_velocity.Tf must stay as it was for the plant's test")
	speed.Outer = kind("P_angle", 1, "%s must be shaft_angle in radians")
	return speed
}()

// LinuxCNC's facts are from src/hal/components/pid.c. Its derivative has no filter.
var linuxCNC = &Kind{
	Name: "linuxcnc", Title: "LinuxCNC's pid", Terms: 3, OnError: true,
	Fields: named("Pgain", "Igain", "Dgain"), Signed: true, Weights: fullWeight, Allowed: fullWeight, Windups: []Windup{Conditional},
	write: func(s *Setup, _ Gains, n shown) (lines, notes []string) {
		return assignments("setp pid."+s.Output+".%s %s", n, "Pgain", "Igain", "Dgain"),
			[]string{"write pid." + s.Output + " as that component is named, and leave its deadband at 0", scan(s)}
	},
}

// assignments writes a line for each of some numbers, in a format that takes its name and its value.
func assignments(format string, n shown, names ...string) (lines []string) {
	for _, name := range names {
		lines = append(lines, fmt.Sprintf(format, name, n.text(name)))
	}
	return lines
}
