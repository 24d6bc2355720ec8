package block

// Prusa's facts are from pid_heater and pid_bed in Firmware/temperature.cpp of Prusa-Firmware, for the MK3.
var (
	prusa    = prusaHeater("prusa", "Prusa's hot end", "M301", "PID_MAX")
	prusaBed = prusaHeater("prusa-bed", "Prusa's bed", "M304", "MAX_BED_POWER")
)

// prusaPeriod is TEMP_MGR_INTV.
const prusaPeriod = 0.27

// prusaHeater is Marlin's with no range, and a conditional integral. It still scales I and D by Marlin's period, so their
// unit of time is longer than a second.
func prusaHeater(name, title, command, capName string) *Kind {
	k := marlinHeater(name, title, command, capName, "", nil)
	k.Period, k.Range, k.Windups = prusaPeriod, 0, []Windup{ClampedConditional}
	k.Fields[1].Seconds, k.Fields[2].Seconds = prusaPeriod/marlinPeriod, prusaPeriod/marlinPeriod
	return k
}
