// Usage: node run.js FIRMWARE.elf
// Prints the port of an slcan server on loopback, then answers the commands below, a line each.
import fs from 'node:fs';
import net from 'node:net';
import readline from 'node:readline';
import { GPIOPinState } from 'rp2040js';
import { Chip, FLASH_START } from './chip.js';
import { Mcp2515 } from './mcp2515.js';

const MILLISECOND = 1e6, HARD_FAULT = 3;
const TIMER = 0x40054, ALARM0 = 0x10;
// Frames with the identifier CONTROL pass between the client and the bus itself; master.py describes them.
const CONTROL = 0x1fffffff, START_STAMPS = 1, AWAIT_ANSWER = 2, BUS_OFF = 3, AWAIT_FRAMES = 4;
const SDO_REQUESTS = 0x600 >> 7, SDO_ANSWERS = 0x580 >> 7;
// What the client has sent, and what is on the bus and waits for room in the controller.
const inbox = [], wire = [];
let chip, can, client, started, stamps, unanswered;
// The virtual time before the last reset.
let epoch = 0;

function flashOf(elf) {
  const flash = new Uint8Array(2 << 20).fill(0xff);
  for (let n = 0; n < elf.readUInt16LE(44); n++) {
    const header = elf.readUInt32LE(28) + 32 * n;
    const [type, offset, address, size] = [0, 4, 12, 16].map((at) => elf.readUInt32LE(header + at));
    if (type === 1 && size) flash.set(elf.subarray(offset, offset + size), address - FLASH_START);
  }
  return flash;
}

function write({ id, extended, data }) {
  const digits = id.toString(16).toUpperCase().padStart(extended ? 8 : 3, '0');
  client?.write(`${extended ? 'T' : 't'}${digits}${data.length}${Buffer.from(data).toString('hex')}\r`);
}

function stamp({ id }) {
  if (!stamps) return;
  const micros = (epoch + chip.mcu.clock.nanos) / 1000;
  write({ id: CONTROL, extended: true, data: new Uint8Array(Uint32Array.of(id, micros).buffer) });
}

function send(frame) {
  unanswered &&= frame.id >> 7 !== SDO_ANSWERS;
  stamp(frame);
  write(frame);
}

function deliver() {
  const order = inbox[0].id === CONTROL ? inbox[0].data[0] : 0;
  if (order === AWAIT_ANSWER && unanswered) return;
  if (order === AWAIT_FRAMES && inbox.length <= inbox[0].data[1]) return;
  const frame = inbox.shift();
  if (order === START_STAMPS) stamps = true;
  if (order === BUS_OFF) can.goBusOff();
  if (order) return;
  unanswered ||= frame.id >> 7 === SDO_REQUESTS;
  stamp(frame);
  wire.push(frame);
}

function parse(line) {
  const extended = line[0] < 'a', digits = extended ? 8 : 3;
  const [id, length] = [parseInt(line.substr(1, digits), 16), Number(line[digits + 1])];
  return { id, extended, length, remote: /^r/i.test(line), data: Buffer.from(line.slice(digits + 2), 'hex') };
}

function powerOn(flash) {
  epoch += chip?.mcu.clock.nanos ?? 0;
  chip = new Chip(flash);
  can = new Mcp2515(chip.mcu, send);
  started = performance.now();
}

// Virtual time never runs ahead of real time.
function run() {
  const { clock } = chip.mcu, until = (performance.now() - started) * MILLISECOND;
  for (let steps = 0; steps < 50_000 && clock.nanos < until && !chip.watchdogFired; steps++) {
    if (inbox.length) deliver();
    if (wire.length && can.ready) can.receive(wire.shift());
    chip.step(until - clock.nanos + 1);
  }
  if (chip.watchdogFired) powerOn(chip.mcu.flash);
  setImmediate(run);
}

const commands = {
  reset: () => powerOn(chip.mcu.flash),
  millivolts: (channel, value) => (chip.mcu.adc.channelValues[channel] = Math.round((value * 4095) / 3300)),
  level: (pin) => Number(chip.mcu.gpio[pin].value === GPIOPinState.High),
  input: (pin, level) => (chip.mcu.gpio[pin].setInputValue(level === 1), level),
  word: (address) => chip.mcu.readUint32(address) >>> 0,
  timing: () => can.timing,
  erases: () => chip.erases,
  brownout: (millis) => can.switchOff(millis * MILLISECOND),
  // A reset after which the MCP2515 gets its supply later than the processor.
  late(millis) {
    commands.reset();
    commands.brownout(millis);
  },
  // Each of the next alarms has already passed when it is set, as after a long miss in the flash's cache.
  lag(count) {
    const timer = chip.mcu.peripherals[TIMER], write = timer.writeUint32.bind(timer);
    timer.writeUint32 = (offset, value) => {
      const ahead = value * 1000 - chip.mcu.clock.nanos;
      if (offset === ALARM0 && ahead < 20 * MILLISECOND && count-- > 0) chip.mcu.clock.tick(Math.max(ahead, 0) + 2000);
      write(offset, value);
    };
  },
  bootloader: () => Number(chip.inBootloader),
  // The bytes below the top of RAM that have been written to, given the end of the variables.
  stack: (bottom, top) => top - bottom - chip.mcu.sram.subarray(bottom - 0x20000000).findIndex(Boolean),
  run(address, instructions) {
    chip.mcu.writeUint32(address, instructions);
    Object.assign(chip.mcu.core, { PC: address, waiting: false });
  },
  // rp2040js raises no faults of its own.
  fault() {
    chip.mcu.core.waiting = false;
    chip.mcu.core.exceptionEntry(HARD_FAULT);
  },
  // 250 Hz at a duty of 25 %.
  wave(pin) {
    const { clock, gpio } = chip.mcu;
    let step = 0;
    const alarm = clock.createAlarm(() => {
      const high = step++ % 2 === 0;
      gpio[pin].setInputValue(high);
      alarm.schedule((high ? 1 : 3) * MILLISECOND);
    });
    alarm.schedule(MILLISECOND);
  },
};

powerOn(flashOf(fs.readFileSync(process.argv[2])));
const server = net.createServer({ noDelay: true }, (socket) => {
  client = socket.on('error', () => (client = undefined));
  readline.createInterface(socket).on('line', (line) => /^[tr]/i.test(line) && inbox.push(parse(line)));
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
readline.createInterface(process.stdin).on('close', process.exit).on('line', (line) => {
  const [name, ...numbers] = line.split(' ');
  console.log(commands[name](...numbers.map(Number)) ?? 0);
});
run();
