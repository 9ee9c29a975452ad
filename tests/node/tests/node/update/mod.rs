//! Firmware update: the real main loop, updater and bootloader, on a flash whose power can fail.

mod format;
mod power;
mod protocol;
mod refusals;
mod unit;
