// A CAN bus for Renode that plays frames at a fixed rate of virtual time, and keeps what the node sends.
using System;
using System.Collections.Generic;
using System.IO;
using Antmicro.Renode.Core;
using Antmicro.Renode.Core.CAN;
using Antmicro.Renode.Peripherals.CAN;

namespace Antmicro.Renode.Peripherals.Odgen
{
    public class Player : Bus.IDoubleWordPeripheral, IKnownSize
    {
        public Player(IMachine machine, ICAN can)
        {
            can.FrameSent += frame => sent.Add($"{frame.Id:X3}#{Convert.ToHexString(frame.Data ?? new byte[0])}");
            pump = machine.ObtainManagedThread(() => { if(waiting.TryDequeue(out var frame)) can.OnFrameReceived(frame); }, 1000);
        }

        // The file has a frame on each line, such as 601#4000100000000000.
        public void Play(string path, uint hertz)
        {
            foreach(var line in File.ReadLines(path))
                waiting.Enqueue(new CANMessageFrame(Convert.ToUInt32(line[..3], 16), Convert.FromHexString(line[4..])));
            pump.Frequency = hertz;
            pump.Start();
        }

        public void TakeSent(string path)
        {
            File.WriteAllLines(path, sent);
            sent.Clear();
        }

        public long Size => 0x400;
        public void Reset() { }
        public uint ReadDoubleWord(long offset) => 0;
        public void WriteDoubleWord(long offset, uint value) { }

        private readonly Queue<CANMessageFrame> waiting = new Queue<CANMessageFrame>();
        private readonly List<string> sent = new List<string>();
        private readonly IManagedThread pump;
    }
}
