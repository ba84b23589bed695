//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func shorterArcs(found []entry, arcs []arc, base, sinkDist int64, prices, dists []int64) (count int)
TEXT ·shorterArcs(SB), NOSPLIT, $0-120
	MOVQ found_base+0(FP), DI
	MOVQ arcs_base+24(FP), SI
	MOVQ arcs_len+32(FP), CX
	MOVQ base+48(FP), R8
	MOVQ sinkDist+56(FP), R9
	MOVQ prices_base+64(FP), R10
	MOVQ dists_base+88(FP), R11
	XORQ AX, AX
	JMP  test

loop:
	MOVL    arc_to(SI), BX
	MOVQ    arc_cost(SI), DX
	ADDQ    R8, DX
	ADDQ    (R10)(BX*8), DX
	MOVQ    DX, entry_key(DI)
	MOVL    AX, entry_node(DI)
	LEAQ    entry__size(DI), R12
	CMPQ    DX, R9
	CMOVQGE DI, R12
	CMPQ    DX, (R11)(BX*8)
	CMOVQLT R12, DI
	ADDQ    $arc__size, SI
	INCQ    AX

test:
	CMPQ AX, CX
	JLT  loop
	SUBQ found_base+0(FP), DI
	SHRQ $4, DI               // the size of an entry
	MOVQ DI, count+112(FP)
	RET

// func prefetch(address unsafe.Pointer)
TEXT ·prefetch(SB), NOSPLIT, $0-8
	MOVQ       address+0(FP), SI
	PREFETCHT0 (SI)
	PREFETCHT0 64(SI)
	RET
