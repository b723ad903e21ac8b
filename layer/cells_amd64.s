#include "textflag.h"
#include "narrow_amd64.h"

// LANES makes K1 to K4 the lanes of the four vectors of a cell of CX values, and DX all of them.
#define LANES \
	MOVQ $-1, DX; \
	BZHIQ CX, DX, DX; \
	KMOVD DX, K1; \
	KSHIFTRD $8, K1, K2; \
	KSHIFTRD $16, K1, K3; \
	KSHIFTRD $24, K1, K4

// DIFFER sets the bits of r for the values in Z0 to Z3 that differ from a to d.
#define DIFFER(a, b, c, d, r) \
	VPCMPQ $4, a, Z0, K1, K5; \
	VPCMPQ $4, b, Z1, K2, K6; \
	KUNPCKBW K5, K6, K7; \
	VPCMPQ $4, c, Z2, K3, K5; \
	VPCMPQ $4, d, Z3, K4, K6; \
	KUNPCKBW K5, K6, K5; \
	KUNPCKWD K7, K5, K5; \
	KMOVD K5, r

// FOLD leaves the extreme of Z0 to Z3 in every word of z.
#define FOLD(OP, z) \
	OP Z1, Z0, Z4; OP Z3, Z2, z; OP Z4, z, z; \
	VALIGNQ $4, z, z, Z4; OP Z4, z, z; \
	VALIGNQ $2, z, z, Z4; OP Z4, z, z; \
	VALIGNQ $1, z, z, Z4; OP Z4, z, z

// func compareCellVector(cell []uint64, previous, heights *uint64) (same bool, low, high uint64, raised, changed uint32)
TEXT ·compareCellVector(SB), NOSPLIT, $0-72
	UNLESS_AVX512(·compareCellAVX2)
	MOVQ cell_base+0(FP), SI
	MOVQ cell_len+8(FP), CX
	MOVQ previous+24(FP), BX
	MOVQ heights+32(FP), DI
	LANES

	// The lanes beyond the cell repeat its first value.
	VPBROADCASTQ (SI), Z0
	VMOVDQA64    Z0, Z1
	VMOVDQA64    Z0, Z2
	VMOVDQA64    Z0, Z3
	VMOVDQU64    (SI), K1, Z0
	VMOVDQU64    64(SI), K2, Z1
	VMOVDQU64    128(SI), K3, Z2
	VMOVDQU64    192(SI), K4, Z3
	DIFFER((BX), 64(BX), 128(BX), 192(BX), AX)
	TESTL        AX, AX
	SETEQ        same+40(FP)
	FOLD(VPMINUQ, Z5)
	FOLD(VPMAXUQ, Z6)
	VMOVQ        X5, low+48(FP)
	VMOVQ        X6, high+56(FP)
	DIFFER(Z5, Z5, Z5, Z5, AX)
	DIFFER((DI), 64(DI), 128(DI), 192(DI), BX)
	ANDL         AX, BX
	MOVL         AX, raised+64(FP)
	MOVL         BX, changed+68(FP)
	VZEROUPPER
	RET

#define FILL(at, lanes) \
	VPBLENDMQ at(SI), Z0, K5, Z1; \
	VMOVDQU64 Z1, lanes, at(DI); \
	KSHIFTRD $8, K5, K5

// func fillCellVector(cell []uint64, heights *uint64, plateau uint64, raised uint32)
TEXT ·fillCellVector(SB), NOSPLIT, $0-44
	UNLESS_AVX512(·fillCellAVX2)
	MOVQ         cell_base+0(FP), DI
	MOVQ         cell_len+8(FP), CX
	MOVQ         heights+24(FP), SI
	VPBROADCASTQ plateau+32(FP), Z0
	MOVL         raised+40(FP), AX
	KMOVD        AX, K5
	LANES
	FILL(0, K1)
	FILL(64, K2)
	FILL(128, K3)
	FILL(192, K4)
	VZEROUPPER
	RET

// Both loops over heights have DI = the next code, R8 = the heights, R9 = the recall, CX = the points that are left,
// and BX = the lowest of them. A point has 64 slots.

// func putRaisedBMI(dst *byte, values, heights *uint64, raised, changed uint32, seen *recall) int
TEXT ·putRaisedBMI(SB), NOSPLIT, $0-48
	MOVQ  dst+0(FP), DI
	MOVQ  values+8(FP), SI
	MOVQ  heights+16(FP), R8
	MOVL  raised+24(FP), AX
	MOVL  changed+28(FP), CX
	MOVQ  seen+32(FP), R9
	MOVQ  $0x9e3779b97f4a7c15, R10
	MOVL  AX, (DI)
	MOVL  CX, 4(DI)
	ADDQ  $8, DI
	TESTL CX, CX
	JEQ   done

next:
	TZCNTL CX, BX
	MOVQ   (SI)(BX*8), AX // the height
	MOVQ   AX, (R8)(BX*8)
	MOVQ   AX, 1(DI)
	MOVQ   AX, DX
	SHRQ   $16, DX
	IMULQ  R10, DX
	SHRQ   $58, DX        // its slot
	SHLL   $6, BX
	ADDL   DX, BX
	XORL   R11, R11
	CMPQ   AX, (R9)(BX*8)
	SETNE  R11
	MOVQ   AX, (R9)(BX*8)
	LEAL   (R11)(DX*4), DX
	MOVB   DX, (DI)
	LEAQ   1(DI)(R11*8), DI
	BLSRL  CX, CX
	JNE    next

done:
	SUBQ dst+0(FP), DI
	MOVQ DI, ret+40(FP)
	RET

// func getRaisedBMI(src *byte, heights *uint64, seen *recall) int
TEXT ·getRaisedBMI(SB), NOSPLIT, $0-32
	MOVQ  src+0(FP), DI
	MOVQ  heights+8(FP), R8
	MOVQ  seen+16(FP), R9
	MOVL  4(DI), CX
	ADDQ  $8, DI
	TESTL CX, CX
	JEQ   done

next:
	TZCNTL  CX, BX
	MOVBLZX (DI), DX
	MOVL    DX, R10
	SHRL    $2, R10
	MOVL    BX, R11
	SHLL    $6, R11
	ADDL    R10, R11
	MOVQ    (R9)(R11*8), AX
	ANDL    $1, DX
	CMOVQNE 1(DI), AX
	MOVQ    AX, (R9)(R11*8)
	MOVQ    AX, (R8)(BX*8)
	LEAQ    1(DI)(DX*8), DI
	BLSRL   CX, CX
	JNE     next

done:
	SUBQ src+0(FP), DI
	MOVQ DI, ret+24(FP)
	RET
