package layer

import "math"

// The loops here and in the codecs have twins in assembly, for AVX2 and for AVX-512 with VBMI2. All give the same bytes.

// vectorBytes is how far beyond its result an encoder may write.
const vectorBytes = 64

// shortestVector is the words of the narrowest one.
const shortestVector = 4

// extremes takes the bits of at least one value.
func extremes(values []uint64) (least, most uint64) {
	if useVectors && len(values) >= 8 {
		return extremesVector(values)
	}
	least = math.MaxUint64
	for _, v := range values {
		least, most = min(least, v), max(most, v)
	}
	return least, most
}

// spanBits returns the bits that some of the words have, and those that all have.
func spanBits(words []uint64) (some, all uint64) {
	if useVectors && len(words) >= 8 {
		return spanBitsVector(words)
	}
	all = math.MaxUint64
	for _, word := range words {
		some, all = some|word, all&word
	}
	return some, all
}

// pick copies the keys that match the probe and have a finite value, with their values, and
// returns how many there are. The destinations need room for all, and for a vector more.
func pick(keptKeys, keptValues, keys, values []uint64, p probe) (count int) {
	if useVectors {
		return pickVector(&keptKeys[0], &keptValues[0], keys, &values[0], p.mask, p.want)
	}
	for i, key := range keys { // all are written, because a branch would often be mispredicted
		keptKeys[count], keptValues[count] = key, values[i]
		count += one(key&p.mask^p.want|(values[i]+1<<52)>>63 == 0)
	}
	return count
}

// deal undoes pick: the keys that match the probe get the values in turn, and the others +Inf. It returns
// how many values that took, and may read a vector beyond them.
func deal(row, values, keys []uint64, p probe) (count int) {
	if whole := len(keys) &^ (shortestVector - 1); useVectors && whole > 0 {
		count = dealAVX2(&row[:whole][0], &values[:len(keys)+shortestVector][0], keys[:whole], p.mask, p.want)
		row, keys = row[whole:], keys[whole:]
	}
	for i, key := range keys {
		matches := one(key&p.mask == p.want)
		row[i] = infinityBits ^ (infinityBits^values[count])&-uint64(matches)
		count += matches
	}
	return count
}

// shiftWords sets dst, which may be the words themselves, to each word<<left>>right | more. Both shifts are below 64.
func shiftWords(dst, words []uint64, left, right uint, more uint64) {
	dst, done := dst[:len(words)], 0
	if useVectors && len(words) >= shortestVector {
		done = len(words) &^ (shortestVector - 1)
		shiftAVX2(dst, words[:done], uint64(left), uint64(right), more)
	}
	for i := done; i < len(words); i++ {
		dst[i] = words[i]<<(left&63)>>(right&63) | more
	}
}
