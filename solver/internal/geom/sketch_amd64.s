//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Y0-Y3 hold the gaps of one block, and Y4 a coordinate of p.
#define SQUARE(at, gap) VSUBPS at(SI), Y4, Y5; VMULPS Y5, Y5, Y5; VADDPS Y5, gap, gap
#define SUM(at, gap)    VSUBPS at(SI), Y4, Y5; VANDPS Y15, Y5, Y5; VADDPS Y5, gap, gap
#define MAX(at, gap)    VSUBPS at(SI), Y4, Y5; VANDPS Y15, Y5, Y5; VMAXPS Y5, gap, gap

#define GAPS(loop, STEP) \
loop: \
	VBROADCASTSS (BX)(AX*4), Y4; \
	STEP(0, Y0); STEP(32, Y1); STEP(64, Y2); STEP(96, Y3); \
	ADDQ $128, SI; \
	INCQ AX; \
	CMPQ AX, DX; \
	JLT  loop; \
	JMP  lengths

#define STORE(at, length) VMULPS Y14, length, length; VADDPS at(R9), length, length; VMOVUPS length, at(DI)

#define CUT(at, length) \
	VCMPPS    $14, Y13, length, Y5; \
	VMULPS    Y14, length, length; \
	VADDPS    at(R9), length, length; \
	VBLENDVPS Y5, Y12, length, length; \
	VMOVUPS   length, at(DI)

// func estimateAVX2(s *Sketch, values, prices, p, blocks []float32)
TEXT ·estimateAVX2(SB), NOSPLIT, $0-104
	MOVQ         s+0(FP), R8
	MOVQ         values_base+8(FP), DI
	MOVQ         values_len+16(FP), CX
	MOVQ         prices_base+32(FP), R9
	MOVQ         p_base+56(FP), BX
	MOVQ         p_len+64(FP), DX
	MOVQ         blocks_base+80(FP), SI
	VBROADCASTSS Sketch_factor(R8), Y14
	VBROADCASTSS Sketch_longest(R8), Y13
	MOVL         $0x7f800000, R10       // infinity
	VMOVD        R10, X12
	VPBROADCASTD X12, Y12
	VPCMPEQD     Y15, Y15, Y15
	VPSRLD       $1, Y15, Y15           // all but the sign

block:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	XORQ  AX, AX
	CMPQ  Sketch_norm(R8), $const_SumAbs
	JEQ   sums
	JGT   maxima
	GAPS(squares, SQUARE)
	GAPS(sums, SUM)
	GAPS(maxima, MAX)

lengths:
	CMPQ    Sketch_curve(R8), $const_Root
	JNE     store
	VSQRTPS Y0, Y0
	VSQRTPS Y1, Y1
	VSQRTPS Y2, Y2
	VSQRTPS Y3, Y3

store:
	CMPL Sketch_longest(R8), R10
	JEQ  uncut
	CUT(0, Y0)
	CUT(32, Y1)
	CUT(64, Y2)
	CUT(96, Y3)
	JMP  next

uncut:
	STORE(0, Y0)
	STORE(32, Y1)
	STORE(64, Y2)
	STORE(96, Y3)

next:
	ADDQ $128, DI
	ADDQ $128, R9
	SUBQ $const_SketchBlock, CX
	JGT  block
	VZEROUPPER
	RET
