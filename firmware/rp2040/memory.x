/* In a project with a bootloader, the build script defines the slots, and says which of the two programs is linked. */
__in_slot = DEFINED(__has_bootloader) && !DEFINED(__is_bootloader);
MEMORY {
  BOOT2 : ORIGIN = 0x10000000, LENGTH = 256
  FLASH : ORIGIN = __in_slot ? __active_start : 0x10000100,
          LENGTH = __in_slot ? __active_end - __active_start : DEFINED(__is_bootloader) ? __bootloader_end - 0x10000100 : 2048K - 64K - 256
  RAM   : ORIGIN = 0x20000000, LENGTH = 256K
}
__settings_start = 0x10000000 + 2048K - 64K;
__settings_end = __settings_start + 64K;

SECTIONS {
  .boot2 ORIGIN(BOOT2) : { KEEP(*(.boot2)); } > BOOT2
} INSERT BEFORE .text;
