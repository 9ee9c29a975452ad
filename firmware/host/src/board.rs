//! The board itself: one thread, fed by those that wait for input.

use crate::bus::{Bus, Input, Member};
use crate::options::Slcan;
use crate::serial::Adapter;
use crate::trace::Trace;
use crate::{FileFlash, NodeOptions, join, server, stdin};
use od_app::{Board, Parts};
use od_runtime::pins::Pins;
use od_runtime::testing::{MemoryDomains, SimulatedPins};
use od_runtime::{BitRate, Config, Dictionary, Frame, Instant, Port};
use std::io::{self, Write};
use std::net::TcpListener;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;
use std::{fmt, process};

/// The inputs that may wait for the main loop. Beyond them their senders wait, and nothing is lost.
const BACKLOG: usize = 256;
const USUAL_ADDRESS: &str = "127.0.0.1:29536";
const ANY_PORT: &str = "127.0.0.1:0";

/// The PC as a board.
pub struct Host {
    started: std::time::Instant,
    inputs: Receiver<Input>,
    feed: SyncSender<Input>,
    /// A frame that is next, for whichever port.
    held: Option<(Port, usize, Frame)>,
    buses: [Bus; 2],
    adapters: [Option<Adapter>; 2],
    pins: SimulatedPins,
    /// Pin commands are wanted, and standard input is not being read yet.
    awaits_pins: bool,
    trace: Option<Trace>,
    /// The file that is the flash, beside which an update is recorded.
    #[cfg(feature = "update")]
    pub(crate) flash_file: Option<std::path::PathBuf>,
}

fn failed(what: fmt::Arguments<'_>, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot {what}: {error}"))
}

impl Host {
    /// Opens the flash and the buses, and prints where it listens and what it has joined.
    pub(crate) fn open(
        options: &NodeOptions,
        ports: usize,
        trace: Option<Trace>,
    ) -> io::Result<Parts<Self>> {
        let buses = options.slcan.len() + options.socketcan.len() + options.join.len();
        if buses.max(options.node_id.len()) > ports {
            let message = match ports {
                1 => "the device has one CAN port: give at most one bus and one node-ID",
                _ => "the device has two CAN ports: give at most two buses and two node-IDs",
            };
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        let adapters = (options.adapters())
            .map_err(|message| io::Error::new(io::ErrorKind::InvalidInput, message))?;
        let flash = match &options.flash {
            Some(path) => FileFlash::claim(path)
                .map_err(|error| failed(format_args!("use {} as flash", path.display()), &error))?,
            None => FileFlash::default(),
        };
        let (feed, inputs) = mpsc::sync_channel(BACKLOG);
        let mut board = Self {
            started: std::time::Instant::now(),
            inputs,
            feed,
            held: None,
            buses: Default::default(),
            adapters: Default::default(),
            pins: SimulatedPins::default(),
            awaits_pins: false,
            trace,
            #[cfg(feature = "update")]
            flash_file: options.flash.clone(),
        };
        board.connect(options, &adapters)?;
        let mut config = Config::default();
        config.node_ids = [0, 1].map(|port| options.node_id.get(port).copied());
        Ok(Parts {
            board,
            flash,
            domains: MemoryDomains::default(),
            config,
        })
    }

    fn connect(
        &mut self,
        options: &NodeOptions,
        adapters: &[(usize, &str, BitRate)],
    ) -> io::Result<()> {
        let bind = |address: &str| {
            TcpListener::bind(address)
                .map_err(|error| failed(format_args!("listen on {address}"), &error))
        };
        let mut listeners = Vec::new();
        for (bus, port) in options.slcan.iter().zip(Port::ALL) {
            if let Slcan::Listen(address) = bus {
                listeners.push((bind(address)?, port));
            }
        }
        if options.slcan.is_empty() && options.socketcan.is_empty() && options.join.is_empty() {
            listeners.push((
                bind(USUAL_ADDRESS).or_else(|_| bind(ANY_PORT))?,
                Port::First,
            ));
        }
        for &(at, device, rate) in adapters {
            let (adapter, member) =
                Adapter::open(device, rate, Port::ALL[at], self.feed.clone())
                    .map_err(|error| failed(format_args!("open the adapter {device}"), &error))?;
            self.buses[at].join(member);
            self.adapters[at] = Some(adapter);
        }
        for (interface, &port) in options
            .socketcan
            .iter()
            .zip(&Port::ALL[options.slcan.len()..])
        {
            let member = self.open_interface(interface, port).map_err(|error| {
                failed(
                    format_args!("open the SocketCAN interface {interface}"),
                    &error,
                )
            })?;
            self.buses[port as usize].join(member);
        }
        let free = &Port::ALL[options.slcan.len() + options.socketcan.len()..];
        for (address, &port) in options.join.iter().zip(free) {
            let member = join::join(address, port, self.feed.clone())
                .map_err(|error| failed(format_args!("join the bus at {address}"), &error))?;
            self.buses[port as usize].join(member);
        }
        for (listener, port) in listeners {
            say(format_args!("listening on {}", listener.local_addr()?));
            server::serve(listener, port, self.feed.clone());
        }
        for (_, device, rate) in adapters {
            say(format_args!("opened {device} at {} kbit/s", rate.kbits()));
        }
        for address in &options.join {
            say(format_args!("joined {address}"));
        }
        Ok(())
    }

    #[cfg(target_os = "linux")]
    fn open_interface(&self, interface: &str, port: Port) -> io::Result<Member> {
        crate::socketcan::open(interface, port, self.feed.clone())
    }

    #[cfg(not(target_os = "linux"))]
    fn open_interface(&self, _: &str, _: Port) -> io::Result<Member> {
        Err(io::Error::other("only Linux has SocketCAN"))
    }

    /// Takes pin commands from standard input until that ends, once the first cycle has shown which pins there are.
    pub(crate) fn read_pin_commands(&mut self) {
        self.awaits_pins = true;
    }

    fn start_reading(&mut self) {
        self.pins.refuse_unused_pins();
        let feed = self.feed.clone();
        stdin::read_lines(move |line| _ = feed.send(Input::Line(line)));
    }

    /// The lines of standard input, for a main loop that answers them itself. Each ends the board's sleep.
    #[cfg(feature = "update")]
    pub(crate) fn read_lines(&self) -> Receiver<String> {
        let ((queue, lines), feed) = (mpsc::sync_channel(BACKLOG), self.feed.clone());
        stdin::read_lines(move |line| {
            _ = queue.send(line);
            // A full feed ends the sleep as well.
            _ = feed.try_send(Input::Room);
        });
        lines
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Frame(port, sender, frame) => self.held = Some((port, sender, frame)),
            Input::Joined(port, member) => self.buses[port as usize].join(member),
            Input::Left(port, id) => self.buses[port as usize].leave(id),
            // It has ended the loop's sleep, which is all that it is for.
            Input::Room => {}
            // A node that ran on alone would look alive to whoever has started it.
            Input::Lost(message) => {
                _ = writeln!(io::stderr(), "error: {message}");
                process::exit(1)
            }
            Input::Line(line) => match self.pins.command(&line) {
                Ok(answer) => say(format_args!("{answer}")),
                Err(error) => say(format_args!("error: {error}")),
            },
        }
    }
}

/// Prints a line. The node runs on if nobody reads it any more.
pub(crate) fn say(line: fmt::Arguments<'_>) {
    _ = writeln!(io::stdout(), "{line}");
}

impl Board for Host {
    type Flash = FileFlash;
    type Domains = MemoryDomains;

    fn now(&mut self) -> Instant {
        Instant::from_micros(self.started.elapsed().as_micros() as u32)
    }

    fn sleep(&mut self, micros: u32) {
        if self.held.is_none()
            && let Ok(input) = self
                .inputs
                .recv_timeout(Duration::from_micros(micros.into()))
        {
            self.take(input);
        }
    }

    fn receive(&mut self, port: Port) -> Option<Frame> {
        if self.held.is_none() {
            let input = self.inputs.try_recv().ok()?;
            self.take(input);
        }
        let (_, sender, frame) = self.held.take_if(|held| held.0 == port)?;
        self.buses[port as usize].broadcast(&frame, Some(sender));
        Some(frame)
    }

    fn transmit(&mut self, port: Port, frame: &Frame) -> bool {
        self.buses[port as usize].broadcast(frame, None)
    }

    /// Only a serial adapter follows. A TCP port has no bit rate, and that of a SocketCAN interface is the system's to set.
    fn set_bit_rate(&mut self, port: Port, rate: BitRate) {
        if let Some(adapter) = &mut self.adapters[port as usize] {
            adapter.follow(rate);
        }
    }

    fn pins(&mut self) -> &mut dyn Pins {
        &mut self.pins
    }

    /// A PC has none, but the main loop does this only after it has run the blocks.
    fn feed_watchdog(&mut self) {
        if std::mem::take(&mut self.awaits_pins) {
            self.start_reading();
        }
    }

    fn enter_bootloader(&mut self) {
        _ = writeln!(
            io::stderr(),
            "note: a master asked for the bootloader, which a PC lacks"
        );
    }

    fn release_outputs(&mut self) {
        self.pins.release_outputs();
    }

    fn measure(&mut self) {
        self.pins.advance();
    }

    fn observe(&mut self, od: &impl Dictionary, port: Port, frame: &Frame, sent: bool) {
        if let Some(trace) = &mut self.trace {
            trace.print(self.started.elapsed(), od, port, frame, sent);
        }
    }
}
