/* In a project with a bootloader, the build script defines the slots, and says which of the two programs is linked. */
__in_slot = DEFINED(__has_bootloader) && !DEFINED(__is_bootloader);
MEMORY {
  FLASH : ORIGIN = __in_slot ? __active_start : 0x08000000,
          LENGTH = __in_slot ? __active_end - __active_start : DEFINED(__is_bootloader) ? __bootloader_end - 0x08000000 : 512K - 32K
  RAM   : ORIGIN = 0x20000000, LENGTH = 144K
}

/* On a chip with 128 or 256 KB, the firmware moves the settings to the end of that flash when it starts. */
__settings_start = 0x08000000 + 512K - 32K;
__settings_end = __settings_start + 32K;
