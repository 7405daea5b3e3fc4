//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// RECALL stores amount AX from the table at this offset and moves on, or goes to done.
#define RECALL(table) \
	MOVQ  (R9)(AX*8), DX; \
	MOVL  (R8)(DX*4), BX; \
	MOVL  4(R8)(DX*4), CX; \
	SUBL  BX, CX; \
	CMPL  CX, $const_maxMemoWidth; \
	JHI   done; \
	SHLL  $3, CX; \
	BZHIQ CX, (SI)(BX*1), BX; \
	MOVQ  BX, DX; \
	IMULQ R12, DX; \
	SHRQ  $(64-const_memoBits), DX; \
	ADDQ  DX, DX; \
	CMPQ  BX, (table+memoSlot_text)(DI)(DX*8); \
	JNE   done; \
	MOVQ  (table+memoSlot_value)(DI)(DX*8), DX; \
	MOVQ  DX, (R10)(AX*8); \
	INCQ  AX

// func recallBMI2(m *memo, line *byte, starts *int32, columns *int, levels *book.Level, n, count int) int
TEXT ·recallBMI2(SB), NOSPLIT, $0-64
	MOVQ  m+0(FP), DI
	MOVQ  line+8(FP), SI
	MOVQ  starts+16(FP), R8
	MOVQ  columns+24(FP), R9
	MOVQ  levels+32(FP), R10
	MOVQ  n+40(FP), AX
	MOVQ  count+48(FP), R11
	MOVQ  $const_memoMultiplier, R12
	TESTQ $1, AX
	JNZ   size
	JMP   next

price:
	RECALL(0)

size:
	RECALL((memoSlot__size<<const_memoBits))

next:
	CMPQ AX, R11
	JLT  price

done:
	MOVQ AX, ret+56(FP)
	RET
