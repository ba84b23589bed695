//go:build !purego

#include "textflag.h"

#define SPREAD(r, x, y) VMOVD r, x; VPBROADCASTD x, y

// func estimateAVX2(values, prices []float32, cells []int64, scale float64, negate bool)
TEXT ·estimateAVX2(SB), NOSPLIT, $0-81
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         prices_base+24(FP), BX
	MOVQ         cells_base+48(FP), SI
	VBROADCASTSD scale+72(FP), Y15
	MOVBLZX      negate+80(FP), AX
	SHLL         $31, AX
	SPREAD(AX, X14, Y14)               // the sign, to negate
	MOVL         $0x7f800000, AX
	SPREAD(AX, X13, Y13)               // infinity
	XORQ         AX, AX

loop:
	PREFETCHT0  2048(SI)(AX*8)
	VMULPD      (SI)(AX*8), Y15, Y0
	VMULPD      32(SI)(AX*8), Y15, Y1
	VCVTPD2PSY  Y0, X0
	VCVTPD2PSY  Y1, X1
	VINSERTF128 $1, X1, Y0, Y0
	VPCMPEQD    Y13, Y0, Y1
	VPANDN      Y14, Y1, Y1
	VPXOR       Y1, Y0, Y0
	VADDPS      (BX)(AX*4), Y0, Y0
	VMOVUPS     Y0, (DI)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET

// func addAVX2(values, prices, costs []float32)
TEXT ·addAVX2(SB), NOSPLIT, $0-72
	MOVQ values_base+0(FP), DI
	MOVQ values_len+8(FP), CX
	MOVQ prices_base+24(FP), BX
	MOVQ costs_base+48(FP), SI
	XORQ AX, AX

loop:
	VMOVUPS (SI)(AX*4), Y0
	VADDPS  (BX)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
