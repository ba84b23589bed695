//go:build !purego

#include "textflag.h"

#define SPREAD(bits, x, y) MOVL bits, AX; VMOVD AX, x; VPBROADCASTD x, y

// Y3 holds the sum so far, and Y2 the square.
#define TERM(at) VMULPS Y2, Y3, Y3; VBROADCASTSS at(R8), Y5; VADDPS Y5, Y3, Y3

// func arcsAVX2(values, prices []float32, shift, scale float32, series *[8]float32)
TEXT ·arcsAVX2(SB), NOSPLIT, $0-64
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         prices_base+24(FP), BX
	VBROADCASTSS shift+48(FP), Y15
	VBROADCASTSS scale+52(FP), Y14
	MOVQ         series+56(FP), R8
	SPREAD($0x3f800000, X13, Y13)       // 1
	SPREAD($0x3f000000, X12, Y12)       // 1/2
	SPREAD($0x3fc90fdb, X11, Y11)       // π/2
	SPREAD($0x7f800000, X10, Y10)       // infinity
	VPXOR        Y9, Y9, Y9
	XORQ         AX, AX

loop:
	VMOVUPS   (DI)(AX*4), Y0
	VADDPS    Y15, Y0, Y1
	VMAXPS    Y9, Y1, Y1
	VMINPS    Y13, Y1, Y1
	VCMPPS    $14, Y12, Y1, Y4 // wide
	VSUBPS    Y1, Y13, Y2
	VMULPS    Y12, Y2, Y2
	VSQRTPS   Y2, Y2
	VBLENDVPS Y4, Y2, Y1, Y1
	VMULPS    Y1, Y1, Y2

	VBROADCASTSS (R8), Y3
	TERM(4); TERM(8); TERM(12); TERM(16); TERM(20); TERM(24); TERM(28)

	VMULPS    Y1, Y3, Y3
	VADDPS    Y3, Y3, Y2
	VSUBPS    Y2, Y11, Y2
	VBLENDVPS Y4, Y2, Y3, Y3
	VMULPS    Y14, Y3, Y3
	VADDPS    (BX)(AX*4), Y3, Y3
	VPCMPEQD  Y10, Y0, Y4
	VBLENDVPS Y4, Y10, Y3, Y3
	VMOVUPS   Y3, (DI)(AX*4)
	ADDQ      $8, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET
