#include "textflag.h"

// Each routine takes the numbers in wide steps, then in narrower ones. AX counts those done, CX those left.

#define TAKE(count, otherwise) \
	CMPQ CX, $count; \
	JLT  otherwise

#define ADVANCE(count, again) \
	ADDQ $count, AX; \
	SUBQ $count, CX; \
	JMP  again

#define DOT(offset, sum) \
	VMOVUPD     offset(SI)(AX*8), Y4; \
	VFMADD231PD offset(DI)(AX*8), Y4, sum

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

sixteen:
	TAKE(16, four)
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	ADVANCE(16, sixteen)

four:
	TAKE(4, reduce)
	DOT(0, Y0)
	ADVANCE(4, four)

reduce:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	TAKE(1, done)
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (DI)(AX*8), X4, X0
	ADVANCE(1, one)

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define AXPY(offset) \
	VMOVUPD     offset(SI)(AX*8), Y1; \
	VFMADD213PD offset(DI)(AX*8), Y0, Y1; \
	VMOVUPD     Y1, offset(DI)(AX*8)

// func axpyAVX2(alpha float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD alpha+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	XORQ         AX, AX

sixteen:
	TAKE(16, four)
	AXPY(0)
	AXPY(32)
	AXPY(64)
	AXPY(96)
	ADVANCE(16, sixteen)

four:
	TAKE(4, one)
	AXPY(0)
	ADVANCE(4, four)

one:
	TAKE(1, done)
	VMOVSD      (SI)(AX*8), X1
	VFMADD213SD (DI)(AX*8), X0, X1
	VMOVSD      X1, (DI)(AX*8)
	ADVANCE(1, one)

done:
	VZEROUPPER
	RET

// func rotateAVX2(x, y []float64, c, s float64)
TEXT ·rotateAVX2(SB), NOSPLIT, $0-64
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	MOVQ         y_base+24(FP), DI
	VBROADCASTSD c+48(FP), Y0
	VBROADCASTSD s+56(FP), Y1
	XORQ         AX, AX

four:
	TAKE(4, one)
	VMOVUPD      (SI)(AX*8), Y2
	VMOVUPD      (DI)(AX*8), Y3
	VMULPD       Y0, Y2, Y4
	VMULPD       Y0, Y3, Y5
	VFNMADD231PD Y1, Y3, Y4
	VFMADD231PD  Y1, Y2, Y5
	VMOVUPD      Y4, (SI)(AX*8)
	VMOVUPD      Y5, (DI)(AX*8)
	ADVANCE(4, four)

one:
	TAKE(1, done)
	VMOVSD       (SI)(AX*8), X2
	VMOVSD       (DI)(AX*8), X3
	VMULSD       X0, X2, X4
	VMULSD       X0, X3, X5
	VFNMADD231SD X1, X3, X4
	VFMADD231SD  X1, X2, X5
	VMOVSD       X4, (SI)(AX*8)
	VMOVSD       X5, (DI)(AX*8)
	ADVANCE(1, one)

done:
	VZEROUPPER
	RET

// COLUMNS reads two columns of the four source rows, and stores them as two packed rows.
#define COLUMNS(offset) \
	VMOVUPD     offset(SI), X0; \
	VMOVUPD     offset(SI)(R8*1), X1; \
	VINSERTF128 $1, offset(SI)(R8*2), Y0, Y0; \
	VINSERTF128 $1, offset(SI)(R9*1), Y1, Y1; \
	VUNPCKLPD   Y1, Y0, Y2; \
	VUNPCKHPD   Y1, Y0, Y3; \
	VMOVUPD     Y2, (DI); \
	VMOVUPD     Y3, (DI)(DX*1); \
	LEAQ        (DI)(DX*2), DI

// func gatherAVX2(k int, src []float64, srcRow int, dst []float64, nr int)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-72
	MOVQ k+0(FP), CX
	MOVQ src_base+8(FP), SI
	MOVQ srcRow+32(FP), R8
	MOVQ dst_base+40(FP), DI
	MOVQ nr+64(FP), DX
	SHLQ $3, R8
	SHLQ $3, DX
	LEAQ (R8)(R8*2), R9

four:
	TAKE(4, one)
	COLUMNS(0)
	COLUMNS(16)
	ADDQ $32, SI
	SUBQ $4, CX
	JMP  four

one:
	TAKE(1, done)
	VMOVSD  (SI), X0
	VMOVHPD (SI)(R8*1), X0, X0
	VMOVSD  (SI)(R8*2), X1
	VMOVHPD (SI)(R9*1), X1, X1
	VMOVUPD X0, (DI)
	VMOVUPD X1, 16(DI)
	ADDQ    $8, SI
	ADDQ    DX, DI
	DECQ    CX
	JMP     one

done:
	VZEROUPPER
	RET

// ROWS points R8 to R11 at four rows, from their start in R8 and their stride in DX.
#define ROWS \
	LEAQ (R8)(DX*8), R9; \
	LEAQ (R9)(DX*8), R10; \
	LEAQ (R10)(DX*8), R11; \
	XORQ AX, AX

// func axpy4AVX2(a0, a1, a2, a3 float64, rows []float64, stride int, y []float64)
TEXT ·axpy4AVX2(SB), NOSPLIT, $0-88
	VBROADCASTSD a0+0(FP), Y0
	VBROADCASTSD a1+8(FP), Y1
	VBROADCASTSD a2+16(FP), Y2
	VBROADCASTSD a3+24(FP), Y3
	MOVQ         rows_base+32(FP), R8
	MOVQ         stride+56(FP), DX
	MOVQ         y_base+64(FP), DI
	MOVQ         y_len+72(FP), CX
	ROWS

four:
	TAKE(4, one)
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADVANCE(4, four)

one:
	TAKE(1, done)
	VMOVSD      (DI)(AX*8), X4
	VFMADD231SD (R8)(AX*8), X0, X4
	VFMADD231SD (R9)(AX*8), X1, X4
	VFMADD231SD (R10)(AX*8), X2, X4
	VFMADD231SD (R11)(AX*8), X3, X4
	VMOVSD      X4, (DI)(AX*8)
	ADVANCE(1, one)

done:
	VZEROUPPER
	RET

#define FOLD(wide, narrow) \
	VEXTRACTF128 $1, wide, X4; \
	VADDPD       X4, narrow, narrow; \
	VHADDPD      narrow, narrow, narrow

// func dot4AVX2(rows []float64, stride int, x []float64) (s0, s1, s2, s3 float64)
TEXT ·dot4AVX2(SB), NOSPLIT, $0-88
	MOVQ   rows_base+0(FP), R8
	MOVQ   stride+24(FP), DX
	MOVQ   x_base+32(FP), SI
	MOVQ   x_len+40(FP), CX
	ROWS
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

four:
	TAKE(4, reduce)
	VMOVUPD     (SI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y4, Y1
	VFMADD231PD (R10)(AX*8), Y4, Y2
	VFMADD231PD (R11)(AX*8), Y4, Y3
	ADVANCE(4, four)

reduce:
	FOLD(Y0, X0)
	FOLD(Y1, X1)
	FOLD(Y2, X2)
	FOLD(Y3, X3)

one:
	TAKE(1, done)
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (R8)(AX*8), X4, X0
	VFMADD231SD (R9)(AX*8), X4, X1
	VFMADD231SD (R10)(AX*8), X4, X2
	VFMADD231SD (R11)(AX*8), X4, X3
	ADVANCE(1, one)

done:
	VMOVSD X0, s0+56(FP)
	VMOVSD X1, s1+64(FP)
	VMOVSD X2, s2+72(FP)
	VMOVSD X3, s3+80(FP)
	VZEROUPPER
	RET

#define BOTH(row, factor, sum) \
	VMOVUPD.Z   (row)(AX*8), K1, Z6; \
	VFMADD231PD Z6, Z5, sum; \
	VFMADD231PD Z6, factor, Z7

#define FOLD_WIDEST(widest, wide, narrow) \
	VEXTRACTF64X4 $1, widest, Y4; \
	VADDPD        Y4, wide, wide; \
	FOLD(wide, narrow)

// func both4AVX512(a0, a1, a2, a3 float64, rows []float64, stride int, x, y []float64) (s0, s1, s2, s3 float64)
TEXT ·both4AVX512(SB), NOSPLIT, $0-144
	VBROADCASTSD a0+0(FP), Z8
	VBROADCASTSD a1+8(FP), Z9
	VBROADCASTSD a2+16(FP), Z10
	VBROADCASTSD a3+24(FP), Z11
	MOVQ         rows_base+32(FP), R8
	MOVQ         stride+56(FP), DX
	MOVQ         x_base+64(FP), SI
	MOVQ         x_len+72(FP), CX
	MOVQ         y_base+88(FP), DI
	ROWS
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	KXNORW       K1, K1, K1 // the numbers that a step takes: all, until the last

eight:
	TAKE(8, last)

step:
	VMOVUPD.Z (SI)(AX*8), K1, Z5
	VMOVUPD.Z (DI)(AX*8), K1, Z7
	BOTH(R8, Z8, Z0)
	BOTH(R9, Z9, Z1)
	BOTH(R10, Z10, Z2)
	BOTH(R11, Z11, Z3)
	VMOVUPD   Z7, K1, (DI)(AX*8)
	ADVANCE(8, eight)

last:
	TAKE(1, done)
	MOVQ  $1, BX
	SHLQ  CX, BX
	DECQ  BX
	KMOVW BX, K1
	JMP   step

done:
	FOLD_WIDEST(Z0, Y0, X0)
	FOLD_WIDEST(Z1, Y1, X1)
	FOLD_WIDEST(Z2, Y2, X2)
	FOLD_WIDEST(Z3, Y3, X3)
	VMOVSD X0, s0+112(FP)
	VMOVSD X1, s1+120(FP)
	VMOVSD X2, s2+128(FP)
	VMOVSD X3, s3+136(FP)
	VZEROUPPER
	RET

// func copyRunsAVX2(count, length int, dst []float64, dstStep int, src []float64, srcStep int)
TEXT ·copyRunsAVX2(SB), NOSPLIT, $0-80
	MOVQ count+0(FP), CX
	MOVQ length+8(FP), BX
	MOVQ dst_base+16(FP), DI
	MOVQ dstStep+40(FP), R8
	MOVQ src_base+48(FP), SI
	MOVQ srcStep+72(FP), R9

run:
	TAKE(1, done)
	XORQ AX, AX

twelve:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD 32(SI)(AX*8), Y1
	VMOVUPD 64(SI)(AX*8), Y2
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	VMOVUPD Y2, 64(DI)(AX*8)
	ADDQ    $12, AX
	CMPQ    AX, BX
	JLT     twelve
	LEAQ    (SI)(R9*8), SI
	LEAQ    (DI)(R8*8), DI
	DECQ    CX
	JMP     run

done:
	VZEROUPPER
	RET

// func combineAVX2(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64)
TEXT ·combineAVX2(SB), NOSPLIT, $0-120
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y1
	MOVQ         x_base+32(FP), SI
	VBROADCASTSD b+56(FP), Y2
	MOVQ         y_base+64(FP), BX
	VBROADCASTSD c+88(FP), Y3
	MOVQ         z_base+96(FP), DX
	XORQ         AX, AX

four:
	TAKE(4, one)
	VMULPD      (SI)(AX*8), Y1, Y0
	VFMADD231PD (BX)(AX*8), Y2, Y0
	VFMADD231PD (DX)(AX*8), Y3, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADVANCE(4, four)

one:
	TAKE(1, done)
	VMULSD      (SI)(AX*8), X1, X0
	VFMADD231SD (BX)(AX*8), X2, X0
	VFMADD231SD (DX)(AX*8), X3, X0
	VMOVSD      X0, (DI)(AX*8)
	ADVANCE(1, one)

done:
	VZEROUPPER
	RET
