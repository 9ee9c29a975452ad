// The peripherals that Renode lacks, as far as the firmware uses them. Renode compiles this at start-up.
using System;
using System.Collections.Concurrent;
using System.IO;
using System.Linq;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Text;
using System.Threading;
using Antmicro.Renode.Core;
using Antmicro.Renode.Core.CAN;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.CAN;
using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Peripherals.Odgen
{
    // Registers that hold what is written to them.
    public abstract class Registers : IDoubleWordPeripheral, IKnownSize
    {
        public long Size => 0x400;
        public virtual void Reset() => Array.Clear(words);
        public virtual uint ReadDoubleWord(long offset) => this[offset];
        public virtual void WriteDoubleWord(long offset, uint value) => this[offset] = value;

        protected uint this[long offset] { get => words[offset / 4]; set => words[offset / 4] = value; }
        private readonly uint[] words = new uint[256];
    }

    // Joins a CAN controller to one slcan client on loopback. A frame enters every 250 us of virtual time.
    public class Slcan : Registers
    {
        public Slcan(IMachine machine, ICAN can)
        {
            listener.Start();
            can.FrameSent += Send;
            pump = machine.ObtainManagedThread(() => { if(inbox.TryDequeue(out var frame)) can.OnFrameReceived(frame); }, 4000);
            pump.Start();
            new Thread(Serve) { IsBackground = true }.Start();
        }

        public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;
        public override void Reset() => pump.Start();

        // Queues a frame, given as a line of slcan.
        public void Inject(string line)
        {
            if(line.Length < 5 || !"tTrR".Contains(line[0])) return;
            bool extended = char.IsUpper(line[0]), remote = char.ToLower(line[0]) == 'r';
            var digits = extended ? 8 : 3;
            var data = remote ? new byte[line[digits + 1] - '0'] : Convert.FromHexString(line.Substring(digits + 2));
            inbox.Enqueue(new CANMessageFrame(Convert.ToUInt32(line.Substring(1, digits), 16), data, extended, remote));
        }

        private void Send(CANMessageFrame frame)
        {
            var data = frame.Data ?? new byte[0];
            var head = frame.ExtendedFormat ? $"T{frame.Id:X8}" : $"t{frame.Id:X3}";
            try { client?.Send(Encoding.ASCII.GetBytes($"{head}{data.Length}{Convert.ToHexString(data)}\r")); }
            catch(SocketException) { client = null; }
        }

        private void Serve()
        {
            while(true)
            {
                var socket = listener.AcceptSocket();
                socket.NoDelay = true;
                client = socket;
                var line = new StringBuilder();
                try
                {
                    var stream = new BufferedStream(new NetworkStream(socket));
                    for(int next; (next = stream.ReadByte()) >= 0;)
                    {
                        if(next != '\r') { line.Append((char)next); continue; }
                        Inject(line.ToString());
                        line.Clear();
                    }
                }
                catch(IOException) { client = null; }
            }
        }

        private readonly TcpListener listener = new TcpListener(IPAddress.Loopback, 0);
        private readonly ConcurrentQueue<CANMessageFrame> inbox = new ConcurrentQueue<CANMessageFrame>();
        private readonly IManagedThread pump;
        private volatile Socket client;
    }

    // Drives a pin with 250 Hz at a duty of 25 %.
    public class SquareWave : Registers
    {
        public SquareWave(IMachine machine, IGPIOReceiver port)
        {
            thread = machine.ObtainManagedThread(() => port.OnGPIO(pin, step++ % 4 == 0), 1000);
        }

        public void Play(int pin) { this.pin = pin; thread.Start(); }
        public override void Reset() => thread.Stop();

        private readonly IManagedThread thread;
        private int pin, step;
    }

    // An ADC that converts at once. Its temperature sensor stays near room temperature.
    public abstract class Adc : Registers
    {
        protected Adc(int temperatureChannel) => SetMillivolts(temperatureChannel, 760);
        public void SetMillivolts(int channel, int millivolts) => readings[channel] = (uint)(millivolts * 4095 / 3300);

        protected readonly uint[] readings = new uint[32];
    }

    public class F4Adc : Adc
    {
        public F4Adc() : base(16) { }

        public override void WriteDoubleWord(long offset, uint value)
        {
            this[offset] = offset == CR2 ? value & ~SWSTART : value;
            if(offset != CR2 || (value & (SWSTART | ADON)) != (SWSTART | ADON)) return;
            this[DR] = readings[this[SQR3] & 31];
            this[SR] = EOC;
        }

        private const long SR = 0x00, CR2 = 0x08, SQR3 = 0x34, DR = 0x4C;
        private const uint EOC = 1 << 1, ADON = 1, SWSTART = 1 << 30;
    }

    public class G0Adc : Adc
    {
        public G0Adc() : base(12) { }

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(offset == ISR) { this[ISR] &= ~value; return; }
            this[offset] = offset == CR ? value & ~(ADCAL | ADSTART) : value;
            if(offset == CHSELR) this[ISR] |= CCRDY;
            if(offset != CR || (value & ADEN) == 0) return;
            this[ISR] |= ADRDY;
            if((value & ADSTART) == 0) return;
            this[DR] = readings[BitOperations.Log2(this[CHSELR])];
            this[ISR] |= EOC;
        }

        private const long ISR = 0x00, CR = 0x08, CHSELR = 0x28, DR = 0x40;
        private const uint ADRDY = 1, EOC = 1 << 2, CCRDY = 1 << 13, ADEN = 1, ADSTART = 1 << 2, ADCAL = 1u << 31;
    }

    // Classic frames and RX FIFO 0, without filters or error states. A frame is sent as soon as it is requested.
    public class Fdcan : Registers, ICAN
    {
        public Fdcan(ArrayMemory ram) { this.ram = ram; Reset(); }

        public GPIO Line0 { get; } = new GPIO();
        public event Action<CANMessageFrame> FrameSent;

        public override void Reset()
        {
            base.Reset();
            this[CCCR] = INIT;
            waiting = oldest = nextToSend = 0;
            Line0.Unset();
        }

        public override uint ReadDoubleWord(long offset)
        {
            lock(ram) return offset switch
            {
                RXF0S => waiting | oldest << 8 | (oldest + waiting) % Depth << 16,
                TXFQS => Depth | nextToSend << 8 | nextToSend << 16,
                _ => this[offset],
            };
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            lock(ram)
            {
                if(offset == IR) this[IR] &= ~value;
                else if(offset == RXF0A && waiting > 0) { waiting--; oldest = (value + 1) % Depth; }
                else if(offset == TXBAR) Transmit((uint)BitOperations.Log2(value));
                else this[offset] = value;
                Update();
            }
        }

        public void OnFrameReceived(CANMessageFrame frame)
        {
            lock(ram)
            {
                if((this[CCCR] & INIT) != 0 || waiting == Depth) return;
                long at = RxFifo + Element * ((oldest + waiting++) % Depth);
                ram.WriteDoubleWord(at, (frame.ExtendedFormat ? frame.Id | XTD : frame.Id << 18) | (frame.RemoteFrame ? RTR : 0));
                ram.WriteDoubleWord(at + 4, (uint)frame.Data.Length << 16);
                for(var n = 0; n < frame.Data.Length; n++) ram.WriteByte(at + 8 + n, frame.Data[n]);
                this[IR] |= RF0N;
                Update();
            }
        }

        private void Transmit(uint slot)
        {
            long at = TxBuffers + Element * slot;
            uint head = ram.ReadDoubleWord(at), length = ram.ReadDoubleWord(at + 4) >> 16 & 15;
            var extended = (head & XTD) != 0;
            FrameSent?.Invoke(new CANMessageFrame(extended ? head & RTR - 1 : head >> 18 & 0x7FF, ram.ReadBytes(at + 8, (int)length), extended, false));
            nextToSend = (slot + 1) % Depth;
            this[IR] |= TC;
        }

        private void Update() => Line0.Set((this[IR] & this[IE]) != 0 && (this[ILE] & 1) != 0);

        private const long CCCR = 0x18, IR = 0x50, IE = 0x54, ILE = 0x5C, RXF0S = 0x90, RXF0A = 0x94, TXFQS = 0xC4, TXBAR = 0xCC;
        private const uint INIT = 1, RF0N = 1, TC = 1 << 7, RTR = 1 << 29, XTD = 1 << 30;
        private const uint Depth = 3, Element = 72, RxFifo = 0xB0, TxBuffers = 0x278;
        private readonly ArrayMemory ram;
        private uint waiting, oldest, nextToSend;
    }

    // Every ready bit follows its enable bit.
    public class G0Rcc : Registers
    {
        public override uint ReadDoubleWord(long offset)
        {
            var value = this[offset];
            return offset switch
            {
                CR => value & ~0x0A820400u | (value & 0x100) << 2 | (value & 0x01410000) << 1,
                CFGR => value & ~0x38u | (value & 7) << 3,
                BDCR or CSR => value & ~2u | (value & 1) << 1,
                _ => value,
            };
        }

        private const long CR = 0x00, CFGR = 0x08, BDCR = 0x5C, CSR = 0x60;
    }

    // Unlocking, and the erase of a page. Programming is a plain write to memory.
    public class G0Flash : Registers
    {
        public G0Flash(MappedMemory flash) { this.flash = flash; Reset(); }

        public override void Reset()
        {
            base.Reset();
            this[CR] = 0xC0000000;
            this[OPTR] = 0xFFFFFEAA;
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(offset == KEYR && value == 0xCDEF89AB) this[CR] &= ~LOCK;
            if(offset == KEYR || offset == SR) return;
            if(offset == CR && (value & (PER | STRT)) == (PER | STRT))
            {
                long bank = value >> 13 & 1, page = value >> 3 & 0x7F;
                flash.WriteBytes(bank * 0x40000 + page * Page, Enumerable.Repeat((byte)0xFF, Page).ToArray());
            }
            this[offset] = offset == CR ? value & ~STRT : value;
        }

        private const long KEYR = 0x08, SR = 0x10, CR = 0x14, OPTR = 0x20;
        private const uint PER = 1 << 1, STRT = 1 << 16, LOCK = 1u << 31;
        private const int Page = 2048;
        private readonly MappedMemory flash;
    }
}
