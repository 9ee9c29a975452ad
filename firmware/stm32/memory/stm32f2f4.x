/* The two 16 KB sectors after the vector table hold the settings. Larger ones would take seconds to erase. */
MEMORY {
  FLASH : ORIGIN = 0x08000000, LENGTH = 1024K
  RAM   : ORIGIN = 0x20000000, LENGTH = 128K
}
__settings_start = ORIGIN(FLASH) + 16K;
__settings_end = ORIGIN(FLASH) + 48K;
_stext = __settings_end;
