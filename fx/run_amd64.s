//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SPLAT(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTD x, y

// EQUAL sets AX to the bytes, of the 64 at an address, that equal those of two vectors.
#define EQUAL(at, low, high) \
	VPCMPEQB  (at), low, Y0; \
	VPCMPEQB  32(at), high, Y1; \
	VPMOVMSKB Y0, AX; \
	VPMOVMSKB Y1, DX; \
	SHLQ      $32, DX; \
	ORQ       DX, AX

// func followAVX2(s *shape, chunk *byte, offset, length int, rows *stampedRow, limit int, shuffles *[10][16]int8) int
TEXT ·followAVX2(SB), NOSPLIT, $0-64
	MOVQ    s+0(FP), R8
	MOVQ    chunk+8(FP), R9
	MOVQ    offset+16(FP), SI
	ADDQ    R9, SI
	MOVQ    length+24(FP), R10
	ADDQ    R9, R10
	MOVQ    rows+32(FP), DI
	MOVQ    shuffles+48(FP), R11
	XORQ    R12, R12                   // rows so far
	VMOVDQU shape_head(R8), Y4
	VMOVDQU shape_head+32(R8), Y5
	VMOVDQU shape_tail(R8), X6
	SPLAT(0x0a0a0a0a, X7, Y7)          // newlines
	SPLAT(0x30303030, X8, Y8)          // zeros
	SPLAT(0x76767676, X9, Y9)          // takes what is over 9 to 0x80
	SPLAT(0x010a010a, X10, Y10)        // 10 and 1
	SPLAT(0x00010064, X11, Y11)        // 100 and 1

row:
	CMPQ R12, limit+40(FP)
	JGE  done
	CMPQ SI, R10
	JHS  done
	EQUAL(SI, Y4, Y5)
	ANDNQ shape_headBits(R8), AX, AX
	JNZ   done

	// No head has a newline, so the row goes on. It needs MM:SS, a point, and from one to nine decimals.
	ADDQ      shape_headBytes(R8), SI
	VMOVDQU   (SI), X2
	VPSUBB    X8, X2, X2
	VPADDUSB  X9, X2, X0
	VPMOVMSKB X0, CX
	XORL      $(1<<2|1<<5), CX
	TZCNTL    CX, CX
	SUBL      $7, CX
	CMPL      CX, $8
	JHI       done
	CMPB      (SI), $'5'
	JHI       done
	CMPB      2(SI), $':'
	JNE       done
	CMPB      3(SI), $'5'
	JHI       done
	CMPB      5(SI), $'.'
	JNE       done
	VPCMPEQB  7(SI)(CX*1), X6, X0
	VPMOVMSKB X0, AX
	ANDNQ     shape_tailBits(R8), AX, AX
	JNZ       done

	// Four numbers of four digits: the minutes, then the nanoseconds of the minute.
	SHLL       $4, CX
	VPSHUFB    16(R11)(CX*1), X2, X2
	VPMADDUBSW X10, X2, X2
	VPMADDWD   X11, X2, X2
	VMOVD      X2, BX
	IMUL3Q     $600, BX, BX
	VPEXTRD    $1, X2, AX
	ADDQ       AX, BX
	IMUL3Q     $10000, BX, BX
	VPEXTRD    $2, X2, AX
	ADDQ       AX, BX
	IMUL3Q     $10000, BX, BX
	VPEXTRD    $3, X2, AX
	ADDQ       AX, BX
	ADDQ       shape_hourNs(R8), BX
	MOVQ       BX, stampedRow_timeNs(DI)

search:
	EQUAL(SI, Y7, Y7)
	LEAQ   64(SI), SI
	JZ     search
	TZCNTQ AX, AX
	LEAQ   -64(SI)(AX*1), SI
	MOVQ   SI, AX
	SUBQ   R9, AX
	MOVQ   AX, stampedRow_end(DI)
	INCQ   SI
	ADDQ   $stampedRow__size, DI
	INCQ   R12
	JMP    row

done:
	VZEROUPPER
	MOVQ R12, ret+56(FP)
	RET
