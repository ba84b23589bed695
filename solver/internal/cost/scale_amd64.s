//go:build !purego

#include "textflag.h"

#define SPREAD(bits, x, y) MOVQ bits, AX; VMOVQ AX, x; VPBROADCASTQ x, y

// func scaleAVX2(costs, cells []int64, scale float64) (done int)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-64
	MOVQ costs_base+0(FP), DI
	MOVQ cells_base+24(FP), SI
	MOVQ cells_len+32(FP), CX
	ANDQ $~3, CX
	VBROADCASTSD scale+48(FP), Y15
	SPREAD($0x7fffffffffffffff, X14, Y14) // Forbidden, and all but the sign
	SPREAD($0x3fdfffffffffffff, X13, Y13) // just under a half
	SPREAD($0x4338000000000000, X12, Y12) // 1.5 × 2^52
	SPREAD($0x7ff0000000000000, X11, Y11) // infinity
	SPREAD($0xfff0000000000000, X10, Y10) // sign and exponent
	XORQ AX, AX

loop:
	CMPQ     AX, CX
	JGE      done
	VMOVDQU  (SI)(AX*8), Y0
	VPCMPEQQ Y11, Y0, Y1
	VPANDN   Y0, Y1, Y0
	VMULPD   Y15, Y0, Y0
	VPANDN   Y0, Y14, Y2
	VPOR     Y13, Y2, Y2
	VADDPD   Y2, Y0, Y0
	VROUNDPD $3, Y0, Y0

	// Adding 1.5 × 2^52 to a small integer leaves it in the low bits, and
	// the exponent as it is.
	VADDPD  Y12, Y0, Y0
	VPXOR   Y12, Y0, Y2
	VPTEST  Y10, Y2
	JNE     done
	VPSUBQ  Y12, Y0, Y0
	VPSRLQ  $1, Y1, Y1
	VPOR    Y1, Y0, Y0
	VMOVDQU Y0, (DI)(AX*8)
	ADDQ    $4, AX
	JMP     loop

done:
	MOVQ AX, done+56(FP)
	VZEROUPPER
	RET

// func magnitudeBoundAVX2(costs []int64) uint64
TEXT ·magnitudeBoundAVX2(SB), NOSPLIT, $0-32
	MOVQ costs_base+0(FP), SI
	MOVQ costs_len+8(FP), CX
	SPREAD($0x7fffffffffffffff, X14, Y14) // Forbidden
	VPXOR Y15, Y15, Y15
	VPXOR Y3, Y3, Y3

loop:
	VMOVDQU  (SI), Y0
	VPCMPEQQ Y14, Y0, Y1
	VPCMPGTQ Y0, Y15, Y2
	VPXOR    Y2, Y0, Y0
	VPSUBQ   Y2, Y0, Y0
	VPANDN   Y0, Y1, Y0
	VPOR     Y0, Y3, Y3
	ADDQ     $32, SI
	SUBQ     $4, CX
	JGT      loop

	VEXTRACTI128 $1, Y3, X0
	VPOR         X0, X3, X3
	VPSRLDQ      $8, X3, X0
	VPOR         X0, X3, X3
	VMOVQ        X3, ret+24(FP)
	VZEROUPPER
	RET

// func largestIntegralAVX2(cells []int64, scale float64) float64
TEXT ·largestIntegralAVX2(SB), NOSPLIT, $0-40
	MOVQ         cells_base+0(FP), SI
	MOVQ         cells_len+8(FP), CX
	VBROADCASTSD scale+24(FP), Y15
	SPREAD($0x7fffffffffffffff, X14, Y14) // all but the sign
	SPREAD($0x7ff0000000000000, X13, Y13) // infinity
	VPXOR        Y12, Y12, Y12            // the largest so far
	VPXOR        Y11, Y11, Y11            // all ones once a cell is not integral

loop:
	PREFETCHT0 2048(SI)
	VMOVUPD  (SI), Y0
	VMULPD   Y15, Y0, Y1
	VROUNDPD $0, Y1, Y1
	VDIVPD   Y15, Y1, Y2
	VCMPPD   $4, Y0, Y2, Y2 // units / scale != cell
	VORPD    Y2, Y11, Y11
	VPCMPEQQ Y13, Y0, Y0
	VANDPD   Y14, Y1, Y1
	VANDNPD  Y1, Y0, Y1
	VMAXPD   Y12, Y1, Y12
	ADDQ     $32, SI
	SUBQ     $4, CX
	JGT      loop

	VBLENDVPD    Y11, Y13, Y12, Y12
	VEXTRACTF128 $1, Y12, X0
	VMAXPD       X0, X12, X12
	VPSRLDQ      $8, X12, X0
	VMAXSD       X0, X12, X12
	VMOVSD       X12, ret+32(FP)
	VZEROUPPER
	RET

// func scaleIntegralAVX2(costs, cells []int64, scale float64)
TEXT ·scaleIntegralAVX2(SB), NOSPLIT, $0-56
	MOVQ         costs_base+0(FP), DI
	MOVQ         costs_len+8(FP), CX
	MOVQ         cells_base+24(FP), SI
	VBROADCASTSD scale+48(FP), Y15
	SPREAD($0x7fffffffffffffff, X14, Y14) // Forbidden
	SPREAD($0x4338000000000000, X12, Y12) // 1.5 × 2^52
	SPREAD($0x7ff0000000000000, X11, Y11) // infinity
	XORQ         AX, AX

loop:
	PREFETCHT0 2048(SI)(AX*8)
	VMULPD    (SI)(AX*8), Y15, Y0
	VPCMPEQQ  Y11, Y0, Y1
	VADDPD    Y12, Y0, Y0
	VPSUBQ    Y12, Y0, Y0
	VBLENDVPD Y1, Y14, Y0, Y0
	VMOVDQU   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET
