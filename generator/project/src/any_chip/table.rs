//! What embassy knows about each STM32. `scripts/stm32-chips` writes the table.

const TABLE: &str = include_str!("chips.tsv");
const PREFIX: &str = "stm32";

/// A part of the flash or of the RAM.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub start: u32,
    pub size: u32,
    /// The bytes that are erased at a time; 0 in RAM.
    pub sector: u32,
}

/// A chip with CAN.
#[derive(Clone, Debug)]
pub struct Facts {
    /// embassy's name for the chip, which is its Cargo feature.
    pub name: String,
    /// The first CAN controller.
    pub controller: &'static str,
    /// `bxcan` or `fdcan`.
    pub kind: &'static str,
    pub rx: &'static str,
    pub tx: &'static str,
    /// Each of the controller's signals, with the interrupt that it raises.
    pub interrupts: Vec<(&'static str, &'static str)>,
    pub watchdog: &'static str,
    pub timer: &'static str,
    pub flash_controller: &'static str,
    /// The feature that tells embassy the number of banks, where an option byte sets that.
    pub bank_feature: Option<&'static str>,
    pub flash: Vec<Region>,
    pub ram: Vec<Region>,
}

impl Region {
    pub fn end(self) -> u32 {
        self.start + self.size
    }

    fn parse(text: &str) -> Option<Self> {
        let (start, size) = text.split_once('+')?;
        let (size, sector) = size.split_once('/').unwrap_or((size, "0"));
        Some(Self {
            start: u32::from_str_radix(start, 16).ok()?,
            size: size.parse().ok()?,
            sector: sector.parse().ok()?,
        })
    }
}

impl Facts {
    fn parse(name: String, columns: &'static str) -> Option<Self> {
        let mut columns = columns.split('\t');
        let mut next = || columns.next();
        let regions = |text: &str| text.split(' ').map(Region::parse).collect::<Option<_>>();
        Some(Self {
            name,
            controller: next()?,
            kind: next()?,
            rx: next()?,
            tx: next()?,
            interrupts: (next()?.split(' ').map(|pair| pair.split_once('=')))
                .collect::<Option<_>>()?,
            watchdog: next()?,
            timer: next()?,
            flash_controller: next()?,
            bank_feature: Some(next()?).filter(|feature| *feature != "-"),
            flash: regions(next()?)?,
            ram: regions(next()?)?,
        })
    }
}

/// Every chip's name, with the other columns of its row. They are empty for a chip without CAN.
fn rows() -> impl Iterator<Item = (String, &'static str)> {
    let lines = TABLE.lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(|line| {
        let (names, columns) = line.split_once('\t').unwrap_or((line, ""));
        (names.split(' ')).map(move |name| (format!("{PREFIX}{name}"), columns))
    })
}

/// The names of the chips with CAN.
pub fn names() -> impl Iterator<Item = String> {
    rows().filter_map(|(name, columns)| (!columns.is_empty()).then_some(name))
}

/// The chip of this name, in lower case. The error says why there is none, and names similar ones.
pub fn find(name: &str) -> Result<Facts, String> {
    if let Some((name, columns)) = rows().find(|row| row.0 == name) {
        let lacks = format!("the {name} has no CAN controller that embassy-stm32 can drive");
        return Facts::parse(name, columns).ok_or(format!(
            "{lacks}; od-embassy can run a node on it with an MCP2515"
        ));
    }
    let unknown = "odgen knows no board or chip of this name";
    match similar(name).join(", ") {
        names if names.is_empty() => Err(unknown.into()),
        names => Err(format!("{unknown}; similar chips with CAN are {names}")),
    }
}

/// The chips that an order code, the start of a name or a slip of the hand may stand for.
fn similar(name: &str) -> Vec<String> {
    const MOST: usize = 8;
    /// As in `stm32g4`.
    const FAMILY: usize = PREFIX.len() + 2;

    let name = format!("{PREFIX}{}", name.strip_prefix(PREFIX).unwrap_or(name));
    let distance = |known: &str| {
        let (chip, _core) = known.split_once('-').unwrap_or((known, ""));
        match name.starts_with(chip) || name.len() >= FAMILY && known.starts_with(&name) {
            true => 0,
            false => strsim::osa_distance(&name, known),
        }
    };
    let mut names: Vec<_> = names().map(|known| (distance(&known), known)).collect();
    names.sort();
    let least = names.first().map_or(0, |first| first.0.min(2));
    let closest = names.into_iter().take_while(|found| found.0 == least);
    closest.take(MOST).map(|found| found.1).collect()
}
