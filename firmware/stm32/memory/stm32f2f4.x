/* In a project with a bootloader, the build script defines the slots, and says which of the two programs is linked. */
__in_slot = DEFINED(__has_bootloader) && !DEFINED(__is_bootloader);
MEMORY {
  FLASH : ORIGIN = __in_slot ? __active_start : 0x08000000,
          LENGTH = __in_slot ? __active_end - __active_start : DEFINED(__is_bootloader) ? __bootloader_end - 0x08000000 : 1024K
  RAM   : ORIGIN = 0x20000000, LENGTH = 128K
}

/* The two 16 KB sectors after the vector table hold the settings. Larger ones would take seconds to erase. */
__settings_start = 0x08000000 + 16K;
__settings_end = 0x08000000 + 48K;
_stext = __in_slot || DEFINED(__is_bootloader) ? ORIGIN(FLASH) + 512 : __settings_end;
