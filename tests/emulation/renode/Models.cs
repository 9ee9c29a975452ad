// The small peripherals that Renode lacks, as far as the firmware uses them. Renode compiles this folder at start-up.
using System;
using System.Numerics;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;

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

        protected readonly uint[] readings = new uint[64];
    }

    // ADC1, and ADC3 with its channels counted from 32.
    public class F4Adc : Adc
    {
        public F4Adc() : base(16) { }

        public override void WriteDoubleWord(long offset, uint value)
        {
            var first = offset & ~0xFF;
            this[offset] = offset == first + CR2 ? value & ~SWSTART : value;
            if(offset != first + CR2 || (value & (SWSTART | ADON)) != (SWSTART | ADON)) return;
            this[first + DR] = readings[(first == ADC3 ? 32 : 0) + (this[first + SQR3] & 31)];
            this[first + SR] = EOC;
        }

        private const long SR = 0x00, CR2 = 0x08, SQR3 = 0x34, DR = 0x4C, ADC3 = 0x200;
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
}
