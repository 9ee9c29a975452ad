//! A device's own logic, apart from what it runs on.

use crate::pins::Pins;
use crate::tables::Services;
use crate::{Dictionary, Domains, Event, Node};
use embedded_storage::nor_flash::NorFlash;

/// A device's own logic. The same code runs on a chip, on the host and on the test bench.
///
/// The node answers nothing while one of these methods runs, so none of them should wait.
/// `()` is the application of a device that has no logic of its own.
pub trait Application<D: Dictionary> {
    /// The milliseconds from one [`tick`](Self::tick) to the next. With 0 there are no ticks.
    const PERIOD_MS: u16 = 10;

    /// Called after power-on and after every reset node, when the stored settings have been loaded, and also
    /// when a master starts the program again after it has [stopped](Event::ProgramStopped) it.
    /// Set up inputs and put the logic into its first state here.
    fn start(&mut self, _node: &mut Node<D, impl NorFlash, impl Domains>, _pins: &mut dyn Pins) {}

    /// Called once in every period, in every NMT state, after the function blocks. Ticks that a busy
    /// processor has missed are made up for, up to 250 ms of them, so counting ticks keeps time.
    fn tick(&mut self, node: &mut Node<D, impl NorFlash, impl Domains>, pins: &mut dyn Pins);

    /// Called for each of the node's events, such as a SYNC or a new NMT state.
    fn event(
        &mut self,
        _node: &mut Node<D, impl NorFlash, impl Domains>,
        _pins: &mut dyn Pins,
        _event: Event,
    ) {
    }
}

impl<D: Dictionary> Application<D> for () {
    const PERIOD_MS: u16 = 0;

    #[inline(always)]
    fn tick(&mut self, _: &mut Node<D, impl NorFlash, impl Domains>, _: &mut dyn Pins) {}
}

/// Calls an [`Application`] at the right times. The main loop and the test bench each have one.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Schedule {
    /// The milliseconds since the last tick, or since the start.
    elapsed: u16,
}

impl Schedule {
    /// Hands an event to the application.
    #[inline(always)]
    pub fn event<D: Dictionary, A: Application<D>>(
        &mut self,
        application: &mut A,
        node: &mut Node<D, impl NorFlash, impl Domains>,
        pins: &mut dyn Pins,
        event: Event,
    ) {
        if node.is_program_stopped() && event != Event::ProgramStopped {
            return;
        }
        let has_program = const { D::SERVICES.has(Services::PROGRAM) };
        if event == Event::ResetApplication || has_program && event == Event::ProgramStarted {
            if A::PERIOD_MS != 0 {
                self.elapsed = 0;
            }
            application.start(node, pins);
        }
        application.event(node, pins, event);
    }

    /// Lets one millisecond pass.
    #[inline(always)]
    pub fn millisecond<D: Dictionary, A: Application<D>>(
        &mut self,
        application: &mut A,
        node: &mut Node<D, impl NorFlash, impl Domains>,
        pins: &mut dyn Pins,
    ) {
        if A::PERIOD_MS != 0 && !node.is_program_stopped() {
            self.elapsed += 1;
            if self.elapsed >= A::PERIOD_MS {
                self.elapsed = 0;
                application.tick(node, pins);
            }
        }
    }
}
