#include "go_asm.h"
#include "textflag.h"

// LOAD_LIMITS makes Y13 wholeInfinity in lanes of 32 bits, and Y14 the same as float64.
#define LOAD_LIMITS \
	MOVL $const_wholeInfinity, AX; \
	VMOVD AX, X13; \
	VPBROADCASTD X13, Y13; \
	VCVTDQ2PD X13, Y14

// func narrowAVX2(dst []int32, values []float64)
TEXT ·narrowAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ values_base+24(FP), SI
	MOVQ values_len+32(FP), CX
	LOAD_LIMITS

next:
	VMINPD      (SI), Y14, Y0
	VMINPD      32(SI), Y14, Y1
	VCVTTPD2DQY Y0, X0
	VCVTTPD2DQY Y1, X1
	VMOVDQU     X0, (DI)
	VMOVDQU     X1, 16(DI)
	ADDQ        $64, SI
	ADDQ        $32, DI
	SUBQ        $8, CX
	JGT         next
	VZEROUPPER
	RET

#define FOUR(F, OP)  F(OP, 0, X0, Y0); F(OP, 1, X1, Y1); F(OP, 2, X2, Y2); F(OP, 3, X3, Y3)
#define EIGHT(F, OP) FOUR(F, OP); F(OP, 4, X4, Y4); F(OP, 5, X5, Y5); F(OP, 6, X6, Y6); F(OP, 7, X7, Y7)

#define START(OP, i, x, y) VMOVDQA Y13, y
#define LOWER(OP, i, x, y) OP (32*i)(AX), Y8, Y9; VPMINSD Y9, y, y

#define WIDEN(x, at) \
	VCVTDQ2PD x, Y9; \
	VPCMPEQQ Y14, Y9, Y10; \
	VBLENDVPD Y10, Y12, Y9, Y9; \
	VMOVUPD Y9, at(DI)

#define STORE(OP, i, x, y) WIDEN(x, (64*i)); VEXTRACTI128 $1, y, x; WIDEN(x, (64*i+32))

// STRIPS does n vectors at a time while BX, the length, has so many left, and then goes to rest.
// DI = dst, SI = matrix, DX = stride in bytes, R8 = costs, R9 and R10 = the places and their number.
#define STRIPS(EACH, n, OP, strip, row, rowsLeft, rest) \
strip: \
	CMPQ BX, $(8*n); \
	JLT rest; \
	EACH(START, OP); \
	MOVQ SI, AX; \
	XORQ CX, CX; \
	JMP rowsLeft; \
row: \
	MOVQ (R9)(CX*8), R11; \
	VPBROADCASTD (R8)(R11*4), Y8; \
	EACH(LOWER, OP); \
	ADDQ DX, AX; \
	INCQ CX; \
rowsLeft: \
	CMPQ CX, R10; \
	JLT row; \
	EACH(STORE, OP); \
	ADDQ $(32*n), SI; \
	ADDQ $(64*n), DI; \
	SUBQ $(8*n), BX; \
	JMP strip

// func foldWholeAVX2(op Op, dst []float64, matrix, costs []int32, places []int)
TEXT ·foldWholeAVX2(SB), NOSPLIT, $0-104
	MOVQ         dst_base+8(FP), DI
	MOVQ         dst_len+16(FP), BX
	MOVQ         matrix_base+32(FP), SI
	MOVQ         costs_base+56(FP), R8
	MOVQ         places_base+80(FP), R9
	MOVQ         places_len+88(FP), R10
	LEAQ         (BX*4), DX
	LOAD_LIMITS
	MOVQ         $0x7ff0000000000000, AX
	VMOVQ        AX, X12
	VBROADCASTSD X12, Y12
	CMPB         op+0(FP), $const_Sum
	JEQ          sum8
	STRIPS(EIGHT, 8, VPMAXSD, max8, max8row, max8left, max4)
	STRIPS(FOUR, 4, VPMAXSD, max4, max4row, max4left, done)
	STRIPS(EIGHT, 8, VPADDD, sum8, sum8row, sum8left, sum4)
	STRIPS(FOUR, 4, VPADDD, sum4, sum4row, sum4left, done)

done:
	VZEROUPPER
	RET
