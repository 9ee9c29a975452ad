//! What the node needs beyond the entries: capabilities, errors, services and memory.

use crate::layout::Entries;
use crate::{Error, sources};
use od_model::{Address, Device, Entry, Role, Value};
use od_runtime::BitRate;
use od_runtime::tables::{
    self, NO_ENTRY, OwnError, Pdo, Profile, Services, Sizes, Tables, flag, pdo, sdo,
};

/// The RPDOs and then the TPDOs, each with as many slots as its mapping parameter has entries.
pub fn pdos(device: &Device, entries: &Entries) -> Vec<Pdo> {
    let indices = entries.indices.iter().copied();
    let records = indices
        .filter(|index| (pdo::FIRST_RECEIVE..pdo::END).contains(index) && !pdo::is_mapping(*index));
    let mut end = 0_u16;
    let listed = records.map(|index| {
        let slots = entries
            .highest_sub(index + pdo::MAPPING)
            .min(pdo::MAX_BITS as u8);
        let first = end;
        end = end.saturating_add(slots.into());
        let number = index.checked_sub(pdo::FIRST_TRANSMIT).map(|n| n + 1);
        let timed = number.is_some_and(|number| device.info.is_timed(number));
        Pdo::new(index, first, slots, timed)
    });
    listed.collect()
}

fn rpdo_count(pdos: &[Pdo]) -> usize {
    pdos.partition_point(|pdo| pdo.index < pdo::FIRST_TRANSMIT)
}

/// Whether there are TPDOs, and none of them is sent when its data change.
fn are_all_timed(pdos: &[Pdo]) -> bool {
    let tpdos = &pdos[rpdo_count(pdos)..];
    !tpdos.is_empty() && tpdos.iter().all(|pdo| pdo.timed)
}

/// The number of SDO servers beyond the default one.
fn server_count(entries: &Entries) -> u16 {
    let is_server = |index: &&u16| (sdo::FIRST_FURTHER..sdo::END).contains(index);
    entries.indices.iter().filter(is_server).count() as u16
}

/// The lengths of the arrays in which a port keeps its state.
pub fn sizes(device: &Device, entries: &Entries, pdos: &[Pdo]) -> Sizes {
    let consumers = entries.highest_sub(0x1016).into();
    let written = entries
        .classes
        .iter()
        .filter(|class| class.is(flag::WRITE) && !class.is(flag::CONSTANT));
    Sizes {
        slots: pdos
            .last()
            .map_or(0, |last| last.first_slot.saturating_add(last.slots.into())),
        consumers,
        errors: consumers + (OwnError::SINGLE + rpdo_count(pdos) + device.faults.len()) as u16,
        buffer: written.fold(8, |longest, class| longest.max(class.size)),
        servers: server_count(entries),
    }
}

/// The optional parts of the runtime that a device uses.
fn services(device: &Device, entries: &Entries, pdos: &[Pdo], has_real_constants: bool) -> u32 {
    let has = |index| device.object(index).is_some();
    let any = |test: &dyn Fn(&Entry) -> bool| device.entries().any(|(_, entry)| test(entry));
    let is_relative = |limit: &Option<Value>| matches!(limit, Some(Value::NodeRelative(_)));
    let mut placed = entries.placed.iter();
    let relative_default =
        placed.any(|p| p.class.is(flag::RELATIVE) && !Tables::is_communication(p.address.index));
    let has_factory = device.factory_entries().next().is_some();
    let has_versions = (entries.placed.iter()).any(|p| p.class.is_version(p.address.index));
    let used = [
        (any(&|entry| !entry.guards.is_empty()), Services::GUARDS),
        (!device.rules.is_empty(), Services::RULES),
        (rpdo_count(pdos) != 0, Services::RPDO),
        (rpdo_count(pdos) != pdos.len(), Services::TPDO),
        (has(0x1005) || !pdos.is_empty(), Services::SYNC),
        (has(0x1012), Services::TIME),
        (entries.highest_sub(0x1016) != 0, Services::CONSUMERS),
        // CiA 301 demands one kind of error control, so a node without a heartbeat answers guarding.
        (has(0x100C) || !has(0x1017), Services::GUARDING),
        (
            has(0x1010) || has(0x1011) || device.info.lss || has_factory,
            Services::STORAGE,
        ),
        (device.info.lss, Services::LSS),
        (
            entries.classes.iter().any(|class| class.is(flag::STREAMED)),
            Services::DOMAINS,
        ),
        (any(&|entry| entry.role.is_some()), Services::ROLES),
        (
            has_real_constants || any(&|entry| entry.data_type.is_real()),
            Services::REALS,
        ),
        (
            relative_default || any(&|entry| is_relative(&entry.low) || is_relative(&entry.high)),
            Services::RELATIVE,
        ),
        (any(&|entry| !entry.allowed.is_empty()), Services::LISTS),
        (!device.sources.is_empty(), Services::SOURCES),
        (server_count(entries) != 0, Services::SERVERS),
        // An entry with a role has the meaning of that role, wherever it is.
        (
            (device.entry(Address::new(0x1F80, 0))).is_some_and(|entry| entry.role.is_none()),
            Services::START_UP,
        ),
        (!sources::bus_values(device).is_empty(), Services::WRITERS),
        (has_factory, Services::FACTORY),
        (device.info.program, Services::PROGRAM),
        (has_versions, Services::VERSIONS),
        (!detailed(device).is_empty(), Services::DETAILS),
        (
            pdos.iter().any(|pdo| pdo.timed) && !are_all_timed(pdos),
            Services::MIXED_TPDOS,
        ),
        (has_quiet_entries(device), Services::QUIET),
    ];
    used.iter().filter(|used| used.0).map(|used| used.1).sum()
}

pub fn has_quiet_entries(device: &Device) -> bool {
    device.entries().any(|(_, entry)| entry.quiet)
}

/// The numbers of the faults whose code and data the application chooses.
pub fn detailed(device: &Device) -> Vec<u16> {
    let numbered = device.faults.iter().zip(0..);
    numbered
        .filter(|(fault, _)| fault.details)
        .map(|(_, number)| number)
        .collect()
}

/// The addresses that production data had in earlier firmware.
pub fn moved(device: &Device, entries: &Entries) -> Vec<tables::Moved> {
    let row = |od_model::Moved { from, to, .. }: &od_model::Moved| {
        let entry = entries.find(*to)?.entry;
        Some(tables::Moved::new(from.index, from.sub, entry))
    };
    device.factory.moved.iter().filter_map(row).collect()
}

/// An upper bound on the bytes that a save of all groups writes to flash.
pub fn stored_size(device: &Device, entries: &Entries) -> usize {
    let ports = 1 + usize::from(device.info.second_port);
    let copies = |index| {
        if Tables::is_communication(index) {
            ports
        } else {
            1
        }
    };
    // A record holds a run of similar entries, but each node-relative one has its own, and so may
    // each entry of a mapping.
    let runs = entries.placed.chunk_by(|a, b| {
        (a.address.index, a.class) == (b.address.index, b.class)
            && a.address.sub.checked_add(1) == Some(b.address.sub)
            && !a.class.is(flag::RELATIVE)
            && !pdo::is_mapping(a.address.index)
    });
    let runs = runs.flat_map(|run| run.chunks(u8::MAX.into()));
    let records = runs.filter(|run| run[0].class.group != 0).map(|run| {
        let values = run.len() * usize::from(run[0].class.size);
        copies(run[0].address.index) * (Tables::RECORD_HEADER + values)
    });
    Tables::SNAPSHOT_OVERHEAD + records.sum::<usize>()
}

pub fn profile(
    device: &Device,
    entries: &Entries,
    pdos: &[Pdo],
    has_real_constants: bool,
) -> Profile {
    let info = &device.info;
    let mut rates: Vec<_> = (info.bit_rates.iter())
        .filter_map(|&kbits| BitRate::from_kbits(kbits))
        .collect();
    if rates.is_empty() {
        rates.extend(BitRate::all());
    }
    let usual = rates.iter().find(|&&rate| rate == BitRate::DEFAULT);
    let bit_rate = info.bit_rate.and_then(BitRate::from_kbits);
    let mut roles = [NO_ENTRY; 4];
    for (address, entry) in device.entries() {
        let role = match entry.role {
            None => continue,
            Some(Role::AutoStart) => tables::Role::AutoStart,
            Some(Role::NodeId) => tables::Role::NodeId,
            Some(Role::BitRate) => tables::Role::BitRate,
            Some(Role::Bootloader) => tables::Role::Bootloader,
        };
        roles[role as usize] = entries.find(address).map_or(NO_ENTRY, |p| p.entry);
    }
    let active_list = device.emergency.active_list.filter(|length| *length != 0);
    let in_error_field = |sub: &u8| entries.find(Address::new(0x1003, *sub)).is_some();
    let dummies = info.dummies.iter().filter(|code| (1..=7).contains(*code));
    Profile {
        services: services(device, entries, pdos, has_real_constants),
        rpdos: rpdo_count(pdos) as u16,
        ports: 1 + u8::from(info.second_port),
        node_id: (info.node_id)
            .filter(|id| matches!(id, 1..=127 | 255))
            .unwrap_or(127),
        bit_rate: bit_rate.unwrap_or(*usual.unwrap_or(&rates[0])).index(),
        bit_rates: rates.iter().fold(0, |all, rate| all | 1 << rate.index()),
        lss_restarts: device.info.lss_restarts,
        // Whether a mapping is fixed is left to the access of its entries.
        granularity: match info.granularity {
            None => 1,
            Some(bits @ 1..8) => bits,
            Some(_) => 8,
        },
        dummies: dummies.fold(0, |all, code| all | 1 << code),
        timed_tpdos: are_all_timed(pdos),
        awaited_rpdos: info.awaited_rpdos,
        error_field: (1..=active_list.unwrap_or(0xFE))
            .take_while(in_error_field)
            .count() as u8,
        active_list: active_list.is_some(),
        generic_register: device.emergency.generic_register,
        factory_command: device.factory.command().map_or(0, |command| command.sub),
        roles,
    }
}

/// The errors in the order of `OwnError`, then the application's.
pub fn errors(device: &Device) -> Result<Vec<tables::Emcy>, Error> {
    const MAX_FAULTS: usize = 4096;
    if let Some(fault) = device.faults.get(MAX_FAULTS) {
        let message = format!("a device can have at most {MAX_FAULTS} faults");
        return Err(Error::new(fault.span, message));
    }
    /// The bit of the error register for communication errors.
    const COMMUNICATION: u8 = 0x10;
    let pack =
        |e: od_model::Emcy| tables::Emcy::new(e.code, e.info, e.register, e.behaviour.unwrap_or(0));
    let given = &device.emergency;
    let own: [_; OwnError::COUNT] = [
        pack(given.bus_off),
        pack(given.life_guard),
        // CiA 301's codes for an unexpected SYNC length, a PDO that is too short, and a bad data set.
        tables::Emcy::new(0x8240, 0, COMMUNICATION, 0),
        tables::Emcy::new(0x8210, 0, COMMUNICATION, 0),
        tables::Emcy::new(0x6300, 0, 0, 0),
        pack(given.heartbeat),
        pack(given.rpdo_timeout),
    ];
    Ok(own
        .into_iter()
        .chain(device.faults.iter().map(|fault| pack(fault.emcy)))
        .collect())
}
