/* The board of examples/firmware/boards/mps2.c, with all of its memory and a stack for every method. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}
ENTRY(reset)

SECTIONS {
  .text : { KEEP(*(.start)) *(.text .text.* .rodata .rodata.*) . = ALIGN(4); } > FLASH
  .stack (NOLOAD) : { stack_bottom = .; . += 128K; stack_top = .; } > RAM
  .data : { data_start = .; *(.data .data.*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
  .bss (NOLOAD) : { *(.bss .bss.* COMMON) . = ALIGN(4); bss_end = .; } > RAM
  /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame) }
}
data_in_flash = LOADADDR(.data);
