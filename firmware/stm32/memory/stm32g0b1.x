/* On a chip with 128 or 256 KB, the firmware moves the settings to the end of that flash when it starts. */
MEMORY {
  FLASH : ORIGIN = 0x08000000, LENGTH = 512K - 32K
  RAM   : ORIGIN = 0x20000000, LENGTH = 144K
}
__settings_start = ORIGIN(FLASH) + LENGTH(FLASH);
__settings_end = __settings_start + 32K;
