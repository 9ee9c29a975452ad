MEMORY {
  BOOT2 : ORIGIN = 0x10000000, LENGTH = 256
  FLASH : ORIGIN = 0x10000100, LENGTH = 2048K - 64K - 256
  RAM   : ORIGIN = 0x20000000, LENGTH = 256K
}
__settings_start = ORIGIN(FLASH) + LENGTH(FLASH);
__settings_end = __settings_start + 64K;

SECTIONS {
  .boot2 ORIGIN(BOOT2) : { KEEP(*(.boot2)); } > BOOT2
} INSERT BEFORE .text;
