//! What the node needs beyond the entries: capabilities, errors, services and memory.

use crate::Error;
use crate::layout::Entries;
use od_model::{Device, Role};
use od_runtime::BitRate;
use od_runtime::tables::{self, Class, NO_ENTRY, Profile, Services, Sizes};

/// The services that a device uses, and the memory that they take.
#[derive(Debug)]
pub struct Needs {
    pub services: Services,
    pub sizes: Sizes,
    pub stored: usize,
}

impl Needs {
    pub fn new(device: &Device, entries: &Entries) -> Self {
        let has = |index| device.object(index).is_some();
        let any = |flag| entries.classes.iter().any(|class| class.is(flag));
        let sizes = Sizes::of(&entries.objects, &entries.runs, &entries.classes);
        let mut all = device.objects.iter().flat_map(|object| &object.entries);
        let used = [
            (all.any(|entry| !entry.guards.is_empty()), Services::GUARDS),
            (!device.rules.is_empty(), Services::RULES),
            (sizes.rpdos != 0, Services::RPDO),
            (sizes.tpdos != 0, Services::TPDO),
            (
                has(0x1005) || sizes.rpdos + sizes.tpdos != 0,
                Services::SYNC,
            ),
            (has(0x1012), Services::TIME),
            (sizes.consumers != 0, Services::CONSUMERS),
            (has(0x100C) || !has(0x1017), Services::GUARDING),
            (
                has(0x1010) || has(0x1011) || device.info.lss,
                Services::STORAGE,
            ),
            (device.info.lss, Services::LSS),
            (any(Class::STREAMED), Services::DOMAINS),
            (any(Class::ROLE), Services::ROLES),
        ];
        let ports = 1 + usize::from(device.info.second_port);
        let copies = |index| match tables::Tables::COMMUNICATION.contains(&index) {
            true => ports,
            false => 1,
        };
        // A record holds a run of like entries, but each node-relative one has its own.
        let runs = entries.placed.chunk_by(|a, b| {
            (a.address.index, a.class) == (b.address.index, b.class)
                && a.address.sub.checked_add(1) == Some(b.address.sub)
                && !a.class.is(Class::RELATIVE)
        });
        let runs = runs.flat_map(|run| run.chunks(u8::MAX.into()));
        let records = runs.filter(|run| run[0].class.group != 0).map(|run| {
            let values = run.len() * usize::from(run[0].class.size);
            copies(run[0].address.index) * (Sizes::RECORD_HEADER + values)
        });
        Self {
            services: Services(used.iter().filter(|used| used.0).map(|used| used.1).sum()),
            sizes,
            stored: Sizes::SNAPSHOT_OVERHEAD + records.sum::<usize>(),
        }
    }
}

pub fn profile(device: &Device, entries: &Entries, services: Services) -> Profile {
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
    let dummies = info.dummies.iter().filter(|code| (1..=7).contains(*code));
    Profile {
        services: services.0,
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
        timed_tpdos: info.timed_tpdos,
        awaited_rpdos: info.awaited_rpdos,
        active_list: device.emergency.active_list.unwrap_or(0),
        generic_register: device.emergency.generic_register,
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
    let own = &device.emergency;
    let own = [own.rpdo_timeout, own.heartbeat, own.life_guard, own.bus_off];
    let all = own.into_iter().chain(device.faults.iter().map(|f| f.emcy));
    let pack =
        |e: od_model::Emcy| tables::Emcy::new(e.code, e.info, e.register, e.behaviour.unwrap_or(0));
    Ok(all.map(pack).collect())
}
