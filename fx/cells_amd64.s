//go:build !purego

#include "textflag.h"

// STORE appends the offsets of the lowest eight bits of AX to the BX values at DI, and moves AX and Y3 on by eight.
// It always writes eight values, which spares a branch that could not be predicted.
#define STORE \
	MOVBLZX   AX, DX; \
	VPMOVZXBD (R10)(DX*8), Y1; \
	VPADDD    Y3, Y1, Y1; \
	VMOVDQU   Y1, (DI)(BX*4); \
	POPCNTL   DX, DX; \
	ADDQ      DX, BX; \
	SHRQ      $8, AX; \
	VPADDD    Y4, Y3, Y3

// func afterDelimiters(line *byte, length int, delimiter uint64, out *int32, limit int, table *[256][8]uint8) int
TEXT ·afterDelimiters(SB), NOSPLIT, $0-56
	MOVQ         line+0(FP), SI
	MOVQ         length+8(FP), CX
	MOVQ         delimiter+16(FP), AX
	MOVQ         out+24(FP), DI
	MOVQ         limit+32(FP), R11
	VMOVQ        AX, X0
	VPBROADCASTB X0, Y0
	XORQ         BX, BX               // delimiters so far
	MOVQ         table+40(FP), R10
	MOVQ         $32, R12
	MOVQ         $8, AX
	VMOVQ        AX, X4
	VPBROADCASTD X4, Y4
	VPXOR        Y3, Y3, Y3           // the offset, in every lane

block:
	VPCMPEQB  (SI), Y0, Y1
	VPMOVMSKB Y1, AX
	CMPQ      CX, R12
	JGE       whole
	BZHIQ     CX, AX, AX // drop what lies after the line's end

whole:
	STORE
	STORE
	STORE
	STORE
	ADDQ R12, SI
	CMPQ BX, R11
	JGE  done
	SUBQ R12, CX
	JG   block

done:
	VZEROUPPER
	MOVQ BX, ret+48(FP)
	RET
