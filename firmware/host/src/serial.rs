//! An slcan adapter on a serial port as the one other member of a bus.

use crate::bus::{Input, Member, Output};
use od_link::Link;
use od_runtime::{BitRate, Port};
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender, TryRecvError};
use std::thread;
use std::time::Duration;

/// How long the adapter's thread listens before it looks for frames to send.
const TURN: Duration = Duration::from_millis(1);

/// The main loop's hold on an adapter, which a thread of its own runs.
pub struct Adapter {
    rates: Sender<BitRate>,
    /// The bit rate of `--bit-rate`, until the node has named the one with which it was powered on.
    given: Option<BitRate>,
}

impl Adapter {
    pub fn open(
        device: &str,
        rate: BitRate,
        port: Port,
        inputs: SyncSender<Input>,
    ) -> io::Result<(Self, Member)> {
        let mut link = Link::serial(device, rate)?;
        let (queue, waiting) = mpsc::sync_channel(Member::MAILBOXES);
        let (rates, changes) = mpsc::channel();
        let device = device.to_owned();
        thread::Builder::new().spawn(move || {
            if let Err(error) = relay(&mut link, port, &waiting, &changes, &inputs) {
                let message = format!("the adapter {device} has failed: {error}");
                _ = inputs.send(Input::Lost(message));
            }
        })?;
        let member = Member {
            id: 0,
            queue,
            is_controller: true,
        };
        Ok((
            Self {
                rates,
                given: Some(rate),
            },
            member,
        ))
    }

    /// Changes to the node's bit rate. The one at power-on is left out, because `--bit-rate` stands in for it.
    pub fn follow(&mut self, rate: BitRate) {
        match self.given.take() {
            None => _ = self.rates.send(rate),
            Some(given) if given == rate => {}
            Some(given) => {
                let (given, own) = (given.kbits(), rate.kbits());
                _ = writeln!(
                    io::stderr(),
                    "note: --bit-rate {given} applies, not the node's own {own} kbit/s"
                );
            }
        }
    }
}

/// Carries frames both ways until the board is dropped or the adapter fails.
fn relay(
    link: &mut Link,
    port: Port,
    waiting: &Receiver<Output>,
    changes: &Receiver<BitRate>,
    inputs: &SyncSender<Input>,
) -> io::Result<()> {
    loop {
        let output = waiting.try_recv();
        // A change that the node made before it sent this frame must come first.
        changes
            .try_iter()
            .try_for_each(|rate| link.set_bit_rate(rate))?;
        let wait = match output {
            Ok(Output::Frame(frame)) => {
                // If the main loop has too many inputs to take this one, it is not asleep.
                _ = inputs.try_send(Input::Room);
                link.send(&frame)?;
                Duration::ZERO
            }
            Err(TryRecvError::Disconnected) => return Ok(()),
            _ => TURN,
        };
        if let Some(frame) = link.receive(wait)? {
            _ = inputs.send(Input::Frame(port, 0, frame));
        }
    }
}
