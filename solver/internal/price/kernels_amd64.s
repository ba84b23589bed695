//go:build !purego

#include "textflag.h"

#define SPREAD(r, x, y) VMOVQ r, x; VPBROADCASTQ x, y

// func addPricesAVX2(values, costs, prices []int64, negate bool)
TEXT ·addPricesAVX2(SB), NOSPLIT, $0-73
	MOVQ    values_base+0(FP), DI
	MOVQ    values_len+8(FP), CX
	MOVQ    costs_base+24(FP), SI
	MOVQ    prices_base+48(FP), BX
	MOVBQZX negate+72(FP), AX
	NEGQ    AX
	SPREAD(AX, X2, Y2)                // all ones to negate
	MOVQ    $0x7fffffffffffffff, AX
	SPREAD(AX, X3, Y3)                // Forbidden
	XORQ    AX, AX

loop:
	VMOVDQU   (SI)(AX*8), Y0
	VPCMPEQQ  Y3, Y0, Y1
	VPXOR     Y2, Y0, Y0
	VPSUBQ    Y2, Y0, Y0
	VPADDQ    (BX)(AX*8), Y0, Y0
	VBLENDVPD Y1, Y3, Y0, Y0
	VMOVDQU   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET

#define LEAST(at, least) VMOVDQU at(AX), Y4; VPCMPGTQ Y4, least, Y5; VBLENDVPD Y5, Y4, least, least

// func laneMinimaAVX2(lanes, values []int64)
TEXT ·laneMinimaAVX2(SB), NOSPLIT, $0-48
	MOVQ lanes_base+0(FP), DI
	MOVQ lanes_len+8(FP), CX
	MOVQ values_base+24(FP), SI
	MOVQ values_len+32(FP), DX
	LEAQ (SI)(DX*8), DX // the end of the values
	MOVQ CX, BX
	SHLQ $3, BX         // the distance between two values of a lane

sixteen:
	MOVQ    SI, AX
	VMOVDQU (AX), Y0
	VMOVDQU 32(AX), Y1
	VMOVDQU 64(AX), Y2
	VMOVDQU 96(AX), Y3

next:
	ADDQ BX, AX
	CMPQ AX, DX
	JCC  store
	LEAST(0, Y0)
	LEAST(32, Y1)
	LEAST(64, Y2)
	LEAST(96, Y3)
	JMP  next

store:
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	ADDQ    $128, DI
	ADDQ    $128, SI
	SUBQ    $16, CX
	JGT     sixteen
	VZEROUPPER
	RET

#define MARK(at) VPCMPGTQ (at*8)(SI), Y4, Y0; VMOVMSKPD Y0, BX; SHLL $at, BX; ORL BX, AX

// func markBelowAVX2(marks []uint32, values []int64, limit int64)
TEXT ·markBelowAVX2(SB), NOSPLIT, $0-56
	MOVQ         marks_base+0(FP), DI
	MOVQ         marks_len+8(FP), CX
	MOVQ         values_base+24(FP), SI
	VPBROADCASTQ limit+48(FP), Y4

word:
	XORL AX, AX
	MARK(0)
	MARK(4)
	MARK(8)
	MARK(12)
	MARK(16)
	MARK(20)
	MARK(24)
	MARK(28)
	MOVL AX, (DI)
	ADDQ $4, DI
	ADDQ $256, SI
	DECQ CX
	JGT  word
	VZEROUPPER
	RET

// func foldLeastAVX2(lanes, values []float32)
TEXT ·foldLeastAVX2(SB), NOSPLIT, $0-48
	MOVQ lanes_base+0(FP), DI
	MOVQ lanes_len+8(FP), CX
	MOVQ values_base+24(FP), SI
	MOVQ values_len+32(FP), DX
	LEAQ (SI)(DX*4), DX // the end of the values
	MOVQ CX, BX
	SHLQ $2, BX         // the distance between two values of a lane

sixteen:
	MOVQ    SI, AX
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1

next:
	CMPQ   AX, DX
	JCC    store
	VMINPS (AX), Y0, Y0
	VMINPS 32(AX), Y1, Y1
	ADDQ   BX, AX
	JMP    next

store:
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, SI
	SUBQ    $16, CX
	JGT     sixteen
	VZEROUPPER
	RET

// Y2 and Y3 count, for each value, those that are above it.
#define ABOVE(at) \
	VBROADCASTSS (at*4)(SI), Y4; \
	VCMPPS $1, Y4, Y0, Y5; VPSUBD Y5, Y2, Y2; \
	VCMPPS $1, Y4, Y1, Y5; VPSUBD Y5, Y3, Y3

// func rankedAVX2(values *[sample]float32, rank int) float32
TEXT ·rankedAVX2(SB), NOSPLIT, $0-20
	MOVQ    values+0(FP), SI
	VMOVUPS (SI), Y0
	VMOVUPS 32(SI), Y1
	VPXOR   Y2, Y2, Y2
	VPXOR   Y3, Y3, Y3
	ABOVE(0); ABOVE(1); ABOVE(2); ABOVE(3); ABOVE(4); ABOVE(5); ABOVE(6); ABOVE(7)
	ABOVE(8); ABOVE(9); ABOVE(10); ABOVE(11); ABOVE(12); ABOVE(13); ABOVE(14); ABOVE(15)

	// The answer is the least of those with fewer than rank above them.
	VPBROADCASTD rank+8(FP), Y4
	MOVL         $0x7f800000, AX
	VMOVD        AX, X5
	VPBROADCASTD X5, Y5          // infinity
	VPCMPGTD     Y2, Y4, Y2
	VPCMPGTD     Y3, Y4, Y3
	VBLENDVPS    Y2, Y0, Y5, Y0
	VBLENDVPS    Y3, Y1, Y5, Y1
	VMINPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VMINPS       X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VMINPS       X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VMINPS       X1, X0, X0
	VMOVSS       X0, ret+16(FP)
	VZEROUPPER
	RET

// Packing interleaves the halves of its operands. This order puts them back.
DATA unpacked<>+0(SB)/8, $0x0703060205010400
GLOBL unpacked<>(SB), RODATA|NOPTR, $8

// func listAtMostAVX2(cols []int32, values []float32, limit float32, from int) int
TEXT ·listAtMostAVX2(SB), NOSPLIT, $0-72
	MOVQ         cols_base+0(FP), DI
	MOVQ         cols_len+8(FP), R8
	MOVQ         values_base+24(FP), SI
	MOVQ         values_len+32(FP), CX
	VBROADCASTSS limit+48(FP), Y4
	MOVQ         from+56(FP), R9
	VPMOVZXBD    unpacked<>(SB), Y5
	ADDQ         R9, CX                 // the column after the last
	SUBQ         $32, R8                // the highest count at which to go on
	XORQ         DX, DX

room:
	CMPQ DX, R8
	JGT  done

word:
	CMPQ      R9, CX
	JGE       done
	VCMPPS    $13, (SI), Y4, Y0
	VCMPPS    $13, 32(SI), Y4, Y1
	VCMPPS    $13, 64(SI), Y4, Y2
	VCMPPS    $13, 96(SI), Y4, Y3
	VPACKSSDW Y1, Y0, Y0
	VPACKSSDW Y3, Y2, Y2
	VPACKSSWB Y2, Y0, Y0
	VPERMD    Y0, Y5, Y0
	VPMOVMSKB Y0, AX
	ADDQ      $128, SI
	ADDQ      $32, R9
	TESTL     AX, AX
	JEQ       word

bit:
	TZCNTL AX, BX            // the same as BSF where BMI is missing
	LEAL   -32(BX)(R9*1), BX
	MOVL   BX, (DI)(DX*4)
	INCQ   DX
	LEAL   -1(AX), BX
	ANDL   BX, AX
	JNE    bit
	JMP    room

done:
	MOVQ DX, ret+64(FP)
	VZEROUPPER
	RET
