#include "textflag.h"
#include "narrow_amd64.h"

// Each point of a cell has its own slots, 512 bytes of the recall. So a cell's new slopes can be
// handled apart from the others, by a mask, and no branch depends on a single value.
//
// Both functions have SI = the cell, DI = its codes, R8 = the next new slope, R9 = the recall,
// R10 = the width, R11 = the end of the values, and R12 = the mask.

#define CODES           Y7
#define MULTIPLIER      Y8
#define SLOT_BITS       Y9
#define ONES            Y10
#define THREES          Y11
#define CORRECTION_BITS Y12
#define CORRECTIONS     Y13

// EACH runs a step at every so many lanes of a cell, from the given one on, at most eight times. It jumps to the
// label at the cell's end. It is spelt out because the jump back of so short a loop costs as much as its step.
#define EACH(STEP, lanes, from, end) \
	FOUR_TIMES(STEP, lanes, from, end); FOUR_TIMES(STEP, lanes, (from+4*lanes), end)
#define FOUR_TIMES(STEP, lanes, from, end) TWICE(STEP, lanes, from, end); TWICE(STEP, lanes, (from+2*lanes), end)
#define TWICE(STEP, lanes, from, end)      ONCE(STEP, lanes, from, end); ONCE(STEP, lanes, (from+lanes), end)
#define ONCE(STEP, lanes, from, end)       STEP(from); CMPL R10, $(from+lanes); JLE end

// NEXT_CELL jumps to the label unless the cell was the last.
#define NEXT_CELL(label) \
	ADDQ R10, DI; \
	LEAQ (SI)(R10*8), SI; \
	CMPQ SI, R11; \
	JB label

// FILL_SLOT stores the new slope AX at the lane CX, under the code BX, and strikes that lane from the mask.
#define FILL_SLOT \
	SHLL $8, CX; \
	ADDL CX, BX; \
	MOVQ AX, (R9)(BX*2); \
	ADDQ $8, R8; \
	BLSRL R12, R12

// FOUR_SLOPES leaves the slopes of four lanes in the frame, and 256 bytes further their slopeCodes.
#define FOUR_SLOPES(lane) \
	VMOVDQU (8*lane)(SI), Y0; \
	VPSUBQ (8*lane-8)(SI), Y0, Y0; \
	VPSRLQ $16, Y0, Y1; \
	VPSRLQ $40, Y0, Y2; \
	VPXOR Y2, Y1, Y1; \
	VPMULUDQ MULTIPLIER, Y1, Y1; \
	VPSRLD $24, Y1, Y1; \
	VPAND SLOT_BITS, Y1, Y1; \
	VMOVDQU Y0, (8*lane)(SP); \
	VMOVDQU Y1, (256+8*lane)(SP)

// RECALL fills a vector with the slope that is known at a lane. Four of these are quicker than a gather.
#define RECALL(lane, y) MOVQ (256+8*(lane))(SP), BX; VPBROADCASTQ (512*(lane))(R9)(BX*2), y

// FOUR_CODES adds the codes of four lanes, with their corrections, to the four words of CODES.
#define FOUR_CODES(lane) \
	RECALL(lane, Y2); \
	RECALL(lane+1, Y3); \
	RECALL(lane+2, Y4); \
	RECALL(lane+3, Y5); \
	VPBLENDD $0x0c, Y3, Y2, Y2; \
	VPBLENDD $0xc0, Y5, Y4, Y4; \
	VPBLENDD $0xf0, Y4, Y2, Y2; \
	VPADDQ (8*lane)(SP), ONES, Y0; \
	VPSUBQ Y2, Y0, Y0; \
	VPAND THREES, Y0, Y2; \
	VPCMPEQQ Y2, Y0, Y0; \
	VPANDN THREES, Y0, Y0; \
	VPOR (256+8*lane)(SP), Y2, Y1; \
	VPOR Y0, Y1, Y1; \
	VPSLLQ $(2*lane), Y1, Y1; \
	VPOR Y1, CODES, CODES

// func putSlopesAVX2(codes, fresh *byte, values []uint64, width int, seen *recall) int
TEXT ·putSlopesAVX2(SB), 0, $512-64
	MOVQ codes+0(FP), DI
	MOVQ fresh+8(FP), R8
	MOVQ values_base+16(FP), SI
	MOVQ values_len+24(FP), R11
	MOVQ width+40(FP), R10
	MOVQ seen+48(FP), R9
	LEAQ (SI)(R11*8), R11
	BROADCAST_AVX2($0x9e3779b1, X0, MULTIPLIER)
	BROADCAST_AVX2($0xfc, X0, SLOT_BITS)
	BROADCAST_AVX2($1, X0, ONES)
	BROADCAST_AVX2($3, X0, THREES)
	BROADCAST_AVX2($0x0303030303030303, X0, CORRECTION_BITS)

cell:
	EACH(FOUR_SLOPES, 4, 0, hashed)

hashed:
	VPXOR CODES, CODES, CODES
	EACH(FOUR_CODES, 4, 0, coded)

coded:
	// Word w has the codes of the lanes w, w+4 and so on. They are put in order.
	VPSRLDQ      $8, CODES, Y0
	VPUNPCKLBW   Y0, CODES, Y0
	VEXTRACTI128 $1, Y0, X1
	VPUNPCKHWD   X1, X0, X2
	VPUNPCKLWD   X1, X0, X0
	VINSERTI128  $1, X2, Y0, Y0
	VMOVDQU      Y0, (DI)
	VPAND        CORRECTION_BITS, Y0, Y0
	VPCMPEQB     CORRECTION_BITS, Y0, Y0
	VPMOVMSKB    Y0, R12
	BZHIL        R10, R12, R12
	JEQ          done

fresh:
	TZCNTL R12, CX
	MOVQ   256(SP)(CX*8), BX
	MOVQ   (SP)(CX*8), AX
	MOVQ   AX, (R8)
	FILL_SLOT
	JNE    fresh

done:
	NEXT_CELL(cell)
	SUBQ fresh+8(FP), R8
	MOVQ R8, ret+56(FP)
	VZEROUPPER
	RET

// GET_VALUE takes R13 = the value before. The frame has the codes without their corrections, and then those.
#define GET_VALUE(lane) \
	MOVBLZX (lane)(SP), BX; \
	MOVBQSX (32+lane)(SP), AX; \
	ADDQ (512*lane)(R9)(BX*2), AX; \
	ADDQ AX, R13; \
	MOVQ R13, (8*lane)(SI)

// func getSlopesAVX2(src []byte, values []uint64, width int, seen *recall)
TEXT ·getSlopesAVX2(SB), NOSPLIT, $64-64
	MOVQ src_base+0(FP), DI
	MOVQ values_base+24(FP), SI
	MOVQ values_len+32(FP), R11
	MOVQ width+48(FP), R10
	MOVQ seen+56(FP), R9
	LEAQ (DI)(R11*1), R8
	LEAQ (SI)(R11*8), R11
	BROADCAST_AVX2($0x0303030303030303, X0, CORRECTION_BITS)
	BROADCAST_AVX2($0x000100ff, X0, CORRECTIONS) // −1, 0 and 1, and 0 for a new slope
	XORQ R13, R13

cell:
	VMOVDQU   (DI), Y0
	VPAND     CORRECTION_BITS, Y0, Y1
	VPANDN    Y0, CORRECTION_BITS, Y0
	VMOVDQU   Y0, (SP)
	VPSHUFB   Y1, CORRECTIONS, Y2
	VMOVDQU   Y2, 32(SP)
	VPCMPEQB  CORRECTION_BITS, Y1, Y1
	VPMOVMSKB Y1, R12
	BZHIL     R10, R12, R12
	JEQ       known

fresh:
	TZCNTL  R12, CX
	MOVBLZX (SP)(CX*1), BX
	MOVQ    (R8), AX
	FILL_SLOT
	JNE     fresh

known:
	EACH(GET_VALUE, 1, 0, done)
	EACH(GET_VALUE, 1, 8, done)
	EACH(GET_VALUE, 1, 16, done)
	EACH(GET_VALUE, 1, 24, done)

done:
	NEXT_CELL(cell)
	VZEROUPPER
	RET
