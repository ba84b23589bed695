//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Y0-Y3 hold the dot products of one block, and Y4 four bytes of the row.
#define DOT(at, dot) VPMADDUBSW at(SI), Y4, Y5; VPMADDWD Y15, Y5, Y5; VPADDD Y5, dot, dot

#define LENGTH(at, v) \
	VPSUBD    (quantisedBlock_offset+at)(R10), v, v; \
	VCVTDQ2PS v, v; \
	VMULPS    (quantisedBlock_step+at)(R10), v, v; \
	VMULPS    Y6, v, v; \
	VADDPS    (quantisedBlock_square+at)(R10), Y7, Y5; \
	VSUBPS    v, Y5, v; \
	VMAXPS    Y11, v, v; \
	VSQRTPS   v, v; \
	VADDPS    (quantisedBlock_maxError+at)(R10), Y8, Y5; \
	VMULPS    Y9, Y5, Y5; \
	VADDPS    Y5, v, v; \
	VMAXPS    Y11, v, v

#define CUT(at, length) \
	VCMPPS    $14, Y13, length, Y5; \
	VMULPS    Y14, length, length; \
	VADDPS    at(R9), length, length; \
	VBLENDVPS Y5, Y12, length, length; \
	VMOVUPS   length, at(DI)

// func boundAVX2(s *Sketch, r *quantisedRow, values, prices []float32, row []uint8, cols []int8, blocks []quantisedBlock)
TEXT ·boundAVX2(SB), NOSPLIT, $0-136
	MOVQ         s+0(FP), R8
	MOVQ         r+8(FP), AX
	MOVQ         values_base+16(FP), DI
	MOVQ         values_len+24(FP), CX
	MOVQ         prices_base+40(FP), R9
	MOVQ         row_base+64(FP), BX
	MOVQ         row_len+72(FP), DX
	MOVQ         cols_base+88(FP), SI
	MOVQ         blocks_base+112(FP), R10
	VBROADCASTSS quantisedRow_twice(AX), Y6
	VBROADCASTSS quantisedRow_square(AX), Y7
	VBROADCASTSS quantisedRow_maxError(AX), Y8
	VBROADCASTSS quantisedRow_side(AX), Y9
	VBROADCASTSS quantisedRow_longest(AX), Y13
	VBROADCASTSS Sketch_factor(R8), Y14
	VPXOR        Y11, Y11, Y11
	MOVL         $0x7f800000, AX              // infinity
	VMOVD        AX, X12
	VPBROADCASTD X12, Y12
	VPCMPEQW     Y15, Y15, Y15
	VPSRLW       $15, Y15, Y15                // ones

block:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	XORQ  AX, AX

quad:
	VPBROADCASTD (BX)(AX*1), Y4
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	ADDQ         $128, SI
	ADDQ         $4, AX
	CMPQ         AX, DX
	JLT          quad

	LENGTH(0, Y0)
	LENGTH(32, Y1)
	LENGTH(64, Y2)
	LENGTH(96, Y3)
	CMPQ   Sketch_curve(R8), $const_Root
	JEQ    store
	VMULPS Y0, Y0, Y0
	VMULPS Y1, Y1, Y1
	VMULPS Y2, Y2, Y2
	VMULPS Y3, Y3, Y3

store:
	CUT(0, Y0)
	CUT(32, Y1)
	CUT(64, Y2)
	CUT(96, Y3)
	ADDQ $128, DI
	ADDQ $128, R9
	ADDQ $quantisedBlock__size, R10
	SUBQ $const_SketchBlock, CX
	JGT  block
	VZEROUPPER
	RET
