/* The micro:bit's memory. */
MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(reset)

SECTIONS {
  .text : {
    LONG(ORIGIN(RAM) + LENGTH(RAM))
    KEEP(*(.reset_vector))
    *(.text .text.* .rodata .rodata.*)
  } > FLASH

  /* start.c sets up no statics. Neither the demo nor the library has any. */
  .data : { *(.data .data.* .bss .bss.*) } > RAM
  ASSERT(SIZEOF(.data) == 0, "statics are not set up")

  /* Nothing unwinds. */
  /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab.*) }
}
