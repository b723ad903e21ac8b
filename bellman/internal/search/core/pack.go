package core

import "github.com/vmihailenco/msgpack/v5"

// Pack encodes a plain struct for Learner.Save.
func Pack[T any](state *T) []byte {
	data, _ := msgpack.Marshal(state) // plain structs always marshal
	return data
}

// Unpack undoes Pack, and reports whether it could.
func Unpack[T any](data []byte, state *T) bool {
	return len(data) > 0 && msgpack.Unmarshal(data, state) == nil
}
