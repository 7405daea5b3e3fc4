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

DATA oneTo64<>+0(SB)/8, $0x0807060504030201
DATA oneTo64<>+8(SB)/8, $0x100f0e0d0c0b0a09
DATA oneTo64<>+16(SB)/8, $0x1817161514131211
DATA oneTo64<>+24(SB)/8, $0x201f1e1d1c1b1a19
DATA oneTo64<>+32(SB)/8, $0x2827262524232221
DATA oneTo64<>+40(SB)/8, $0x302f2e2d2c2b2a29
DATA oneTo64<>+48(SB)/8, $0x3837363534333231
DATA oneTo64<>+56(SB)/8, $0x403f3e3d3c3b3a39
GLOBL oneTo64<>(SB), RODATA|NOPTR, $64

// WIDEN stores the nth sixteen bytes of Z2 as 32-bit values, each plus the block's offset in Z3.
#define WIDEN(n) \
	VEXTRACTI32X4 $n, Z2, X5; \
	VPMOVZXBD     X5, Z5; \
	VPADDD        Z3, Z5, Z5; \
	VMOVDQU32     Z5, (64*n)(R10)

// func afterDelimiters512(line *byte, length int, delimiter uint64, out *int32, limit int) int
TEXT ·afterDelimiters512(SB), NOSPLIT, $0-48
	MOVQ         line+0(FP), SI
	MOVQ         length+8(FP), CX
	MOVQ         delimiter+16(FP), AX
	MOVQ         out+24(FP), DI
	MOVQ         limit+32(FP), R11
	VPBROADCASTB AX, Z0
	VMOVDQU8     oneTo64<>(SB), Z1
	MOVQ         $64, R12
	VPBROADCASTD R12, Z4
	VPXORD       Z3, Z3, Z3
	XORQ         BX, BX

block:
	VPCMPEQB (SI), Z0, K1
	KMOVQ    K1, AX
	MOVQ     CX, DX
	CMPQ     DX, R12
	CMOVQGT  R12, DX
	BZHIQ    DX, AX, AX
	POPCNTQ  AX, DX

	VMOVDQA64   Z1, Z2
	VPCOMPRESSB Z1, K1, Z2
	LEAQ        (DI)(BX*4), R10
	ADDQ        DX, BX
	WIDEN(0)
	WIDEN(1)
	CMPQ        DX, $32
	JLE         next
	WIDEN(2)
	WIDEN(3)

next:
	VPADDD Z4, Z3, Z3
	ADDQ   $64, SI
	CMPQ   BX, R11
	JGE    done
	SUBQ   $64, CX
	JG     block

done:
	VZEROUPPER
	MOVQ BX, ret+40(FP)
	RET
