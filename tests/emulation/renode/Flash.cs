// The flash controllers, with the typical times of the data sheets. Programming itself is a plain write to memory.
using System;
using System.Linq;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Odgen
{
    public abstract class FlashController : Registers
    {
        protected FlashController(MappedMemory flash, TranslationCPU cpu, long keyRegister, long controlRegister)
        {
            (this.flash, this.cpu, KEYR, CR) = (flash, cpu, keyRegister, controlRegister);
            Reset();
        }

        public uint Erases { get; private set; }
        // The longest time in microseconds for which the processor has stood still, interrupts included.
        public uint LongestStall { get; private set; }
        // A worn flash takes longer to erase.
        public uint ErasePercent { get; set; } = 100;

        public override void Reset()
        {
            base.Reset();
            this[CR] = LOCK;
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(offset == KEYR && value == 0xCDEF89AB) this[CR] &= ~LOCK;
            if(offset != CR || (this[CR] & LOCK) != 0) return;
            this[CR] = value & ~STRT;
            if((value & PG) != 0) Program();
            if((value & (ERASE | STRT)) == (ERASE | STRT)) Erase(value);
        }

        protected abstract void Program();
        protected abstract void Erase(uint control);

        // Returns the time that it takes.
        protected uint Wipe(long start, int size, uint typicalMicros)
        {
            flash.WriteBytes(start, Enumerable.Repeat((byte)0xFF, size).ToArray());
            Erases++;
            return typicalMicros * ErasePercent / 100;
        }

        // Lets time pass in which the processor does nothing.
        protected void Stall(uint micros)
        {
            LongestStall = Math.Max(LongestStall, micros);
            cpu.SkipTime(TimeInterval.FromMicroseconds(micros));
            cpu.RequestReturn();
        }

        protected bool RunsFromRam => cpu.PC.RawValue >= 0x20000000;

        protected readonly long KEYR, CR;
        private const uint PG = 1, ERASE = 1 << 1, STRT = 1 << 16, LOCK = 1u << 31;
        private readonly MappedMemory flash;
        private readonly TranslationCPU cpu;
    }

    // There is one bank, so the processor stands still until a change is done. Code in RAM runs on during an erase.
    public class F4Flash : FlashController
    {
        public F4Flash(MappedMemory flash, TranslationCPU cpu) : base(flash, cpu, 0x04, 0x10) { }

        // Whether the data cache is on although it has not been emptied since the last erase.
        public uint StaleCache => erased && (this[ACR] & DCEN) != 0 ? 1u : 0;

        public override uint ReadDoubleWord(long offset)
        {
            if(offset != SR || busy == 0) return this[offset];
            // Polling is slow to emulate, so each poll from RAM stands for the polls of up to 250 us.
            var micros = RunsFromRam ? Math.Min(busy, 250) : busy;
            busy -= micros;
            Stall(micros);
            return BSY;
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            base.WriteDoubleWord(offset, value);
            if(offset != ACR) return;
            this[ACR] = value;
            erased &= (value & (DCEN | DCRST)) != DCRST;
        }

        protected override void Program() => Stall(16);

        protected override void Erase(uint control)
        {
            uint sector = control >> 3 & 15, width = Math.Min(control >> 8 & 3, 2);
            // The start and the size in KB, and the milliseconds at a width of 8, 16 and 32 bits.
            var (start, size, millis) = sector switch
            {
                < 4 => (sector * 16, 16, new[] { 400u, 300u, 250u }),
                4 => (64u, 64, new[] { 1200u, 700u, 550u }),
                _ => ((sector - 4) * 128, 128, new[] { 2000u, 1300u, 1000u }),
            };
            var micros = Wipe(start << 10, size << 10, millis[width] * 1000);
            if(RunsFromRam) busy = micros; else Stall(micros);
            erased = true;
        }

        private const long ACR = 0x00, SR = 0x0C;
        private const uint DCEN = 1 << 10, DCRST = 1 << 12, BSY = 1 << 16;
        private uint busy;
        private bool erased;
    }

    // With two banks the settings are in the second, so the program runs on during a change. A write to the control
    // register then holds the processor until the change is done.
    public class G0Flash : FlashController
    {
        public G0Flash(MappedMemory flash, TranslationCPU cpu) : base(flash, cpu, 0x08, 0x14) { }

        // The bytes in each of two banks; 0 if there is only one.
        public uint Bank { get; set; } = 256 << 10;

        public override uint ReadDoubleWord(long offset)
        {
            if(offset == OPTR) return Bank == 0 ? 0xFFFFFEAA & ~DUAL_BANK : 0xFFFFFEAA;
            if(offset != SR || busy == 0) return this[offset];
            // Polling is slow to emulate, so each poll stands for the polls of up to 100 us.
            Pass(Bank == 0 ? busy : Math.Min(busy, 100));
            return CFGBSY | (Bank == 0 ? BSY1 : BSY2);
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(offset == CR && busy != 0) Pass(busy);
            if(offset == ACR) this[ACR] = value;
            base.WriteDoubleWord(offset, value);
        }

        protected override void Program() => busy = 85;

        protected override void Erase(uint control) => busy = Wipe((control >> 13 & 1) * Bank + (control >> 3 & 0x7F) * Page, Page, 22_000);

        private void Pass(uint micros)
        {
            busy -= micros;
            Stall(micros);
        }

        private const long ACR = 0x00, SR = 0x10, OPTR = 0x20;
        private const uint BSY1 = 1 << 16, BSY2 = 1 << 17, CFGBSY = 1 << 18, DUAL_BANK = 1 << 21;
        private const int Page = 2048;
        private uint busy;
    }
}
