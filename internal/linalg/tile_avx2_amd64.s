#include "textflag.h"

// The 4×12 tile lives in Y0–Y11, three registers a row. A row of B is in Y12–Y14.

#define ZERO(r0, r1, r2) \
	VXORPD r0, r0, r0; \
	VXORPD r1, r1, r1; \
	VXORPD r2, r2, r2

#define LOAD(from, r0, r1, r2) \
	VMOVUPD (from), r0; \
	VMOVUPD 32(from), r1; \
	VMOVUPD 64(from), r2

// OWN is PREFETCHW offset(AX), which the assembler lacks. It takes the line from another core once, where a plain prefetch and a store would ask twice.
#define OWN(offset) BYTE $0x0F; BYTE $0x0D; BYTE $0x48; BYTE $offset

#define FETCH \
	OWN(0); \
	OWN(64); \
	OWN(88); \
	ADDQ DX, AX

#define ACCUMULATE(entry, r0, r1, r2) \
	VBROADCASTSD entry, Y15; \
	VFMADD231PD Y12, Y15, r0; \
	VFMADD231PD Y13, Y15, r1; \
	VFMADD231PD Y14, Y15, r2

#define STORE(r0, r1, r2) \
	VMOVUPD r0, (DI); \
	VMOVUPD r1, 32(DI); \
	VMOVUPD r2, 64(DI); \
	ADDQ DX, DI

#define SCALE_STORE(r0, r1, r2) \
	VMULPD Y15, r0, r0; \
	VMULPD Y15, r1, r1; \
	VMULPD Y15, r2, r2; \
	STORE(r0, r1, r2)

#define ADD_STORE(r0, r1, r2) \
	VFMADD213PD (DI), Y15, r0; \
	VFMADD213PD 32(DI), Y15, r1; \
	VFMADD213PD 64(DI), Y15, r2; \
	STORE(r0, r1, r2)

// func tileAVX2(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool)
TEXT ·tileAVX2(SB), NOSPLIT, $0-113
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
	MOVQ DI, AX
	ZERO(Y0, Y1, Y2); FETCH
	ZERO(Y3, Y4, Y5); FETCH
	ZERO(Y6, Y7, Y8); FETCH
	ZERO(Y9, Y10, Y11); FETCH
	TESTQ CX, CX
	JZ finish

	PCALIGN $32
step:
	LOAD(BX, Y12, Y13, Y14)
	ACCUMULATE((SI), Y0, Y1, Y2)
	ACCUMULATE((SI)(R8*1), Y3, Y4, Y5)
	ACCUMULATE((SI)(R8*2), Y6, Y7, Y8)
	ACCUMULATE((SI)(R10*1), Y9, Y10, Y11)
	ADDQ R9, SI
	ADDQ $96, BX
	DECQ CX
	JNZ step

finish:
	VBROADCASTSD alpha+8(FP), Y15
	CMPB overwrite+112(FP), $0
	JNE replace
	ADD_STORE(Y0, Y1, Y2)
	ADD_STORE(Y3, Y4, Y5)
	ADD_STORE(Y6, Y7, Y8)
	ADD_STORE(Y9, Y10, Y11)
	VZEROUPPER
	RET

replace:
	SCALE_STORE(Y0, Y1, Y2)
	SCALE_STORE(Y3, Y4, Y5)
	SCALE_STORE(Y6, Y7, Y8)
	SCALE_STORE(Y9, Y10, Y11)
	VZEROUPPER
	RET

// func substituteAVX2(l, x []float64)
TEXT ·substituteAVX2(SB), NOSPLIT, $0-48
	MOVQ l_base+0(FP), SI
	MOVQ x_base+24(FP), DI
	MOVQ $96, DX
	XORQ CX, CX // the row being solved

row:
	LOAD(DI, Y0, Y1, Y2)
	MOVQ x_base+24(FP), BX
	LEAQ (SI)(CX*8), AX

earlier:
	VBROADCASTSD (AX), Y15
	CMPQ BX, DI
	JEQ divide
	VFNMADD231PD (BX), Y15, Y0
	VFNMADD231PD 32(BX), Y15, Y1
	VFNMADD231PD 64(BX), Y15, Y2
	ADDQ DX, BX
	ADDQ $32, AX
	JMP earlier

divide:
	SCALE_STORE(Y0, Y1, Y2)
	INCQ CX
	CMPQ CX, $4
	JLT row
	VZEROUPPER
	RET
