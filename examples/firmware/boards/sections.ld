/* The stack lies lowest, so that an overflow leaves RAM rather than damaging it. There is no heap: a program that
   calls malloc does not link. CMakeLists.txt gives STACK_BYTES. */
ENTRY(reset)

SECTIONS {
  .text : { KEEP(*(.start)) *(.text .text.*) } > FLASH
  .assets : { *assets.c.o*(.rodata .rodata.* .srodata .srodata.*) } > FLASH
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) . = ALIGN(4); } > FLASH
  .stack (NOLOAD) : { stack_bottom = .; . += STACK_BYTES; stack_top = .; } > RAM
  .data : { data_start = .; *(.data .data.* .sdata .sdata.*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
  .bss (NOLOAD) : { *(.bss .bss.* .sbss .sbss.* COMMON) . = ALIGN(4); bss_end = .; } > RAM
  /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame) }
}
data_in_flash = LOADADDR(.data);
