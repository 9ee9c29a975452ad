//! A device on a chip: whether it fits, what it will lack, and what the templates need to know.

use super::AnyChip;
use super::memory::Memory;
use crate::ready_made::fit::{UPDATE_STACK, has_blocks};
use crate::slots::{self, Slots};
use crate::{Needs, Result};
use minijinja::{Value, context};
use od_model::{Device, Role};

macro_rules! template {
    ($name:literal) => {
        (
            concat!("any_chip/", $name),
            include_str!(concat!("../../templates/any_chip/", $name, ".j2")),
        )
    };
}

/// The parts that the templates of every project include, and the files that only these projects have.
pub const TEMPLATES: [(&str, &str); 6] = [
    template!("dependencies.toml"),
    template!("clocks.rs"),
    template!("main.rs"),
    template!("chip.rs"),
    template!("faults.rs"),
    template!("memory.x"),
];

/// About the flash that the runtime and embassy take for a device with the default services, by its controller.
const BXCAN_CODE: usize = 26 << 10;
const FDCAN_CODE: usize = 31 << 10;
/// About what program download adds to that, without signatures.
const UPDATE_CODE: usize = 11 << 10;
/// The RAM of a received frame in embassy's queue.
const FRAME: usize = 32;
/// Up to this size of flash, the compiler is asked for the smallest code.
const SMALL_FLASH: u32 = 64 << 10;
/// A sector of this size can take 4 s to erase.
const SLOW_SECTOR: u32 = 64 << 10;

pub struct Plan {
    chip: AnyChip,
    memory: Memory,
    /// The depth of the receive queue.
    frames: usize,
    /// The RAM that the linker must leave for the stack.
    stack: usize,
    pub warnings: Vec<String>,
}

impl Plan {
    /// Refuses a device that cannot fit. `has_program` says whether any of its variants has program download.
    pub fn new(chip: &AnyChip, needs: &Needs<'_>, has_program: bool) -> Result<Self> {
        let (name, stem, lowered) = (chip.name(), needs.stem, od_lower::lower(needs.device)?);
        let mut memory = Memory::new(&chip.facts, lowered.stored_size().try_into()?);
        let (ram, flash) = (memory.ram.size as usize, memory.program_size() as usize);
        let frames = (ram / 8 / FRAME).min(crate::ready_made::fit::queued_frames(
            needs.device,
            has_program,
        ));
        let stack = if has_blocks(needs.device) {
            4 << 10
        } else {
            2 << 10
        };
        for (what, needed, there) in [
            ("RAM", lowered.image_size() + frames * FRAME + stack, ram),
            ("flash for its tables", lowered.table_size(), flash),
        ] {
            if needed > there {
                let message =
                    format!("{stem} does not fit the {name}: it needs {needed} bytes of {what}");
                return Err(format!("{message}, and there are {there}").into());
            }
        }
        let mut warnings = Vec::new();
        if let Err(reason) = &memory.settings {
            warnings.push(format!(
                "the {name} will refuse to save settings, because {reason}; src/chip.rs can give the node another flash"
            ));
        }
        let code = if chip.facts.kind == "bxcan" {
            BXCAN_CODE
        } else {
            FDCAN_CODE
        };
        if code + lowered.table_size() > flash {
            warnings.push(format!(
                "the {name} has {} KB of flash for the program, and {stem} may need {} KB or more",
                flash >> 10,
                (code + lowered.table_size()) >> 10
            ));
        }
        let least = code + UPDATE_CODE + lowered.table_size();
        let too_small = |slots: &Slots| slots.active.len() < least;
        if !has_program {
            memory.slots = None;
        } else if memory.slots.as_ref().is_none_or(too_small) {
            let message = slots::no_room(stem, name, memory.slots.take().as_ref());
            if needs.device.info.program {
                return Err(message.into());
            }
            warnings.push(format!(
                "{message}; the project cannot build such a variant"
            ));
        }
        if memory
            .slots
            .as_ref()
            .is_some_and(|slots| slots.page >= SLOW_SECTOR)
        {
            warnings.push(format!(
                "the {name} answers nothing for up to 4 s while it clears its flash for an update; \
                 `odgen bus update` waits, and other masters need an SDO time-out of 5 s"
            ));
        }
        warnings.extend(unconnected(needs.device).map(|what| format!("{stem} has {what}")));
        Ok(Self {
            chip: chip.clone(),
            memory,
            frames,
            stack,
            warnings,
        })
    }

    /// Whether the project gets a bootloader.
    pub fn has_slots(&self) -> bool {
        self.memory.slots.is_some()
    }

    /// What every project for a chip needs to know, and what the templates of this module do.
    pub fn context(&self) -> Value {
        let (AnyChip { facts, family }, memory) = (&self.chip, &self.memory);
        let (part, core) = facts.name.split_once('-').unwrap_or((&facts.name, ""));
        let address = |address: u32| format!("{address:#010X}");
        let settings = memory.settings.as_ref().ok();
        let slots = memory.slots.as_ref();
        let is_slow = settings.is_some_and(|settings| settings.sector >= SLOW_SECTOR)
            || slots.is_some_and(|slots| slots.page >= SLOW_SECTOR);
        context! {
            is_any => true,
            name => facts.name.as_str(),
            family => family.name,
            target => family.target,
            probe_rs_name => part.to_ascii_uppercase(),
            core,
            controller => facts.controller,
            kind => facts.kind,
            rx => facts.rx,
            tx => facts.tx,
            interrupts => self.interrupts(),
            can_mhz => family.can_mhz.to_vec(),
            bit_rates => format!("{:?}", family.bit_rates()),
            frames => self.frames,
            watchdog => facts.watchdog,
            watchdog_seconds => if is_slow { 8 } else { 2 },
            timer => facts.timer,
            flash_controller => facts.flash_controller,
            bank_feature => facts.bank_feature,
            is_small => memory.flash.size <= SMALL_FLASH,
            flash_start => address(memory.flash.start),
            flash_kb => memory.flash.size >> 10,
            ram_start => address(memory.ram.start),
            ram_kb => memory.ram.size >> 10,
            stack_kb => self.stack >> 10,
            slots => slots.map(|slots| context! {
                symbols => Vec::from_iter(slots.symbols().into_iter().map(|(name, address)| context! { name, address })),
                stack_kb => UPDATE_STACK >> 10,
                page_kb => slots.page >> 10,
                skips_settings => settings.is_some_and(|settings| slots.bootloader.contains(&settings.start)),
            }),
            no_settings => memory.settings.as_ref().err().map(String::as_str),
            settings => settings.map(|settings| context! {
                is_first => memory.has_settings_first(),
                sector => settings.sector,
                sector_kb => settings.sector >> 10,
                kb => settings.size >> 10,
            }),
        }
    }

    /// Each interrupt of the controller, with embassy's handlers for the signals that raise it.
    fn interrupts(&self) -> Vec<Value> {
        let handler = |(signal, _): &(&str, &str)| match *signal {
            "IT0" | "IT1" => format!("{signal}InterruptHandler"),
            _ => format!(
                "{}{}InterruptHandler",
                &signal[..1],
                signal[1..].to_ascii_lowercase()
            ),
        };
        (self.chip.facts.interrupts.chunk_by(|a, b| a.1 == b.1))
            .map(|shared| context! { name => shared[0].1, handlers => shared.iter().map(handler).collect::<Vec<_>>() })
            .collect()
    }
}

/// What a device has that a new project connects to nothing.
fn unconnected(device: &Device) -> impl Iterator<Item = &'static str> {
    let mut entries = device.objects.iter().flat_map(|object| &object.entries);
    [
        (
            has_blocks(device),
            "function blocks, whose inputs read 0 and whose outputs drive nothing until src/main.rs gives them an `impl Pins`",
        ),
        (
            device.info.second_port,
            "a second CAN port, which is silent until src/main.rs gives the runner a pair of drivers",
        ),
        (
            entries.any(|entry| entry.role == Some(Role::Bootloader)),
            "an entry that starts the bootloader, which does nothing until src/main.rs calls `on_bootloader`",
        ),
    ]
    .into_iter()
    .filter_map(|(has, what)| has.then_some(what))
}
