package layer

// recall remembers, within one page, some numbers that were seen at each point
// of a cell. The upper six bits of a code byte name a slot, so that a number
// that comes again takes one byte. Points 32 apart share their slots.
type recall [recallLanes * recallSlots]uint64

const recallLanes, recallSlots = 32, 64

func (r *recall) slot(lane int, code byte) *uint64 {
	return &r[lane&(recallLanes-1)*recallSlots+int(code>>2)]
}

// codeOf picks a slot. Numbers that differ only in their lowest bits mostly get the same one.
func codeOf(number uint64) byte { return byte(number>>16*0x9e3779b97f4a7c15>>56) &^ 3 }
