//go:build !purego

#include "textflag.h"

// STORE moves the lowest set bit of AX, plus the block's offset in R8, to the nth value at R10.
#define STORE(n) \
	TZCNTQ AX, DX; \
	BLSRQ  AX, AX; \
	ADDL   R8, DX; \
	MOVL   DX, (4*n)(R10)

#define STORE4(n) STORE(n); STORE((n+1)); STORE((n+2)); STORE((n+3))

// func afterDelimiters(line *byte, length int, delimiter uint64, out *int32, limit int) int
TEXT ·afterDelimiters(SB), NOSPLIT, $0-48
	MOVQ         line+0(FP), SI
	MOVQ         length+8(FP), CX
	MOVQ         delimiter+16(FP), AX
	MOVQ         out+24(FP), DI
	MOVQ         limit+32(FP), R11
	VMOVQ        AX, X0
	VPBROADCASTB X0, Y0
	XORQ         BX, BX               // delimiters so far
	MOVQ         $1, R8
	MOVQ         $64, R12

block:
	VPCMPEQB  (SI), Y0, Y1
	VPCMPEQB  32(SI), Y0, Y2
	VPMOVMSKB Y1, AX
	VPMOVMSKB Y2, DX
	SHLQ      $32, DX
	ORQ       DX, AX

	// Drop what lies after the line's end.
	MOVQ    CX, DX
	CMPQ    DX, R12
	CMOVQGT R12, DX
	BZHIQ   DX, AX, AX

	LEAQ    (DI)(BX*4), R10
	POPCNTQ AX, DX
	ADDQ    DX, BX

	// Storing a fixed number, needed or not, spares a branch that could not be predicted.
	STORE4(0)
	STORE4(4)
	STORE4(8)
	STORE4(12)
	STORE(16)
	STORE(17)
	TESTQ AX, AX
	JZ    next
	ADDQ  $72, R10

crowded:
	STORE4(0)
	STORE4(4)
	ADDQ  $32, R10
	TESTQ AX, AX
	JNZ   crowded

next:
	ADDQ $64, SI
	ADDQ $64, R8
	CMPQ BX, R11
	JGE  done
	SUBQ $64, CX
	JG   block

done:
	VZEROUPPER
	MOVQ BX, ret+40(FP)
	RET
