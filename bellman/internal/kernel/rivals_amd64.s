#include "textflag.h"

// EACH_FOUR runs a step with CX at every fourth place, and last at BX. That vector may overlap the one before.
#define EACH_FOUR(STEP, loop) \
	XORQ CX, CX; \
loop: \
	STEP; \
	ADDQ $4, CX; \
	CMPQ CX, BX; \
	JLT loop; \
	MOVQ BX, CX; \
	STEP

#define LOWER VMOVUPD (SI)(CX*8), Y1; VADDPD (R9)(CX*8), Y1, Y1; VMINPD Y1, Y0, Y0

#define MARK(more, comparison, bar, marks) \
	VADDPD (more)(CX*8), Y1, Y2; \
	VCMPPD comparison, bar, Y2, Y2; \
	VMOVMSKPD Y2, AX; \
	SHLQ CX, AX; \
	ORQ AX, marks

#define MARK_BOTH VMOVUPD (SI)(CX*8), Y1; MARK(R9, $0, Y0, R10); MARK(R8, $1, Y3, R11)

// func rivalsAVX2(values []float64, least, most *float64, slack float64) (lowest, below uint64)
TEXT ·rivalsAVX2(SB), NOSPLIT, $0-64
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), BX
	MOVQ         least+24(FP), R8
	MOVQ         most+32(FP), R9
	VBROADCASTSD slack+40(FP), Y3
	SUBQ         $4, BX
	VMOVUPD      (SI), Y0
	VADDPD       (R9), Y0, Y0
	EACH_FOUR(LOWER, lower)
	VPERMPD      $0x4e, Y0, Y1
	VMINPD       Y1, Y0, Y0
	VPERMILPD    $5, Y0, Y1
	VMINPD       Y1, Y0, Y0
	VMULPD       Y0, Y3, Y3
	XORQ         R10, R10
	XORQ         R11, R11
	EACH_FOUR(MARK_BOTH, mark)
	MOVQ         R10, lowest+48(FP)
	MOVQ         R11, below+56(FP)
	VZEROUPPER
	RET
