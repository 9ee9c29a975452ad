// The CAN controllers.
using System;
using System.Numerics;
using Antmicro.Renode.Core;
using Antmicro.Renode.Core.CAN;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.CAN;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Odgen
{
    public interface IController : ICAN
    {
        // The shortest recovery from bus-off: 128 times 11 bits at 1 Mbit/s.
        static readonly TimeInterval Recovery = TimeInterval.FromMicroseconds(1408);

        void GoBusOff();
        bool Listens { get; }
        // The register of the bit timing.
        uint Timing { get; }
    }

    // Renode's bxCAN, with a bus-off from which it recovers by itself. It enters initialisation mode only after
    // a frame that may be on the bus, which takes 13 ms at 10 kbit/s.
    public class Bxcan : STMCAN, IController, IDoubleWordPeripheral
    {
        public Bxcan(IMachine machine, STMCAN master = null) : base(master) => this.machine = machine;

        public bool Listens => running && !off;
        public uint Timing { get; private set; }

        public void GoBusOff()
        {
            off = true;
            flagged |= (base.ReadDoubleWord(IER) & BOFIE) != 0;
            machine.ScheduleAction(IController.Recovery, _ => off = false);
        }

        public new void Reset()
        {
            base.Reset();
            off = flagged = running = false;
            frameEnds = TimeInterval.Empty;
        }

        public new uint ReadDoubleWord(long offset)
        {
            var value = base.ReadDoubleWord(offset);
            if(offset == MSR) return value & ~(InFrame ? INAK : 0) | (flagged ? ERRI : 0);
            return offset == ESR && off ? value | BOFF : value;
        }

        public new void WriteDoubleWord(long offset, uint value)
        {
            if(offset == MCR && running && (value & INRQ) != 0) frameEnds = Now + TimeInterval.FromMilliseconds(13);
            if(offset == MCR) running = (value & INRQ) == 0;
            if(offset == MSR && (value & ERRI) != 0) flagged = false;
            if(offset == BTR && !running && !InFrame) Timing = value;
            base.WriteDoubleWord(offset, value);
        }

        private TimeInterval Now => machine.LocalTimeSource.ElapsedVirtualTime;
        private bool InFrame => Now < frameEnds;

        private const long MCR = 0x00, MSR = 0x04, IER = 0x14, ESR = 0x18, BTR = 0x1C;
        private const uint INRQ = 1, INAK = 1, ERRI = 1 << 2, BOFF = 1 << 2, BOFIE = 1 << 10;
        private readonly IMachine machine;
        private TimeInterval frameEnds;
        private bool off, flagged, running;
    }

    // Classic frames and RX FIFO 0, without filters. A frame is sent as soon as it is requested.
    public class Fdcan : Registers, IController
    {
        public Fdcan(IMachine machine, ArrayMemory ram) { (this.machine, this.ram) = (machine, ram); Reset(); }

        public GPIO Line0 { get; } = new GPIO();
        public event Action<CANMessageFrame> FrameSent;
        public bool Listens => (this[CCCR] & INIT) == 0;
        public uint Timing => this[NBTP];

        // It stops, and recovers only after the firmware has let it run again.
        public void GoBusOff()
        {
            lock(ram) (this[CCCR], this[PSR]) = (this[CCCR] | INIT, BO);
        }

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
                if(offset == CCCR && this[PSR] == BO && (this[CCCR] & ~value & INIT) != 0)
                    machine.ScheduleAction(IController.Recovery, _ => this[PSR] = 0);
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

        private const long CCCR = 0x18, NBTP = 0x1C, PSR = 0x44, IR = 0x50, IE = 0x54, ILE = 0x5C, RXF0S = 0x90, RXF0A = 0x94, TXFQS = 0xC4, TXBAR = 0xCC;
        private const uint INIT = 1, BO = 1 << 7, RF0N = 1, TC = 1 << 7, RTR = 1 << 29, XTD = 1 << 30;
        private const uint Depth = 3, Element = 72, RxFifo = 0xB0, TxBuffers = 0x278;
        private readonly IMachine machine;
        private readonly ArrayMemory ram;
        private uint waiting, oldest, nextToSend;
    }
}
