// An MCP2515 on SPI0, as far as the firmware uses it: no filters, one receive buffer, and instant transmission.
import { GPIOPinState } from 'rp2040js';

const SELECT_PIN = 17, INTERRUPT_PIN = 20;
const [WRITE, READ, MODIFY, READ_STATUS, RESET] = [0x02, 0x03, 0x05, 0xa0, 0xc0];
const [CANSTAT, CANCTRL, CNF3, CNF1, CANINTE, CANINTF, EFLG, TXB0, RXB0] = [0x0e, 0x0f, 0x28, 0x2a, 0x2b, 0x2c, 0x2d, 0x30, 0x60];
const [RX0IF, TX0IF, TXREQ, EXTENDED, STANDARD_REMOTE] = [0x01, 0x04, 0x08, 0x08, 0x10];
const [NORMAL, CONFIGURATION, ERRIF, BUS_OFF] = [0x00, 0x80, 0x20, 0x20];
// A change of mode waits for 11 idle bits, here at 10 kbit/s. The shortest recovery is 128 times 11 bits at 1 Mbit/s.
const MODE_CHANGE_NANOS = 1.1e6, RECOVERY_NANOS = 1.408e6;

export class Mcp2515 {
  registers = new Uint8Array(128);
  command = [];
  /** Until this time it has no supply, and does not answer. */
  deadUntil = 0;

  /** `send` gets each transmitted frame as `{ id, extended, data }`. */
  constructor(mcu, send) {
    Object.assign(this, { mcu, send });
    mcu.spi[0].onTransmit = (byte) => mcu.spi[0].completeTransmit(this.exchange(byte));
    mcu.gpio[SELECT_PIN].addListener((state) => {
      if (state !== GPIOPinState.Low) this.endCommand();
    });
    this.modeChange = mcu.clock.createAlarm(() => (this.registers[CANSTAT] = this.registers[CANCTRL] & 0xe0));
    this.recovery = mcu.clock.createAlarm(() => this.setErrors(0));
    this.reset();
    this.endCommand();
  }

  /** Whether it is in normal mode, with its first buffer free. */
  get ready() {
    return this.registers[CANSTAT] === NORMAL && !(this.registers[CANINTF] & RX0IF);
  }

  /** CNF1, CNF2 and CNF3, from the highest byte down. */
  get timing() {
    return Buffer.from(this.registers).readUIntLE(CNF3, 3);
  }

  goBusOff() {
    this.setErrors(BUS_OFF);
    this.recovery.schedule(RECOVERY_NANOS);
  }

  /** Cuts its supply for a time. */
  switchOff(nanos) {
    this.deadUntil = this.mcu.clock.nanos + nanos;
    this.reset();
    this.signal();
  }

  setErrors(flags) {
    this.registers[EFLG] = flags;
    this.registers[CANINTF] |= this.registers[CANINTE] & ERRIF;
    this.signal();
  }

  receive({ id, extended, remote, length, data }) {
    const base = extended ? id >> 18 : id;
    const low = extended ? EXTENDED | ((id >> 16) & 3) : remote ? STANDARD_REMOTE : 0;
    this.registers.set([base >> 3, (base << 5) | low, extended ? id >> 8 : 0, extended ? id : 0, length, ...data], RXB0 + 1);
    this.registers[CANINTF] |= RX0IF;
    this.signal();
  }

  reset() {
    this.registers.fill(0);
    this.registers.set([CONFIGURATION, CONFIGURATION | 0x07], CANSTAT);
  }

  endCommand() {
    this.command = [];
    this.signal();
  }

  signal() {
    this.mcu.gpio[INTERRUPT_PIN].setInputValue(!(this.registers[CANINTE] & this.registers[CANINTF]));
  }

  exchange(byte) {
    if (this.mcu.clock.nanos < this.deadUntil) return 0;
    const count = this.command.push(byte);
    const [instruction, address, mask] = this.command;
    if (instruction === RESET) this.reset();
    if (instruction === READ_STATUS) return this.registers[CANINTF] & 3;
    if (instruction === READ && count > 2) return this.registers[address + count - 3];
    if (instruction === WRITE && count > 2) this.write(address + count - 3, byte);
    if (instruction === MODIFY && count === 4) this.write(address, (this.registers[address] & ~mask) | (byte & mask));
    return 0;
  }

  write(address, value) {
    const mode = this.registers[CANSTAT];
    if (address === EFLG || (address >= CNF3 && address <= CNF1 && mode !== CONFIGURATION)) return;
    this.registers[address] = value;
    if (address === CANCTRL) this.modeChange.schedule(MODE_CHANGE_NANOS);
    if (address === TXB0 && value & TXREQ && mode === NORMAL) this.transmit();
  }

  transmit() {
    const [high, low, middle, last, length] = this.registers.subarray(TXB0 + 1);
    const base = (high << 3) | (low >> 5), extended = Boolean(low & EXTENDED);
    const id = extended ? (base << 18) | ((low & 3) << 16) | (middle << 8) | last : base;
    this.send({ id, extended, data: this.registers.slice(TXB0 + 6, TXB0 + 6 + (length & 15)) });
    this.registers[TXB0] &= ~TXREQ;
    this.registers[CANINTF] |= TX0IF;
  }
}
