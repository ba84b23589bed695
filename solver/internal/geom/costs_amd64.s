//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Y0-Y3 hold the gaps of one block, and Y4 a coordinate of p.
#define SQUARE(at, gap) VSUBPD at(SI), Y4, Y5; VMULPD Y5, Y5, Y5; VADDPD Y5, gap, gap
#define SUM(at, gap)    VSUBPD at(SI), Y4, Y5; VANDPD Y15, Y5, Y5; VADDPD Y5, gap, gap
#define MAX(at, gap)    VSUBPD at(SI), Y4, Y5; VANDPD Y15, Y5, Y5; VMAXPD Y5, gap, gap

#define GAPS(loop, STEP) \
loop: \
	VBROADCASTSD (BX)(AX*8), Y4; \
	STEP(0, Y0); STEP(32, Y1); STEP(64, Y2); STEP(96, Y3); \
	ADDQ $128, SI; \
	INCQ AX; \
	CMPQ AX, DX; \
	JLT  loop; \
	JMP  lengths

// Adding 2^52 to an integer below it leaves that number in the low bits.
// Y10 gathers the high bits, which are zero unless a cost was too large.
#define STORE(at, length, far) \
	VMULPD   Y14, length, length; \
	VADDPD   Y12, length, length; \
	VROUNDPD $3, length, length; \
	VADDPD   Y11, length, length; \
	VPXOR    Y11, length, length; \
	VPANDN   length, far, length; \
	VPOR     length, Y10, Y10; \
	VPSRLQ   $1, far, far; \
	VPOR     far, length, length; \
	VMOVDQU  length, at(DI)

#define SPREAD(bits, x, y) MOVQ bits, AX; VMOVQ AX, x; VPBROADCASTQ x, y

// func costsAVX2(r *Metric, dst []int64, p, blocks []float64) (ok bool)
TEXT ·costsAVX2(SB), NOSPLIT, $0-81
	MOVQ r+0(FP), R8
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), CX
	MOVQ p_base+32(FP), BX
	MOVQ p_len+40(FP), DX
	MOVQ blocks_base+56(FP), SI
	VBROADCASTSD Metric_Scale(R8), Y14
	VBROADCASTSD Metric_MaxGap(R8), Y13
	SPREAD($0x7fffffffffffffff, X15, Y15) // all but the sign
	SPREAD($0x3fdfffffffffffff, X12, Y12) // almostHalf
	SPREAD($0x4330000000000000, X11, Y11) // 2^52
	VPXOR Y10, Y10, Y10

block:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	XORQ AX, AX
	CMPQ Metric_Norm(R8), $const_SumAbs
	JEQ  sums
	JGT  maxima
	GAPS(squares, SQUARE)
	GAPS(sums, SUM)
	GAPS(maxima, MAX)

lengths:
	VCMPPD $14, Y13, Y0, Y6 // gap > MaxGap
	VCMPPD $14, Y13, Y1, Y7
	VCMPPD $14, Y13, Y2, Y8
	VCMPPD $14, Y13, Y3, Y9
	CMPQ Metric_Curve(R8), $const_Root
	JNE  store
	VSQRTPD Y0, Y0
	VSQRTPD Y1, Y1
	VSQRTPD Y2, Y2
	VSQRTPD Y3, Y3

store:
	STORE(0, Y0, Y6)
	STORE(32, Y1, Y7)
	STORE(64, Y2, Y8)
	STORE(96, Y3, Y9)
	ADDQ $128, DI
	SUBQ $const_Block, CX
	JGT  block

	VPSRLQ $52, Y10, Y10
	VPTEST Y10, Y10
	SETEQ  ok+80(FP)
	VZEROUPPER
	RET

// func gapsAVX2(n Norm, dst, p, blocks []float64)
TEXT ·gapsAVX2(SB), NOSPLIT, $0-80
	MOVQ n+0(FP), R8
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), CX
	MOVQ p_base+32(FP), BX
	MOVQ p_len+40(FP), DX
	MOVQ blocks_base+56(FP), SI
	SPREAD($0x7fffffffffffffff, X15, Y15) // all but the sign

block:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	XORQ AX, AX
	CMPQ R8, $const_SumAbs
	JEQ  sums
	JGT  maxima
	GAPS(squares, SQUARE)
	GAPS(sums, SUM)
	GAPS(maxima, MAX)

lengths:
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	ADDQ $128, DI
	SUBQ $const_Block, CX
	JGT  block
	VZEROUPPER
	RET
