// An MCP2515 on SPI0, as far as the firmware uses it: no filters, no error states, and instant transmission.
import { GPIOPinState } from 'rp2040js';

const SELECT_PIN = 17, INTERRUPT_PIN = 20;
const [WRITE, READ, MODIFY, READ_STATUS, RESET] = [0x02, 0x03, 0x05, 0xa0, 0xc0];
const [CANSTAT, CANCTRL, CANINTE, CANINTF, TXB0, RXB0] = [0x0e, 0x0f, 0x2b, 0x2c, 0x30, 0x60];
const [RX0IF, TX0IF, TXREQ, EXTENDED, STANDARD_REMOTE] = [0x01, 0x04, 0x08, 0x08, 0x10];

export class Mcp2515 {
  registers = new Uint8Array(128);
  command = [];

  /** `send` gets each transmitted frame as `{ id, extended, data }`. */
  constructor(mcu, send) {
    Object.assign(this, { mcu, send });
    mcu.spi[0].onTransmit = (byte) => mcu.spi[0].completeTransmit(this.exchange(byte));
    mcu.gpio[SELECT_PIN].addListener((state) => {
      if (state !== GPIOPinState.Low) this.endCommand();
    });
    this.reset();
    this.endCommand();
  }

  /** Whether it is in normal mode, with its first buffer free. */
  get ready() {
    return this.registers[CANSTAT] === 0 && !(this.registers[CANINTF] & RX0IF);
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
    this.write(CANCTRL, 0x87);
  }

  endCommand() {
    this.command = [];
    this.signal();
  }

  signal() {
    this.mcu.gpio[INTERRUPT_PIN].setInputValue(!(this.registers[CANINTE] & this.registers[CANINTF]));
  }

  exchange(byte) {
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
    this.registers[address] = value;
    if (address === CANCTRL) this.registers[CANSTAT] = value & 0xe0;
    if (address === TXB0 && value & TXREQ) this.transmit();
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
