// An RP2040 from rp2040js, with stand-ins for what that lacks: the boot ROM and the flash's own interface.
import { RP2040 } from 'rp2040js';

export const FLASH_START = 0x10000000;
const VECTORS = FLASH_START + 0x100;
const NANOS_PER_CYCLE = 8;
const RETURN = 0x4770, ROM_END = 0x4000, ROM_LOOKUP = 0x100, ROM_FUNCTIONS = 0x200;
const WATCHDOG = 0x40058, XIP_CTRL = 0x14000, SSI = 0x18000, SSI_STATUS = 0x28, SSI_DATA = 0x60;
// The typical times of the Pico's W25Q16, for a sector of 4 KB and for a page.
const SECTOR = 4096, ERASE_NANOS = 45e6, PAGE = 256, PROGRAM_NANOS = 0.4e6;
const TEMPERATURE_CHANNEL = 4, ROOM_TEMPERATURE = 876;

export class Chip {
  mcu = new RP2040();
  inBootloader = false;
  watchdogFired = false;
  erases = 0;
  /** Until this time the processor waits for the flash. */
  busyUntil = 0;

  constructor(flash) {
    const { mcu } = this, { core } = mcu, r = core.registers;
    mcu.flash.set(flash);
    mcu.logger = { debug() {}, info() {}, warn() {}, error: (name, message) => console.error(name, message) };
    mcu.adc.channelValues[TEMPERATURE_CHANNEL] = ROOM_TEMPERATURE;
    mcu.peripherals[XIP_CTRL] = { readUint32: () => 0, writeUint32Atomic() {} };
    // Never busy, and every byte of the flash's unique number is 5Ah.
    mcu.peripherals[SSI] = { readUint32: (at) => ({ [SSI_STATUS]: 0x0e, [SSI_DATA]: 0x5a })[at] ?? 0, writeUint32Atomic() {} };
    const watchdog = mcu.peripherals[WATCHDOG];
    watchdog.onWatchdogTrigger = () => {
      // Left running, its alarm would fire again at once, for ever.
      watchdog.alarm.enable = false;
      this.watchdogFired = true;
    };

    const nothing = () => {};
    const copy = () => { for (let n = 0; n < r[2]; n++) mcu.writeUint8(r[0] + n, mcu.readUint8(r[1] + n)); };
    this.functions = {
      IF: nothing, EX: nothing, FC: nothing, CX: nothing, MC: copy, C4: copy,
      RE: () => {
        mcu.flash.fill(0xff, r[0], r[0] + r[1]);
        this.erases += r[1] / SECTOR;
        this.busyUntil = mcu.clock.nanos + (r[1] / SECTOR) * ERASE_NANOS;
      },
      RP: () => {
        for (let n = 0; n < r[2]; n++) mcu.flash[r[0] + n] &= mcu.readUint8(r[1] + n);
        this.busyUntil = mcu.clock.nanos + (r[2] / PAGE) * PROGRAM_NANOS;
      },
      UB: () => (this.inBootloader = true),
    };
    // Every instruction of this ROM returns, after `callRom` has done the function's work.
    const rom = new Uint16Array(mcu.bootrom.buffer).fill(RETURN);
    rom[0x18 / 2] = ROM_LOOKUP | 1;
    core.VTOR = VECTORS;
    core.SP = mcu.readUint32(VECTORS);
    core.PC = mcu.readUint32(VECTORS + 4) & ~1;
  }

  callRom(address) {
    const tags = Object.keys(this.functions), r = this.mcu.core.registers;
    if (address !== ROM_LOOKUP) return this.functions[tags[(address - ROM_FUNCTIONS) / 2]]();
    const tag = String.fromCharCode(r[1] & 0xff, r[1] >> 8);
    if (!tags.includes(tag)) throw Error(`no stand-in for the ROM function ${tag}`);
    r[0] = ROM_FUNCTIONS + 2 * tags.indexOf(tag) + 1;
  }

  /** Runs one instruction, or sleeps for at most so many nanoseconds. */
  step(nanos) {
    const { core, clock } = this.mcu;
    if (clock.nanos < this.busyUntil) return clock.tick(Math.min(this.busyUntil - clock.nanos, nanos));
    if (this.inBootloader || (core.waiting && !(core.interruptsUpdated && core.checkForInterrupts()))) {
      clock.tick(Math.min(clock.nanosToNextAlarm || nanos, nanos));
      return;
    }
    core.waiting = false;
    if (core.PC < ROM_END) this.callRom(core.PC);
    clock.tick(core.executeInstruction() * NANOS_PER_CYCLE);
  }
}
