//! One axis: joins the state machine, the modes and the motor.

use super::entries::{AxisEntries, View};
use super::faults::{Cause, Faults, lost_communication};
use super::mode::{Mode, Motion, Order, ramp_of};
use super::motor::{Control, Demand, Motor};
use super::state::{Command, State, Stop, control, status};
use crate::Bindable;
use crate::timer::Timer;
use core::marker::PhantomData;
use od_runtime::block::{Block, Context, Prompt};

/// A drive with one channel for each axis. Its fields are those of [`AxisEntries`].
///
/// `MODES` has a bit for each mode of operation, as 6502h has. The code of the other modes is left out.
#[derive(Debug)]
pub struct Axis<M, const MODES: u32> {
    entries: AxisEntries,
    motor: PhantomData<fn() -> M>,
}

impl<M, const MODES: u32> Bindable for Axis<M, MODES> {
    type Binding = <AxisEntries as Bindable>::Binding;
}

impl<M, const MODES: u32> Axis<M, MODES> {
    #[doc(hidden)]
    pub const fn bound(entries: AxisEntries) -> Self {
        Self {
            entries,
            motor: PhantomData,
        }
    }

    fn view<'a, 'b>(&'a self, axis: usize, context: &'a mut Context<'b>) -> View<'a, 'b> {
        View {
            entries: &self.entries,
            context,
            axis,
        }
    }
}

// It is not selective, so that no change of a setting ever holds a move up.
impl<M: Motor, const MODES: u32> Block for Axis<M, MODES> {
    type State = Drive<M, MODES>;

    const REACTS: bool = true;

    fn configure(&self, axis: usize, drive: &mut Self::State, context: &mut Context<'_>) {
        if drive.state == State::NotReady {
            // Transition 1. The motor is switched off and read before anything else.
            let view = &mut self.view(axis, context);
            drive.state = State::SwitchOnDisabled;
            drive.update_motor(None, view);
            drive.publish(view);
        }
    }

    fn tick(&self, axis: usize, drive: &mut Self::State, context: &mut Context<'_>) {
        let view = &mut self.view(axis, context);
        drive.obey(Requests::read(Prompt::Frame, view), view);
        drive.advance(view);
        drive.publish(view);
    }

    fn react(
        &self,
        axis: usize,
        drive: &mut Self::State,
        context: &mut Context<'_>,
        prompt: Prompt,
    ) {
        let view = &mut self.view(axis, context);
        if prompt == Prompt::ProgramStopped {
            return drive.switch_off(view);
        }
        let requests = Requests::read(prompt, view);
        // Most frames concern neither this axis nor this node.
        if requests != drive.requests {
            drive.obey(requests, view);
            drive.publish(view);
        }
    }
}

/// All that an axis acts on at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Requests {
    word: u16,
    mode: i32,
    position: i32,
    velocity: i32,
    lost: Option<u16>,
}

impl Requests {
    fn read(prompt: Prompt, view: &View<'_, '_>) -> Self {
        Self {
            word: view.get(|e| &e.controlword) as u16,
            mode: view.get(|e| &e.mode),
            position: view.get(|e| &e.target_position),
            velocity: view.get(|e| &e.target_velocity),
            lost: lost_communication(prompt, view),
        }
    }
}

/// What one axis remembers.
#[derive(Debug, Default)]
pub struct Drive<M, const MODES: u32> {
    state: State,
    /// Those that it has last acted on.
    requests: Requests,
    faults: Faults,
    /// For how long the following error has been too large.
    lagging: Timer,
    mode: Mode<MODES>,
    motion: Motion,
    motor: M,
}

impl<M: Motor, const MODES: u32> Drive<M, MODES> {
    /// How the state machine is stopping the motor; `None` while the mode runs.
    fn stop(&self, view: &View<'_, '_>) -> Option<Stop> {
        Some(match (self.state, Command::of(self.requests.word)) {
            (State::Enabled, Command::Enable) => return None,
            (State::Enabled, Command::Shutdown) => Stop::of(view.get(|e| &e.shutdown_option)),
            (State::Enabled, _) => Stop::of(view.get(|e| &e.disable_option)),
            (State::QuickStop, _) => Stop::of(view.get(|e| &e.quick_stop_option)),
            // A motor that reports a fault is not trusted with a ramp.
            (State::FaultReaction, _) if !self.faults.motor => {
                Stop::of(view.get(|e| &e.fault_option))
            }
            _ => Stop::Coast,
        })
    }

    fn needs_no_braking(&self, view: &View<'_, '_>) -> bool {
        self.motion.trajectory.is_resting() || self.stop(view) == Some(Stop::Coast)
    }

    fn is_halted(&self) -> bool {
        self.requests.word & control::HALT != 0
    }

    /// Follows the controlword, the mode and the state of communication. No time passes.
    fn obey(&mut self, requests: Requests, view: &mut View<'_, '_>) {
        let before = core::mem::replace(&mut self.requests, requests);
        let risen = requests.word & !before.word;
        let cause_lasts = self.motion.actual.fault.is_some()
            || self.faults.communication && requests.lost.is_some();
        if self.state == State::Fault && risen & control::FAULT_RESET != 0 && !cause_lasts {
            // Transition 15.
            self.faults.clear(view);
            self.state = State::SwitchOnDisabled;
        }
        self.follow_controlword(view);
        if let Some(code) = requests.lost.filter(|_| self.state.is_driving()) {
            self.abort_connection(code, view);
        }
        let operates = self.stop(view).is_none();
        if !operates || requests.mode != self.mode.number() {
            self.mode.change(requests.mode, &mut self.motion);
        }
        if operates {
            let order = Order {
                word: requests.word,
                starts: risen & control::START != 0,
                has_new_target: requests.position != before.position,
            };
            self.mode.obey(order, &mut self.motion, view);
        }
    }

    fn follow_controlword(&mut self, view: &View<'_, '_>) {
        let may_leave = self.needs_no_braking(view);
        self.state = (self.state).after(self.requests.word, may_leave, holds_quick_stop(view));
    }

    /// Does what 6007h says. A command goes into the controlword, so that the old one does not enable the drive again.
    fn abort_connection(&mut self, code: u16, view: &mut View<'_, '_>) {
        self.requests.word &= !match view.get(|e| &e.abort_option) {
            0 => return,
            2 => control::ENABLE_VOLTAGE,
            3 => control::NO_QUICK_STOP,
            _ => return self.trip(Cause::Communication(code), view),
        };
        view.set(|e| &e.controlword, self.requests.word.into());
        self.follow_controlword(view);
    }

    /// Takes the power away without waiting for a tick, and forgets what the master has asked for.
    fn switch_off(&mut self, view: &mut View<'_, '_>) {
        view.set(|e| &e.controlword, 0);
        if self.state != State::NotReady {
            self.update_motor(None, view);
            // The axis starts anew with the program, and would not know of its faults.
            self.faults.clear(view);
            self.state = State::NotReady;
            self.publish(view);
        }
    }

    /// Transition 13.
    fn trip(&mut self, cause: Cause, view: &mut View<'_, '_>) {
        self.faults.raise(cause, view);
        if self.state != State::Fault {
            self.state = State::FaultReaction;
            self.mode.change(self.requests.mode, &mut self.motion);
        }
    }

    /// One millisecond passes.
    fn advance(&mut self, view: &mut View<'_, '_>) {
        if self.needs_no_braking(view) {
            self.state = self.state.at_rest(holds_quick_stop(view));
        }
        let stop = self.stop(view);
        match stop {
            None => self.mode.advance(self.is_halted(), &mut self.motion, view),
            Some(Stop::Coast) => return self.update_motor(None, view),
            Some(stop) => {
                let bounds = self.mode.bounds(&self.motion, view);
                self.motion.trajectory.stop(ramp_of(stop, view), &bounds);
            }
        }
        self.update_motor(Some(self.motion.demand(self.mode.control())), view);
        if stop.is_none() {
            self.mode.observe(&mut self.motion, view);
        }
        if self.mode.is_supervised() && self.state.is_driving() {
            self.supervise(view);
        }
    }

    fn update_motor(&mut self, demand: Option<Demand>, view: &mut View<'_, '_>) {
        let earlier = self.motion.actual.fault;
        let feedback = self.motor.update(view.axis, demand, view.context.pins());
        self.motion.measure(feedback);
        match demand.map(|demand| demand.control) {
            None => {
                self.motion.take_over();
                self.lagging = Timer::default();
            }
            // The limits apply to where the motor is, and not to where its velocity should have led.
            Some(Control::Velocity) => {
                let Motion {
                    trajectory, actual, ..
                } = &mut self.motion;
                trajectory.shift(actual.position.wrapping_sub(trajectory.position()));
            }
            Some(Control::Position) => {}
        }
        if let Some(code) = feedback.fault.filter(|_| feedback.fault != earlier) {
            self.trip(Cause::Motor(code), view);
        }
    }

    fn supervise(&mut self, view: &mut View<'_, '_>) {
        let demand = self.mode.position_demand(&self.motion);
        let lags = !view.within(|e| &e.following_window, demand, self.motion.actual.position);
        if self.lagging.lasted(lags, view.get(|e| &e.following_time)) {
            // The reaction must not pull the motor on to a position that it has failed to reach.
            self.motion.take_over();
            self.trip(Cause::Following, view);
        }
    }

    fn publish(&self, view: &mut View<'_, '_>) {
        let (motion, actual) = (&self.motion, &self.motion.actual);
        let word = self.state as u16
            | status::REMOTE
            | (self.mode).status(self.stop(view).is_none(), self.is_halted(), motion)
            | status::bit(status::LIMIT_ACTIVE, motion.trajectory.limited)
            | status::bit(
                status::MODE_ERROR,
                self.faults.following && self.mode.is_supervised(),
            );
        let demand = self.mode.position_demand(motion);
        let switches = i32::from(actual.negative_limit)
            | i32::from(actual.positive_limit) << 1
            | i32::from(actual.home_switch) << 2;
        view.set(|e| &e.statusword, word.into());
        view.set(|e| &e.mode_display, self.mode.number());
        view.set(|e| &e.position_demand, demand);
        view.set(|e| &e.position, actual.position);
        view.set(|e| &e.following_error, demand.wrapping_sub(actual.position));
        view.set(|e| &e.velocity_demand, motion.trajectory.velocity());
        view.set(|e| &e.velocity, actual.velocity);
        view.set(|e| &e.switches, switches);
    }
}

/// Whether 605Ah keeps the drive in the state Quick stop active once the motor stands.
fn holds_quick_stop(view: &View<'_, '_>) -> bool {
    view.get(|e| &e.quick_stop_option) >= 5
}
