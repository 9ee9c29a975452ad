MEMORY {
  FLASH : ORIGIN = 0x08000000, LENGTH = 512K - 32K
  RAM   : ORIGIN = 0x20000000, LENGTH = 144K
}
__settings_start = ORIGIN(FLASH) + LENGTH(FLASH);
__settings_end = __settings_start + 32K;
