#include "textflag.h"

// A row of a panel is 128 bytes, and its sum lives in Y0–Y3.

// OFFSET turns a row's number into bytes, if it is below the count.
#define OFFSET(row, count) \
	CMPQ row, count; \
	JCC  outside; \
	SHLQ $7, row

// func sumTermsAVX2(dst, src []float64, terms []Term) bool
TEXT ·sumTermsAVX2(SB), NOSPLIT, $0-73
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ src_len+32(FP), R9
	MOVQ terms_base+48(FP), BX
	MOVQ terms_len+56(FP), CX
	SHRQ $4, R8
	SHRQ $4, R9

run:
	TESTQ  CX, CX
	JZ     done
	MOVL   (BX), DX // To
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

term:
	MOVL         4(BX), AX // From
	OFFSET(AX, R9)
	VBROADCASTSD 8(BX), Y4
	VFMADD231PD  (SI)(AX*1), Y4, Y0
	VFMADD231PD  32(SI)(AX*1), Y4, Y1
	VFMADD231PD  64(SI)(AX*1), Y4, Y2
	VFMADD231PD  96(SI)(AX*1), Y4, Y3
	ADDQ         $16, BX
	DECQ         CX
	JZ           store
	CMPL         DX, (BX)
	JEQ          term

store:
	OFFSET(DX, R8)
	VMOVUPD Y0, (DI)(DX*1)
	VMOVUPD Y1, 32(DI)(DX*1)
	VMOVUPD Y2, 64(DI)(DX*1)
	VMOVUPD Y3, 96(DI)(DX*1)
	JMP     run

done:
	MOVB $1, ret+72(FP)
	VZEROUPPER
	RET

outside:
	MOVB $0, ret+72(FP)
	VZEROUPPER
	RET

#define DYAD(offset) \
	VMOVUPD     offset(SI)(AX*1), Y0; \
	VMOVUPD     offset(R8)(DX*1), Y1; \
	VFMADD213PD offset(DI), Y1, Y0; \
	VMOVUPD     offset(R8)(AX*1), Y1; \
	VFMADD231PD offset(SI)(DX*1), Y1, Y0; \
	VMOVUPD     Y0, offset(DI)

// func addDyadsAVX2(dst, p, q []float64, cells [][2]int32) bool
TEXT ·addDyadsAVX2(SB), NOSPLIT, $0-97
	MOVQ dst_base+0(FP), DI
	MOVQ p_base+24(FP), SI
	MOVQ p_len+32(FP), R9
	MOVQ q_base+48(FP), R8
	MOVQ cells_base+72(FP), BX
	MOVQ cells_len+80(FP), CX
	SHRQ $4, R9

cell:
	TESTQ CX, CX
	JZ    done
	MOVL  (BX), AX
	MOVL  4(BX), DX
	OFFSET(AX, R9)
	OFFSET(DX, R9)
	DYAD(0)
	DYAD(32)
	DYAD(64)
	DYAD(96)
	ADDQ  $128, DI
	ADDQ  $8, BX
	DECQ  CX
	JMP   cell

done:
	MOVB $1, ret+96(FP)
	VZEROUPPER
	RET

outside:
	MOVB $0, ret+96(FP)
	VZEROUPPER
	RET
