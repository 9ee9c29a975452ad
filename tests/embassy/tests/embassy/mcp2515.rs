//! The MCP2515's driver, on a model of the controller's registers.

use crate::bus::frame;
use crate::clock;
use crate::program::{Program, blank_node};
use embedded_hal::digital::{self, InputPin};
use embedded_hal::spi::{self, Operation, SpiDevice};
use embedded_hal_async::digital::Wait;
use od_embassy::{Mcp2515, Runner};
use od_runtime::Frame;
use std::cell::RefCell;
use std::convert::Infallible;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, Waker};

const CANSTAT: usize = 0x0E;
const CANCTRL: usize = 0x0F;
const CNF1: usize = 0x2A;
const CANINTE: usize = 0x2B;
const CANINTF: usize = 0x2C;
const TXB0: usize = 0x30;
const RX_BUFFERS: [usize; 2] = [0x60, 0x70];
const TX0IF: u8 = 1 << 2;
const TXREQ: u8 = 1 << 3;

struct Chip {
    registers: [u8; 128],
    has_supply: bool,
    waker: Option<Waker>,
}

/// Both the SPI device and the interrupt pin.
#[derive(Clone)]
struct Wires(Rc<RefCell<Chip>>);

impl Chip {
    fn reset(&mut self) {
        self.registers = [0; 128];
        self.registers[CANSTAT..=CANCTRL].copy_from_slice(&[0x80, 0x87]);
    }

    /// Answers the last byte of a command.
    fn exchange(&mut self, command: &[u8]) -> u8 {
        if command == [0xC0] {
            // The driver waits 5 ms after a reset, without an `await`.
            clock::run_for(6);
        }
        let registers = &mut self.registers;
        match *command {
            _ if !self.has_supply => {}
            [0xC0] => self.reset(),
            [0xA0, _] => return registers[CANINTF] & 3 | (registers[TXB0] & TXREQ) >> 1,
            [0x03, address, _, ..] => return registers[usize::from(address) + command.len() - 3],
            [0x02, address, .., value] => {
                registers[usize::from(address) + command.len() - 3] = value
            }
            [0x05, address, mask, value] => {
                let register = &mut registers[usize::from(address)];
                *register = *register & !mask | value & mask;
            }
            _ => {}
        }
        self.registers[CANSTAT] = self.registers[CANCTRL] & 0xE0;
        0
    }

    fn interrupts(&self) -> bool {
        !self.has_supply || self.registers[CANINTE] & self.registers[CANINTF] != 0
    }

    fn raise(&mut self, flag: u8) {
        self.registers[CANINTF] |= flag;
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

impl Wires {
    fn deliver(&self, buffer: usize, text: &str) {
        let (mut chip, frame, at) = (self.0.borrow_mut(), frame(text), RX_BUFFERS[buffer]);
        let header = [
            (frame.id() >> 3) as u8,
            (frame.id() << 5) as u8,
            0,
            0,
            frame.dlc() as u8,
        ];
        let bytes = [&header, frame.data()].concat();
        chip.registers[at + 1..][..bytes.len()].copy_from_slice(&bytes);
        chip.raise(1 << buffer);
    }

    /// Sends the frame in the transmit buffer, if there is one.
    fn take(&self) -> Option<String> {
        let mut chip = self.0.borrow_mut();
        let [control, high, low, _, _, length, ref data @ ..] = chip.registers[TXB0..] else {
            return None;
        };
        let id = u16::from(high) << 3 | u16::from(low >> 5);
        let frame = Frame::standard(id, &data[..length.into()]).filter(|_| control & TXREQ != 0)?;
        chip.registers[TXB0] = 0;
        chip.raise(TX0IF);
        Some(frame.to_string())
    }
}

impl spi::ErrorType for Wires {
    type Error = Infallible;
}

impl SpiDevice for Wires {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Infallible> {
        let mut command = Vec::new();
        let mut exchange = |byte| {
            command.push(byte);
            self.0.borrow_mut().exchange(&command)
        };
        for operation in operations {
            match operation {
                Operation::Write(bytes) => bytes.iter().for_each(|byte| _ = exchange(*byte)),
                Operation::TransferInPlace(bytes) => {
                    bytes.iter_mut().for_each(|byte| *byte = exchange(*byte))
                }
                other => panic!("the model lacks {other:?}"),
            }
        }
        Ok(())
    }
}

impl digital::ErrorType for Wires {
    type Error = Infallible;
}

impl InputPin for Wires {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(!self.0.borrow().interrupts())
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(self.0.borrow().interrupts())
    }
}

/// The pin shows a level, so a driver that waited for an edge could miss it.
impl Wait for Wires {
    async fn wait_for_low(&mut self) -> Result<(), Infallible> {
        poll_fn(|context| {
            let mut chip = self.0.borrow_mut();
            chip.waker = Some(context.waker().clone());
            if chip.interrupts() {
                Poll::Ready(Ok(()))
            } else {
                Poll::Pending
            }
        })
        .await
    }

    async fn wait_for_high(&mut self) -> Result<(), Infallible> {
        panic!("the driver must wait for a low level")
    }

    async fn wait_for_rising_edge(&mut self) -> Result<(), Infallible> {
        self.wait_for_high().await
    }

    async fn wait_for_falling_edge(&mut self) -> Result<(), Infallible> {
        self.wait_for_high().await
    }

    async fn wait_for_any_edge(&mut self) -> Result<(), Infallible> {
        self.wait_for_high().await
    }
}

fn serving(has_supply: bool) -> (Program, Wires) {
    let wires = Wires(Rc::new(RefCell::new(Chip {
        registers: [0; 128],
        has_supply,
        waker: None,
    })));
    let can = Mcp2515::new(wires.clone(), wires.clone(), 16);
    let (mut program, (mut runner, _)) = (Program::default(), Runner::new(blank_node(), can));
    program.spawn(async move { runner.run(&mut ()).await });
    (program, wires)
}

#[test]
fn the_frames_of_both_buffers_are_taken_in_order_and_the_answer_waits_for_room() {
    let (mut program, wires) = serving(true);
    // 8 MHz, divided by 4, gives 16 quanta at 125 kbit/s.
    assert_eq!(wires.0.borrow().registers[CNF1] & 0x3F, 3);
    wires.deliver(0, "000#0105");
    wires.deliver(1, "000#8005");
    program.settle();
    wires.deliver(0, "605#2F22200001000000");
    program.settle();
    assert_eq!(wires.take().unwrap(), "705#00");
    program.settle();
    // The entry can be written only in Pre-operational.
    assert_eq!(wires.take().unwrap(), "585#6022200000000000");
}

#[test]
fn a_controller_whose_supply_comes_late_joins_the_bus() {
    let (mut program, wires) = serving(false);
    program.wait(250);
    assert_eq!(wires.take(), None);
    wires.0.borrow_mut().has_supply = true;
    program.wait(120);
    assert_eq!(wires.take().unwrap(), "705#00");
}

#[test]
fn a_controller_that_has_been_reset_is_set_up_again_and_reports_bus_off() {
    let (mut program, wires) = serving(true);
    assert_eq!(wires.take().unwrap(), "705#00");
    wires.0.borrow_mut().reset();
    program.wait(30);
    assert!(wires.take().unwrap().starts_with("085#4081"));
}
