//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SPLAT(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTD x, y

// MASK joins the top bits of the bytes of Y2 and Y3.
#define MASK(to) VPMOVMSKB Y2, to; VPMOVMSKB Y3, DX; SHLQ $32, DX; ORQ DX, to

// NEXT takes the offset of the next comma out of AX.
#define NEXT(to) TZCNTQ AX, to; BLSRQ AX, AX

// LENGTH leaves in AX one less than the digits between two commas, and stops if that is over most.
#define LENGTH(from, to, most) LEAQ -2(to), AX; SUBQ from, AX; CMPQ AX, $most; JHI done

// QUADS lines up the text in x by shuffle AX of a table, and makes four numbers of four digits from it.
#define QUADS(table, x) \
	SHLQ       $4, AX; \
	VPSUBB     X14, x, x; \
	VPSHUFB    table(R11)(AX*1), x, x; \
	VPMADDUBSW X12, x, x; \
	VPMADDWD   X11, x, x

// func parseMessagesAVX2(c *vectorColumns, row, to int, p unsafe.Pointer, at, end int, lastNs *int64, s *shuffles) (nextRow, nextAt int)
TEXT ·parseMessagesAVX2(SB), NOSPLIT, $0-80
	MOVQ c+0(FP), R9
	MOVQ row+8(FP), R8
	MOVQ p+24(FP), SI
	MOVQ end+40(FP), DI
	ADDQ SI, DI
	ADDQ at+32(FP), SI
	MOVQ lastNs+48(FP), AX
	MOVQ (AX), R10
	MOVQ s+56(FP), R11
	SPLAT(0x2c2c2c2c, X7, Y7)   // commas
	SPLAT(0x30303030, X14, Y14) // zeros
	SPLAT(0x76767676, X13, Y13) // takes what is over 9 to 0x80
	SPLAT(0x010a010a, X12, Y12) // 10 and 1
	SPLAT(0x00010064, X11, Y11) // 100 and 1
	SPLAT(0x00012710, X10, Y10) // 10,000 and 1
	SPLAT(100000000, X9, Y9)

line:
	CMPQ R8, to+16(FP)
	JGE  done
	CMPQ SI, DI
	JHS  done

	// AX gets the commas, and BX the first byte that is no digit, no comma and not the time's point.
	VMOVDQU  (SI), Y0
	VMOVDQU  32(SI), Y1
	VPCMPEQB Y7, Y0, Y2
	VPCMPEQB Y7, Y1, Y3
	MASK(AX)
	VPSUBB   Y14, Y0, Y2
	VPSUBB   Y14, Y1, Y3
	VPADDUSB Y13, Y2, Y2
	VPADDUSB Y13, Y3, Y3
	MASK(BX)
	XORQ     AX, BX
	XORQ     $(1<<5), BX
	TZCNTQ   BX, BX
	CMPB     5(SI), $'.'
	JNE      done

	NEXT(CX)  // after the time
	NEXT(DX)  // the type
	NEXT(R12) // the id
	NEXT(R13) // the size
	NEXT(R14) // the price
	CMPQ BX, R14
	JLS  done

	LENGTH(CX, DX, 0)
	MOVBLZX -1(SI)(DX*1), BX
	SUBL    $('0'+const_kindSubmit), BX
	CMPL    BX, $(const_kindHidden-const_kindSubmit)
	JHI     done
	ADDL    $const_kindSubmit, BX
	MOVQ    vectorColumns_kind(R9), AX
	MOVB    BX, (AX)(R8*1)

	LENGTH($5, CX, 8)
	QUADS(shuffles_time, X0)
	LENGTH(DX, R12, 15)
	VMOVDQU 1(SI)(DX*1), X1
	QUADS(shuffles_id, X1)
	LENGTH(R12, R13, 6)
	MOVQ    AX, BX
	LENGTH(R13, R14, 7)
	LEAQ    (AX)(BX*8), AX
	VMOVDQU 1(SI)(R12*1), X2
	QUADS(shuffles_sizePrice, X2)

	// X0 becomes the time and the id, and X2 the size and the price.
	VPACKUSDW X1, X0, X0
	VPMADDWD  X10, X0, X0
	VPMULUDQ  X9, X0, X1
	VPSRLQ    $32, X0, X0
	VPADDQ    X1, X0, X0
	VPACKUSDW X2, X2, X2
	VPMADDWD  X10, X2, X2
	VPMOVZXDQ X2, X2

	VMOVQ X0, CX
	MOVQ  $86400000000000, AX
	CMPQ  CX, R10
	JLT   done
	CMPQ  CX, AX
	JGE   done

	MOVQ    vectorColumns_timeNs(R9), AX
	MOVQ    CX, (AX)(R8*8)
	MOVQ    vectorColumns_orderID(R9), AX
	VMOVHPS X0, (AX)(R8*8)
	MOVQ    vectorColumns_size(R9), AX
	VMOVQ   X2, (AX)(R8*8)
	MOVQ    vectorColumns_price(R9), AX
	VMOVHPS X2, (AX)(R8*8)

	// The side, which is 1 after a minus, then a participant's letters if there are any, then the line's end.
	XORL  BX, BX
	CMPB  1(SI)(R14*1), $'-'
	SETEQ BX
	ADDQ  BX, R14
	MOVQ  vectorColumns_side(R9), AX
	MOVB  BX, (AX)(R8*1)
	CMPB  1(SI)(R14*1), $'1'
	JNE   done
	CMPB  2(SI)(R14*1), $','
	JNE   ending

letter:
	INCQ    R14
	MOVBLZX 2(SI)(R14*1), AX
	ORL     $0x20, AX
	SUBL    $'a', AX
	CMPL    AX, $26
	JLO     letter

ending:
	CMPB 2(SI)(R14*1), $'\n'
	JNE  done
	LEAQ 3(SI)(R14*1), SI
	MOVQ CX, R10
	INCQ R8
	JMP  line

done:
	VZEROUPPER
	MOVQ lastNs+48(FP), AX
	MOVQ R10, (AX)
	MOVQ R8, nextRow+64(FP)
	SUBQ p+24(FP), SI
	MOVQ SI, nextAt+72(FP)
	RET
