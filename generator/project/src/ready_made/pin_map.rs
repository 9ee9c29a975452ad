//! Reads a pin map, checks it against its chip, and prints it as Rust.

use super::chip::{Chip, Choices};
use od_app::bit_timing::BitTiming;
use od_app::wired::{Analog, CanWire, Clock, InputWire, OutputWire, Supply, Wiring};
use od_runtime::BitRate;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt::Debug;

type Result<T> = std::result::Result<T, String>;

/// Scales beyond this would overflow the firmware's arithmetic.
const MAX_SCALE: i32 = 200_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    crystal_mhz: Option<u8>,
    clock_signal_mhz: Option<u8>,
    flash_kb: Option<u32>,
    #[serde(default)]
    can: Vec<Can>,
    mcp2515: Option<Mcp2515>,
    run_led: Option<String>,
    error_led: Option<String>,
    #[serde(default)]
    supply: SupplyKeys,
    #[serde(default)]
    inputs: BTreeMap<String, Input>,
    #[serde(default)]
    outputs: BTreeMap<String, Output>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Can {
    rx: String,
    tx: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Mcp2515 {
    sck: String,
    mosi: String,
    miso: String,
    cs: String,
    int: String,
    crystal_mhz: u8,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SupplyKeys {
    pin: Option<String>,
    /// At the ADC's full scale; without a pin, the supply itself.
    mv: i32,
}

impl Default for SupplyKeys {
    fn default() -> Self {
        Self {
            pin: None,
            mv: 24_000,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Input {
    pin: String,
    full_scale_mv: Option<i32>,
    shunt_ohm: Option<i32>,
    series_ohm: Option<i32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Output {
    pin: String,
    full_scale_mv: Option<i32>,
    full_scale_ua: Option<i32>,
    sign_pin: Option<String>,
    sense_pin: Option<String>,
    sense_full_scale_ma: Option<i32>,
}

/// A pin map with every name resolved.
#[derive(Debug)]
pub struct PinMap {
    pub clock: Clock,
    /// The bytes of flash that the settings leave.
    pub flash_size: u32,
    pub can: Vec<CanWire>,
    leds: [Option<u8>; 2],
    supply: Supply,
    pub inputs: Vec<Option<InputWire>>,
    pub outputs: Vec<Option<OutputWire>>,
    /// For each output.
    pub sign_pins: Vec<Option<u8>>,
    /// What each pin is used for.
    pub users: BTreeMap<u8, String>,
}

impl PinMap {
    pub fn parse(text: &str, chip: &Chip) -> Result<Self> {
        let file: File = toml::from_str(text).map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            format!("line {line}: {}", error.message())
        })?;
        let mut pins = Resolver {
            chip,
            taken: BTreeMap::new(),
            lines: 0,
            timers: Vec::new(),
        };
        let mut led =
            |name: &Option<String>, user| name.as_ref().map(|n| pins.take(n, user)).transpose();
        let leds = [
            led(&file.run_led, "run_led")?,
            led(&file.error_led, "error_led")?,
        ];
        Ok(Self {
            clock: clock(&file, chip)?,
            flash_size: chip.program_flash(flash_kb(&file, chip)?),
            can: pins.can(&file)?,
            leds,
            supply: match &file.supply.pin {
                Some(pin) => Supply::Measured(pins.analog(pin, file.supply.mv, "supply")?),
                None => Supply::Assumed(scale(file.supply.mv, "supply")?),
            },
            inputs: channels(&file.inputs, "input", |input, user| pins.input(input, user))?,
            outputs: channels(&file.outputs, "output", |output, user| {
                pins.output(output, user)
            })?,
            sign_pins: channels(&file.outputs, "output", |output, user| {
                let name = output.sign_pin.as_ref();
                name.map(|name| pins.take(name, user)).transpose()
            })?
            .into_iter()
            .map(Option::flatten)
            .collect(),
            users: pins.taken,
        })
    }

    /// The bit rates that the controllers can make, in kbit/s and ascending.
    pub fn bit_rates(&self, chip: &Chip) -> Vec<u16> {
        let hertz = match self.can[..] {
            [CanWire::Mcp2515 { crystal_mhz, .. }] => BitTiming::mcp2515_hertz(crystal_mhz),
            _ => chip.can_hertz,
        };
        let possible = BitRate::all().filter(|&rate| BitTiming::new(hertz, rate).is_some());
        let mut rates: Vec<_> = possible.map(BitRate::kbits).collect();
        rates.sort_unstable();
        rates
    }

    /// The fields of a `Wiring`.
    pub fn fields(&self) -> String {
        fn list(items: &[impl Debug], prefix: &str) -> String {
            let lines = items
                .iter()
                .map(|item| format!("        {prefix}{item:?},\n"));
            format!("&[\n{}    ]", lines.collect::<String>())
        }
        let fields = [
            ("clock", format!("Clock::{:?}", self.clock)),
            ("can", list(&self.can, "CanWire::")),
            ("leds", format!("{:?}", self.leds)),
            ("supply", format!("Supply::{:?}", self.supply)),
            ("inputs", list(&self.inputs, "")),
            ("outputs", list(&self.outputs, "")),
        ];
        fields
            .map(|(name, value)| format!("    {name}: {value},"))
            .join("\n")
    }
}

fn clock(file: &File, chip: &Chip) -> Result<Clock> {
    let (range, step) = &chip.clock_mhz;
    let (clock, mhz) = match (file.crystal_mhz, file.clock_signal_mhz) {
        (Some(mhz), None) => (Clock::Crystal(mhz), mhz),
        (None, Some(mhz)) if chip.has_ports() => (Clock::Signal(mhz), mhz),
        (None, None) if chip.has_ports() => return Ok(Clock::Internal),
        _ if chip.has_ports() => {
            return Err("give crystal_mhz or clock_signal_mhz, not both".into());
        }
        _ => return Err(format!("the {} needs crystal_mhz", chip.name)),
    };
    if !range.contains(&mhz) || !mhz.is_multiple_of(*step) {
        let (name, low, high) = (chip.name, range.start(), range.end());
        return Err(format!(
            "the {name} takes a clock of {low} to {high} MHz, in steps of {step}"
        ));
    }
    Ok(clock)
}

fn flash_kb(file: &File, chip: &Chip) -> Result<u32> {
    let largest = chip.flash_kb.last().copied();
    let size = file.flash_kb.or(largest);
    size.filter(|size| chip.flash_kb.contains(size))
        .ok_or_else(|| {
            let sizes: Vec<_> = chip.flash_kb.iter().map(u32::to_string).collect();
            format!("flash_kb: the {} has {} KB", chip.name, sizes.join(" or "))
        })
}

fn scale(value: i32, user: &str) -> Result<i32> {
    match value {
        1..=MAX_SCALE => Ok(value),
        _ => Err(format!("{user}: {value} is not within 1 to {MAX_SCALE}")),
    }
}

/// Resolves numbered channels in their order, into a list with gaps.
fn channels<T, W>(
    table: &BTreeMap<String, T>,
    kind: &str,
    mut resolve: impl FnMut(&T, &str) -> Result<W>,
) -> Result<Vec<Option<W>>> {
    let keys: Vec<_> = (1..=Wiring::CHANNELS)
        .map(|number| number.to_string())
        .collect();
    if let Some(key) = table.keys().find(|key| !keys.contains(key)) {
        return Err(format!(
            "{kind} `{key}`: channels are numbered 1 to {}",
            keys.len()
        ));
    }
    let used = keys
        .iter()
        .rposition(|key| table.contains_key(key))
        .map_or(0, |at| at + 1);
    let wire = |key| {
        table
            .get(key)
            .map(|item| resolve(item, &format!("{kind} {key}")))
            .transpose()
    };
    keys[..used].iter().map(wire).collect()
}

struct Resolver<'a> {
    chip: &'a Chip,
    /// Each pin's user.
    taken: BTreeMap<u8, String>,
    /// The interrupt lines that inputs have taken.
    lines: u32,
    /// The timer channels that outputs have taken.
    timers: Vec<od_app::wired::Timer>,
}

impl Resolver<'_> {
    fn take(&mut self, name: &str, user: &str) -> Result<u8> {
        let example = if self.chip.has_ports() { "PB6" } else { "GP15" };
        let pin = self.chip.pin(name).ok_or_else(|| {
            format!(
                "{user}: the {} has no pin `{name}`; pins are named like {example}",
                self.chip.name
            )
        })?;
        match self.taken.entry(pin) {
            Entry::Occupied(other) => Err(format!("{user}: {name} is taken by {}", other.get())),
            Entry::Vacant(free) => {
                free.insert(user.to_owned());
                Ok(pin)
            }
        }
    }

    fn analog(&mut self, name: &str, full_scale: i32, user: &str) -> Result<Analog> {
        let pin = self.take(name, user)?;
        let channel = self.chip.adc_channel(pin);
        Ok(Analog {
            pin,
            channel: channel.ok_or_else(|| format!("{user}: the ADC does not reach {name}"))?,
            full_scale: scale(full_scale, user)?,
        })
    }

    fn can(&mut self, file: &File) -> Result<Vec<CanWire>> {
        let (name, ports) = (self.chip.name, self.chip.can.len());
        match &file.mcp2515 {
            Some(mcp2515) if ports == 0 && file.can.is_empty() => Ok(vec![self.mcp2515(mcp2515)?]),
            None if (1..=ports).contains(&file.can.len()) => {
                // The first port may have any controller, and the second gets the one that is left.
                let mut controllers = self.chip.can.to_vec();
                let rx = self.chip.pin(&file.can[0].rx);
                let reaches = |choices| rx.and_then(|rx| self.chip.function(choices, rx));
                let first = (controllers.iter()).position(|[rx, _]| reaches(rx).is_some());
                controllers.swap(0, first.unwrap_or(0));
                let ports = (1..).zip(&file.can).zip(controllers);
                ports
                    .map(|((port, can), signals)| self.controller(port, can, signals))
                    .collect()
            }
            _ if ports == 0 => Err(format!("the {name} needs `mcp2515`, and takes no `can`")),
            _ => Err(format!(
                "the {name} needs 1 to {ports} ports in `can`, and takes no `mcp2515`"
            )),
        }
    }

    fn controller(&mut self, port: usize, can: &Can, signals: [Choices; 2]) -> Result<CanWire> {
        let user = format!("CAN port {port}");
        let [receives, transmits] = signals;
        let mut signal = |name: &str, choices| -> Result<(u8, u8)> {
            let pin = self.take(name, &user)?;
            let function = self.chip.function(choices, pin).ok_or_else(|| {
                let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
                format!(
                    "{user}: {name} cannot carry this signal; {} can",
                    names.join(", ")
                )
            })?;
            Ok((pin, function))
        };
        let ((rx, function), (tx, _)) = (signal(&can.rx, receives)?, signal(&can.tx, transmits)?);
        Ok(CanWire::Builtin { rx, tx, function })
    }

    fn mcp2515(&mut self, keys: &Mcp2515) -> Result<CanWire> {
        let mut take = |name| self.take(name, "mcp2515");
        let (miso, sck, mosi) = (take(&keys.miso)?, take(&keys.sck)?, take(&keys.mosi)?);
        // The SPI signals repeat every four pins, and the two controllers take turns every eight.
        let spi = sck / 8 % 2;
        if [miso, sck, mosi].map(|pin| (pin / 8 % 2, pin % 4)) != [(spi, 0), (spi, 2), (spi, 3)] {
            return Err("mcp2515: miso, sck and mosi must be those of one SPI controller".into());
        }
        if ![8, 16].contains(&keys.crystal_mhz) {
            return Err("mcp2515: crystal_mhz must be 8 or 16".into());
        }
        let (cs, int, crystal_mhz) = (take(&keys.cs)?, take(&keys.int)?, keys.crystal_mhz);
        Ok(CanWire::Mcp2515 {
            spi,
            sck,
            mosi,
            miso,
            cs,
            int,
            crystal_mhz,
        })
    }

    fn input(&mut self, input: &Input, user: &str) -> Result<InputWire> {
        let analog = input
            .full_scale_mv
            .map(|mv| self.analog(&input.pin, mv, user))
            .transpose()?;
        let pin = match analog {
            Some(analog) => analog.pin,
            None => self.take(&input.pin, user)?,
        };
        let line = 1 << if self.chip.has_ports() { pin % 16 } else { pin };
        let captures = self.lines & line == 0;
        self.lines |= line;
        Ok(InputWire {
            pin,
            analog,
            shunt_ohm: scale(input.shunt_ohm.unwrap_or(250), user)?,
            series_ohm: scale(input.series_ohm.unwrap_or(10_000), user)?,
            captures,
        })
    }

    fn output(&mut self, output: &Output, user: &str) -> Result<OutputWire> {
        let pin = self.take(&output.pin, user)?;
        let pwm = self
            .chip
            .timer(pin)
            .filter(|timer| !self.timers.contains(timer));
        self.timers.extend(pwm);
        Ok(OutputWire {
            pin,
            pwm,
            full_scale_mv: scale(output.full_scale_mv.unwrap_or(10_000), user)?,
            full_scale_ua: scale(output.full_scale_ua.unwrap_or(20_000), user)?,
            sense: match (&output.sense_pin, output.sense_full_scale_ma) {
                (Some(pin), Some(milliamperes)) => Some(self.analog(pin, milliamperes, user)?),
                (None, None) => None,
                _ => {
                    return Err(format!(
                        "{user}: sense_pin and sense_full_scale_ma go together"
                    ));
                }
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(channels: &str) -> Result<PinMap> {
        let head = "can = [{ rx = 'PB8', tx = 'PB9' }]\n";
        PinMap::parse(
            &format!("{head}{channels}"),
            Chip::named("stm32f405").unwrap(),
        )
    }

    #[test]
    fn every_default_map_fits_its_chip_with_a_timer_for_each_output() {
        for chip in Chip::ALL {
            let map = PinMap::parse(chip.default_pin_map, chip).unwrap();
            assert!(
                map.outputs.iter().all(|wire| wire.unwrap().pwm.is_some()),
                "{}",
                chip.name
            );
        }
    }

    #[test]
    fn mistakes_name_the_channel_and_the_cause() {
        for (channels, message) in [
            (
                "inputs.1 = { pin = 'PB8' }",
                "input 1: PB8 is taken by CAN port 1",
            ),
            (
                "inputs.2 = { pin = 'PB7', full_scale_mv = 5 }",
                "input 2: the ADC does not reach PB7",
            ),
            (
                "outputs.1 = { pin = 'PZ1' }",
                "output 1: the stm32f405 has no pin `PZ1`",
            ),
            (
                "outputs.0 = { pin = 'PA0' }",
                "channels are numbered 1 to 32",
            ),
            (
                "outputs.1 = { pin = 'PA0', full_scale_mv = 0 }",
                "output 1: 0 is not within",
            ),
            (
                "outputs.1 = { pin = 'PA0', sign_pin = 'PB9' }",
                "output 1: PB9 is taken by CAN port 1",
            ),
            ("flash_kb = 256", "flash_kb: the stm32f405 has 1024 KB"),
            ("crystal_mhz = 100", "4 to 26 MHz"),
            ("crystal = 8", "line 2: unknown field `crystal`"),
            ("[inputs]\n1 = {}", "line 3: missing field `pin`"),
        ] {
            let error = parse(channels).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn either_controller_can_be_the_first_port_but_none_can_be_both() {
        let chip = Chip::named("stm32f405").unwrap();
        let parse = |second| {
            let text = format!("can = [{{ rx = 'PB5', tx = 'PB13' }}, {second}]");
            PinMap::parse(&text, chip)
        };
        let map = parse("{ rx = 'PB8', tx = 'PB9' }").unwrap();
        assert!(matches!(
            map.can[0],
            CanWire::Builtin { rx: 21, tx: 29, .. }
        ));
        let error = parse("{ rx = 'PB12', tx = 'PB6' }").unwrap_err();
        assert!(
            error.starts_with("CAN port 2: PB12 cannot carry"),
            "{error}"
        );
    }

    #[test]
    fn a_smaller_g0b1_leaves_less_flash_for_the_program() {
        let chip = Chip::named("stm32g0b1").unwrap();
        let size = |key: &str| {
            let map = PinMap::parse(&format!("{key}\n{}", chip.default_pin_map), chip);
            map.unwrap().flash_size >> 10
        };
        assert_eq!(["", "flash_kb = 256"].map(size), [480, 224]);
    }

    #[test]
    fn a_map_without_a_supply_assumes_24_volts() {
        assert!(matches!(parse("").unwrap().supply, Supply::Assumed(24_000)));
    }

    #[test]
    fn of_two_inputs_on_one_interrupt_line_the_lower_number_times_edges() {
        let map = parse("inputs.10 = { pin = 'PC0' }\ninputs.2 = { pin = 'PA0' }").unwrap();
        let captures = |at: usize| map.inputs[at].map(|wire| wire.captures);
        assert_eq!([0, 1, 9].map(captures), [None, Some(true), Some(false)]);
    }
}
