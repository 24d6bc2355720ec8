package export

import "alphapi/sampled"

// lead declares each aim as it is advanced along a ramp in its setpoint.
func (u *update) lead() {
	leads := u.Leads[:min(len(u.Leads), u.Held())]
	u.keep(len(leads), "before", "still", "interval", "rate", "slope")
	for i, lead := range leads {
		if i == 0 {
			u.note("Lead a setpoint that ramps, so that the output does not lag behind it.")
		}
		setpoint, before, still, slope := u.own("setpoint", i), u.own("before", i), u.own("still", i), u.own("slope", i)
		interval, last, rate := u.own("interval", i), u.own("rate", i), locals("rate")(i)
		span, zero := max(1, lead/sampled.LeadParts), u.number(0)
		u.assign(still, "%s", u.helper("within", still+" + "+u.number(1), zero, u.number(2*span)))
		u.assignIf(still+" > "+u.number(sampled.Overdue)+"*"+interval, slope, "%s", zero)
		u.block(u.helper("apart", setpoint, before)+" > "+zero, func() {
			u.declare(rate, "(%s - %s)/%s", setpoint, before, still)
			u.block(u.either(still+" > "+u.number(span), interval+" < "+u.number(1)), func() {
				u.assign(rate, "%s", zero)
				u.assign(slope, "%s", zero)
			})
			alike := u.helper("between", rate, zero, u.number(2)+"*"+last)
			u.assign(slope, "%s + %s/%s*(%s - %s)", slope, still, u.number(span), alike, slope)
			u.assign(before, "%s", setpoint)
			u.assign(interval, "%s", still)
			u.assign(still, "%s", zero)
			u.assign(last, "%s", rate)
		})
		u.declare(locals("led")(i), "%s + %s*%s", u.own("aim", i), u.number(lead), slope)
	}
}

// led writes an aim, with any lead.
func (u *update) led(i int) string {
	if u.Leads == nil || i >= u.Held() {
		return u.own("aim", i)
	}
	return locals("led")(i)
}
