// The bus between a controller and the master.
using System;
using System.Collections.Concurrent;
using System.IO;
using System.Linq;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading;
using Antmicro.Renode.Core;
using Antmicro.Renode.Core.CAN;

namespace Antmicro.Renode.Peripherals.Odgen
{
    // Joins a CAN controller to one slcan client on loopback. A frame enters every 250 us of virtual time.
    // Frames with the identifier `Control` pass between the client and the bus itself; master.py describes them.
    public class Slcan : Registers
    {
        public Slcan(IMachine machine, IController can)
        {
            (this.machine, this.can) = (machine, can);
            listener.Start();
            can.FrameSent += Send;
            pump = machine.ObtainManagedThread(Deliver, 4000);
            pump.Start();
            new Thread(Serve) { IsBackground = true }.Start();
        }

        public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;
        public override void Reset() => pump.Start();

        private void Deliver()
        {
            while(inbox.TryPeek(out var frame))
            {
                var order = frame.Id == Control ? frame.Data[0] : 0;
                if(order == AwaitAnswer && unanswered) return;
                if(order == AwaitFrames && inbox.Count <= frame.Data[1]) return;
                // A frame that nobody acknowledges is repeated.
                if(order == 0 && !can.Listens) return;
                inbox.TryDequeue(out _);
                if(order == StartStamps) stamps = true;
                if(order == BusOff) can.GoBusOff();
                if(order != 0) continue;
                unanswered |= frame.Id >> 7 == SdoRequests;
                Stamp(frame);
                can.OnFrameReceived(frame);
                return;
            }
        }

        private void Send(CANMessageFrame frame)
        {
            unanswered &= frame.Id >> 7 != SdoAnswers;
            Stamp(frame);
            Write(frame);
        }

        private void Stamp(CANMessageFrame frame)
        {
            if(!stamps) return;
            var micros = (uint)machine.LocalTimeSource.ElapsedVirtualTime.TotalMicroseconds;
            Write(new CANMessageFrame(Control, BitConverter.GetBytes((ulong)micros << 32 | frame.Id), true));
        }

        // Queues a frame, given as a line of slcan.
        private void Inject(string line)
        {
            if(line.Length < 5 || !"tTrR".Contains(line[0])) return;
            bool extended = char.IsUpper(line[0]), remote = char.ToLower(line[0]) == 'r';
            var digits = extended ? 8 : 3;
            var data = remote ? new byte[line[digits + 1] - '0'] : Convert.FromHexString(line.Substring(digits + 2));
            inbox.Enqueue(new CANMessageFrame(Convert.ToUInt32(line.Substring(1, digits), 16), data, extended, remote));
        }

        private void Write(CANMessageFrame frame)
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

        private const uint Control = 0x1FFFFFFF, SdoRequests = 0x600 >> 7, SdoAnswers = 0x580 >> 7;
        private const int StartStamps = 1, AwaitAnswer = 2, BusOff = 3, AwaitFrames = 4;
        private readonly IMachine machine;
        private readonly IController can;
        private volatile bool stamps, unanswered;
        private readonly TcpListener listener = new TcpListener(IPAddress.Loopback, 0);
        private readonly ConcurrentQueue<CANMessageFrame> inbox = new ConcurrentQueue<CANMessageFrame>();
        private readonly IManagedThread pump;
        private volatile Socket client;
    }
}
