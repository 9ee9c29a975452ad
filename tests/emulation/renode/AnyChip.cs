// What the projects of `odgen new --board CHIP` need beyond the other models.
using System;
using System.Collections.Generic;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.CAN;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.IRQControllers;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Peripherals.MTD;

namespace Antmicro.Renode.Peripherals.Odgen
{
    // Renode's FDCAN, with a bus-off. It stops then, and recovers only after the firmware has let it run again.
    public class Mcan : MCAN, IController, IDoubleWordPeripheral
    {
        public Mcan(IMachine machine, ArrayMemory ram) : base(machine, ram) => this.machine = machine;

        public bool Listens => (base.ReadDoubleWord(CCCR) & INIT) == 0 && !off;
        // Renode does not keep this register.
        public uint Timing { get; private set; }

        public void GoBusOff()
        {
            off = true;
            base.WriteDoubleWord(CCCR, base.ReadDoubleWord(CCCR) | INIT);
        }

        // The chip clears a bit of TXBAR once it has taken the request. Renode keeps it, and embassy would write it back.
        public new uint ReadDoubleWord(long offset) => offset == TXBAR ? 0 : base.ReadDoubleWord(offset) | (offset == PSR && off ? BO : 0);

        public new void WriteDoubleWord(long offset, uint value)
        {
            // Only the write that clears INIT starts a recovery. Another one's timer could end the next bus-off.
            if(offset == CCCR && off && (base.ReadDoubleWord(CCCR) & ~value & INIT) != 0)
                machine.ScheduleAction(IController.Recovery, _ => off = false);
            if(offset == NBTP && (base.ReadDoubleWord(CCCR) & CCE) != 0) Timing = value;
            base.WriteDoubleWord(offset, value);
        }

        private const long CCCR = 0x18, NBTP = 0x1C, PSR = 0x44, TXBAR = 0xD0;
        private const uint INIT = 1, CCE = 1 << 1, BO = 1 << 7;
        private readonly IMachine machine;
        private bool off;
    }

    // Every ready bit follows its enable bit.
    public class F0Rcc : Registers
    {
        public override uint ReadDoubleWord(long offset)
        {
            var value = this[offset];
            return offset switch
            {
                CR or CR2 => value & ~0x02020002u | (value & 0x01010001) << 1,
                CFGR => value & ~0xCu | (value & 3) << 2,
                BDCR or CSR => value & ~2u | (value & 1) << 1,
                _ => value,
            };
        }

        private const long CR = 0x00, CFGR = 0x04, BDCR = 0x20, CSR = 0x24, CR2 = 0x34;
    }

    // The same for the H7. Renode's own model forgets which clock a peripheral has been given.
    public class H7Rcc : Registers
    {
        public override uint ReadDoubleWord(long offset)
        {
            var value = this[offset];
            return offset switch
            {
                CR => value & ~0x2A022104u | (value & 0x15011080) << 1 | (value & 1) << 2 | HSIDIVF,
                CFGR => value & ~0x38u | (value & 7) << 3,
                BDCR or CSR => value & ~2u | (value & 1) << 1,
                _ => value,
            };
        }

        // While the first PLL runs, its source and its divider cannot be changed. embassy relies on that.
        public override void WriteDoubleWord(long offset, uint value)
        {
            var locked = offset == PLLCKSELR && (this[CR] & PLL1ON) != 0 ? 0x3F3u : 0;
            this[offset] = this[offset] & locked | value & ~locked;
        }

        private const long CR = 0x00, CFGR = 0x10, PLLCKSELR = 0x28, BDCR = 0x70, CSR = 0x74;
        private const uint HSIDIVF = 1 << 5, PLL1ON = 1 << 24;
    }

    // The core's voltage is always ready.
    public class H7Power : Registers
    {
        public override uint ReadDoubleWord(long offset) => this[offset] | (offset is CSR1 or D3CR ? READY : 0);

        private const long CSR1 = 0x04, D3CR = 0x18;
        private const uint READY = 1 << 13;
    }

    // Words of an H7's flash that fail their error correction until they are erased. They keep their bits.
    // Renode's core knows no bus fault, so this raises it as the architecture has it.
    public class H7TornWords : Registers
    {
        public H7TornWords(IMachine machine, CortexM cpu, NVIC nvic, STM32H7_FlashController controller) =>
            (bus, this.cpu, this.nvic, this.controller) = (machine.SystemBus, cpu, nvic, controller);

        // The loads that have failed.
        public uint Faults { get; private set; }

        public void Tear(ulong word)
        {
            var bits = bus.ReadBytes(word, Word);
            // An erase shows as other bits, at the latest just before the next write.
            var torn = true;
            bool IsTorn() => torn = torn && bits.SequenceEqual(bus.ReadBytes(word, Word));
            var anyWidth = SysbusAccessWidth.Byte | SysbusAccessWidth.Word | SysbusAccessWidth.DoubleWord;
            for(var at = word; at < word + Word; at++)
            {
                bus.AddWatchpointHook(at, anyWidth, Access.Read, (_, _, _, _) => { if(IsTorn()) Fail(word < SecondBank ? 1 : 2); });
                bus.AddWatchpointHook(at, anyWidth, Access.Write, (_, _, _, _) => IsTorn());
            }
            words.Add(word);
        }

        // A reset makes the core forget which pages are watched.
        public override void Reset() => words.ForEach(cpu.SetPageAccessViaIo);

        private void Fail(int bank)
        {
            Faults++;
            controller.TriggerDoubleEccError(bank);
            cpu.FaultStatus |= PRECISERR | BFARVALID;
            if(cpu.GetFaultmask(false) == 0 || (nvic.ReadDoubleWord(CCR) & BFHFNMIGN) == 0) nvic.SetPendingIRQ(HardFault);
        }

        private const int Word = 32, HardFault = 3;
        private const long CCR = 0xD14;
        private const uint SecondBank = 0x08100000, BFHFNMIGN = 1 << 8, PRECISERR = 1 << 9, BFARVALID = 1 << 15;
        private readonly List<ulong> words = new();
        private readonly IBusController bus;
        private readonly CortexM cpu;
        private readonly NVIC nvic;
        private readonly STM32H7_FlashController controller;
    }

    // Pages of 1 KB. The processor stands still for the 30 ms of an erase; programming is a plain write to memory.
    public class F0Flash : Registers
    {
        public F0Flash(MappedMemory flash, TranslationCPU cpu) => (this.flash, this.cpu) = (flash, cpu);

        public uint Erases { get; private set; }

        public override void WriteDoubleWord(long offset, uint value)
        {
            this[offset] = offset == SR ? this[SR] & ~value : offset == CR ? value & ~STRT : value;
            if(offset != CR || (value & (PER | STRT)) != (PER | STRT)) return;
            flash.WriteBytes(this[AR] - 0x08000000 & -Page, Enumerable.Repeat((byte)0xFF, Page).ToArray());
            this[SR] |= EOP;
            Erases++;
            cpu.SkipTime(Time.TimeInterval.FromMilliseconds(30));
            cpu.RequestReturn();
        }

        private const long SR = 0x0C, CR = 0x10, AR = 0x14;
        private const uint PER = 1 << 1, STRT = 1 << 6, EOP = 1 << 5;
        private const int Page = 1024;
        private readonly MappedMemory flash;
        private readonly TranslationCPU cpu;
    }
}
