/* Preprocessed with a program's flags, this gives the folder in `src` that has its library. */

#if defined __ARM_BIG_ENDIAN
#error "Hufflet has no library for big-endian processors"
#elif defined __ARM_ARCH_6M__ || defined __ARM_ARCH_8M_BASE__
"cortex-m0"
#elif defined __ARM_ARCH_7M__
"cortex-m3"
#elif defined __ARM_ARCH_7EM__ && defined __ARM_PCS_VFP
"cortex-m4/fpv4-sp-d16-hard"
#elif defined __ARM_ARCH_7EM__
"cortex-m4"
#elif (defined __ARM_ARCH_8M_MAIN__ || defined __ARM_ARCH_8_1M_MAIN__) && defined __ARM_PCS_VFP
"cortex-m33/fpv5-sp-d16-hard"
#elif defined __ARM_ARCH_8M_MAIN__ || defined __ARM_ARCH_8_1M_MAIN__
"cortex-m33"
#elif __riscv_xlen == 32 && defined __riscv_mul && defined __riscv_compressed && defined __riscv_float_abi_soft && !defined __riscv_32e
#if defined __riscv_atomic
"rv32imac"
#else
"rv32imc"
#endif
#else
#error "Hufflet has libraries for Cortex-M, and for RV32IMC and RV32IMAC with the ABI ilp32"
#endif
