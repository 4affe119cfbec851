MEMORY {
  /* The 16K behind it hold the journal. */
  FLASH : ORIGIN = 0x00000000, LENGTH = 112K
  RAM : ORIGIN = 0x20000000, LENGTH = 16K
}
