#include "textflag.h"

// The 8×24 tile lives in Z0–Z23, three registers a row. A row of B is in Z24–Z26.

#define ZERO(r0, r1, r2) \
	VPXORQ r0, r0, r0; \
	VPXORQ r1, r1, r1; \
	VPXORQ r2, r2, r2

#define LOAD(from, r0, r1, r2) \
	VMOVUPD (from), r0; \
	VMOVUPD 64(from), r1; \
	VMOVUPD 128(from), r2

#define FETCH \
	PREFETCHT0 (AX); \
	PREFETCHT0 64(AX); \
	PREFETCHT0 128(AX); \
	PREFETCHT0 184(AX); \
	ADDQ DX, AX

#define ACCUMULATE(entry, r0, r1, r2) \
	VBROADCASTSD entry, Z27; \
	VFMADD231PD Z24, Z27, r0; \
	VFMADD231PD Z25, Z27, r1; \
	VFMADD231PD Z26, Z27, r2

#define STORE(r0, r1, r2) \
	VMOVUPD r0, (DI); \
	VMOVUPD r1, 64(DI); \
	VMOVUPD r2, 128(DI); \
	ADDQ DX, DI

#define SCALE_STORE(r0, r1, r2) \
	VMULPD Z27, r0, r0; \
	VMULPD Z27, r1, r1; \
	VMULPD Z27, r2, r2; \
	STORE(r0, r1, r2)

#define ADD_STORE(r0, r1, r2) \
	VFMADD213PD (DI), Z27, r0; \
	VFMADD213PD 64(DI), Z27, r1; \
	VFMADD213PD 128(DI), Z27, r2; \
	STORE(r0, r1, r2)

// func tileAVX512(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool)
TEXT ·tileAVX512(SB), NOSPLIT, $0-113
	MOVQ k+0(FP), CX
	MOVQ a_base+16(FP), SI
	MOVQ aRow+40(FP), R8
	MOVQ aCol+48(FP), R9
	MOVQ b_base+56(FP), BX
	MOVQ c_base+80(FP), DI
	MOVQ cRow+104(FP), DX
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, DX
	LEAQ (R8)(R8*2), R10 // three rows of A
	LEAQ (R8)(R8*4), R11 // five
	LEAQ (R10)(R8*4), R12 // seven
	MOVQ DI, AX
	ZERO(Z0, Z1, Z2); FETCH
	ZERO(Z3, Z4, Z5); FETCH
	ZERO(Z6, Z7, Z8); FETCH
	ZERO(Z9, Z10, Z11); FETCH
	ZERO(Z12, Z13, Z14); FETCH
	ZERO(Z15, Z16, Z17); FETCH
	ZERO(Z18, Z19, Z20); FETCH
	ZERO(Z21, Z22, Z23); FETCH
	TESTQ CX, CX
	JZ finish

	PCALIGN $32
step:
	LOAD(BX, Z24, Z25, Z26)
	ACCUMULATE((SI), Z0, Z1, Z2)
	ACCUMULATE((SI)(R8*1), Z3, Z4, Z5)
	ACCUMULATE((SI)(R8*2), Z6, Z7, Z8)
	ACCUMULATE((SI)(R10*1), Z9, Z10, Z11)
	ACCUMULATE((SI)(R8*4), Z12, Z13, Z14)
	ACCUMULATE((SI)(R11*1), Z15, Z16, Z17)
	ACCUMULATE((SI)(R10*2), Z18, Z19, Z20)
	ACCUMULATE((SI)(R12*1), Z21, Z22, Z23)
	ADDQ R9, SI
	ADDQ $192, BX
	DECQ CX
	JNZ step

finish:
	VBROADCASTSD alpha+8(FP), Z27
	CMPB overwrite+112(FP), $0
	JNE replace
	ADD_STORE(Z0, Z1, Z2)
	ADD_STORE(Z3, Z4, Z5)
	ADD_STORE(Z6, Z7, Z8)
	ADD_STORE(Z9, Z10, Z11)
	ADD_STORE(Z12, Z13, Z14)
	ADD_STORE(Z15, Z16, Z17)
	ADD_STORE(Z18, Z19, Z20)
	ADD_STORE(Z21, Z22, Z23)
	VZEROUPPER
	RET

replace:
	SCALE_STORE(Z0, Z1, Z2)
	SCALE_STORE(Z3, Z4, Z5)
	SCALE_STORE(Z6, Z7, Z8)
	SCALE_STORE(Z9, Z10, Z11)
	SCALE_STORE(Z12, Z13, Z14)
	SCALE_STORE(Z15, Z16, Z17)
	SCALE_STORE(Z18, Z19, Z20)
	SCALE_STORE(Z21, Z22, Z23)
	VZEROUPPER
	RET

// func substituteAVX512(l, x []float64)
TEXT ·substituteAVX512(SB), NOSPLIT, $0-48
	MOVQ l_base+0(FP), SI
	MOVQ x_base+24(FP), DI
	MOVQ $192, DX
	XORQ CX, CX // the row being solved

row:
	LOAD(DI, Z0, Z1, Z2)
	MOVQ x_base+24(FP), BX
	LEAQ (SI)(CX*8), AX

earlier:
	VBROADCASTSD (AX), Z27
	CMPQ BX, DI
	JEQ divide
	VFNMADD231PD (BX), Z27, Z0
	VFNMADD231PD 64(BX), Z27, Z1
	VFNMADD231PD 128(BX), Z27, Z2
	ADDQ DX, BX
	ADDQ $64, AX
	JMP earlier

divide:
	SCALE_STORE(Z0, Z1, Z2)
	INCQ CX
	CMPQ CX, $8
	JLT row
	VZEROUPPER
	RET
