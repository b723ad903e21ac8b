// Package total has the strategies that prove a least total.
//
// NGAscent and PairAscent raise the bounds of relaxations, and offer them to a bound.Pool. Widening runs ever wider
// beams that those prune. Subtours and Spanning branch and bound, on costs that one matrix gives.
package total
