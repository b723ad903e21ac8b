// UNLESS_AVX512 hands a call on to its twin in narrow_amd64.s.
#define UNLESS_AVX512(twin) CMPB ·useAVX512(SB), $0; JNE 2(PC); JMP twin(SB)

// BROADCAST_AVX2 fills y with a word, by way of AX and x.
#define BROADCAST_AVX2(value, x, y) MOVQ value, AX; VMOVQ AX, x; VPBROADCASTQ x, y
