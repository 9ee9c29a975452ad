//! The boards, and what their chips' pins can do.

use crate::slots::Slots;
use od_app::wired::Timer;

/// The pins of a peripheral's signal, with the alternate function of each.
pub type Choices = &'static [(&'static str, u8)];

/// A microcontroller. The sizes repeat those in the `memory.x` of its crate, for messages.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct Chip {
    pub name: &'static str,
    /// The directory of its crate under `firmware/`.
    pub family: &'static str,
    pub target: &'static str,
    pub probe_rs_name: &'static str,
    pub default_pin_map: &'static str,
    pub ram_size: u32,
    /// One of the two banks of settings.
    pub bank_size: usize,
    /// The sizes in KB of the flash of the chip's variants that run the same firmware. The largest is the default.
    pub flash_kb: &'static [u32],
    /// The address of its flash.
    pub flash_start: u32,
    /// The sizes in KB of its first sectors. All further ones are like the last of these.
    pub sector_kb: &'static [u32],
    /// Whether the settings follow the first sector. If not, they are at the end of the flash.
    pub has_settings_first: bool,
    /// The letters of an STM32's ports.
    ports: &'static str,
    /// The pins of those ports that only larger packages have.
    pub absent_pins: &'static [&'static str],
    /// The pins that the bootloader in ROM drives or pulls high, from ST's application note AN2606.
    pub bootloader_pins: &'static [&'static str],
    /// The pins that have a pull-up after a reset.
    pub debug_pins: &'static [&'static str],
    /// The frequencies of its clock source, and their step, in MHz.
    pub clock_mhz: (std::ops::RangeInclusive<u8>, u8),
    /// The receive and the transmit pins of each built-in controller.
    pub can: &'static [[Choices; 2]],
    /// The clock of those controllers, as the board's crate sets it up.
    pub can_hertz: u32,
    /// embassy's names of the peripherals that the board never uses, with spaces between them.
    pub spare: &'static str,
    /// The pins of each ADC, by channel.
    adc: &'static [&'static [&'static str]],
    /// The number of each timer, and the pins of its channels.
    timers: &'static [(u8, &'static [Choices])],
}

impl Chip {
    pub const ALL: [&'static Self; 4] = [&RP2040, &STM32F207, &STM32F405, &STM32G0B1];

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.into_iter().find(|chip| chip.name == name)
    }

    /// The pins that its package has.
    pub fn pins(&self) -> impl Iterator<Item = u8> {
        let pins = (0..=u8::MAX).filter(|&pin| self.pin(&self.pin_name(pin)).is_some());
        pins.filter(|&pin| !self.is_among(self.absent_pins, pin))
    }

    /// The timers of an STM32 that outputs can use.
    pub fn timer_numbers(&self) -> impl Iterator<Item = u8> {
        self.timers.iter().map(|(number, _)| *number)
    }

    /// Whether this is an STM32, whose ports share 16 interrupt lines.
    pub fn has_ports(&self) -> bool {
        !self.ports.is_empty()
    }

    /// The number of a pin such as `PB6` or `GP15`.
    pub fn pin(&self, name: &str) -> Option<u8> {
        if !self.has_ports() {
            return name
                .strip_prefix("GP")?
                .parse()
                .ok()
                .filter(|&pin| pin < 30);
        }
        let (port, line) = name.strip_prefix('P')?.split_at_checked(1)?;
        let line: u8 = line.parse().ok().filter(|&line| line < 16)?;
        self.ports
            .contains(port)
            .then(|| (port.as_bytes()[0] - b'A') * 16 + line)
    }

    /// The reverse of [`pin`](Self::pin).
    pub fn pin_name(&self, pin: u8) -> String {
        match self.has_ports() {
            true => format!("P{}{}", char::from(b'A' + pin / 16), pin % 16),
            false => format!("GP{pin}"),
        }
    }

    pub fn is_among(&self, names: &[&str], pin: u8) -> bool {
        names.iter().any(|name| self.pin(name) == Some(pin))
    }

    /// The flash that the settings leave in a variant with so many KB.
    pub fn program_flash(&self, kilobytes: u32) -> u32 {
        (kilobytes << 10) - 2 * self.bank_size as u32
    }

    /// The slots of an update, in the variant whose settings leave so many bytes of flash.
    pub fn slots(&self, program_flash: u32) -> Option<Slots> {
        let size = 2 * self.bank_size as u32;
        let end = self.flash_start + program_flash + size;
        let mut sectors = Vec::new();
        let mut at = self.flash_start;
        while at < end {
            let kilobytes = self
                .sector_kb
                .get(sectors.len())
                .or(self.sector_kb.last())?;
            sectors.push(at..at + (kilobytes << 10));
            at += kilobytes << 10;
        }
        let start = match self.has_settings_first {
            true => sectors.first()?.end,
            false => end - size,
        };
        Slots::plan(&sectors, &(start..start + size), 8)
    }

    pub fn function(&self, choices: Choices, pin: u8) -> Option<u8> {
        let (_, function) = choices
            .iter()
            .find(|(name, _)| self.pin(name) == Some(pin))?;
        Some(*function)
    }

    /// Each ADC has 32 numbers for its channels.
    pub fn adc_channel(&self, pin: u8) -> Option<u8> {
        let mut converters = self.adc.iter().zip((0..).step_by(32));
        converters.find_map(|(names, first)| {
            let channel = names.iter().position(|name| self.pin(name) == Some(pin))?;
            Some(first + channel as u8)
        })
    }

    pub fn timer(&self, pin: u8) -> Option<Timer> {
        let timer = |number, channel, function| Timer {
            number,
            channel,
            function,
        };
        if !self.has_ports() {
            return Some(timer(pin / 2 % 8, pin % 2, 4));
        }
        self.timers.iter().find_map(|(number, channels)| {
            let mut channels = channels.iter().zip(0..);
            channels.find_map(|(pins, n)| Some(timer(*number, n, self.function(pins, pin)?)))
        })
    }
}

const RP2040: Chip = Chip {
    name: "rp2040",
    family: "rp2040",
    target: "thumbv6m-none-eabi",
    probe_rs_name: "RP2040",
    default_pin_map: include_str!("../../boards/rp2040.toml"),
    spare: "I2C0 I2C1 UART0 UART1 PIO0 PIO1 RTC USB DMA_CH0 DMA_CH1 DMA_CH2 DMA_CH3 DMA_CH4 DMA_CH5 DMA_CH6 DMA_CH7",
    flash_kb: &[2048],
    flash_start: 0x1000_0000,
    sector_kb: &[4],
    has_settings_first: false,
    ram_size: 256 << 10,
    bank_size: 32 << 10,
    ports: "",
    absent_pins: &[],
    bootloader_pins: &[],
    debug_pins: &[],
    clock_mhz: (12..=12, 1),
    can: &[],
    can_hertz: 0,
    adc: &[&["GP26", "GP27", "GP28", "GP29"]],
    timers: &[],
};

// TIM3 is missing from every STM32's timers because it keeps the time.
#[rustfmt::skip]
const STM32F207: Chip = Chip {
    name: "stm32f207",
    family: "stm32",
    target: "thumbv7m-none-eabi",
    probe_rs_name: "STM32F207ZGTx",
    default_pin_map: include_str!("../../boards/stm32f207.toml"),
    spare: "I2C1 I2C2 I2C3 SPI1 SPI2 SPI3 USART1 USART2 USART3 USART6 DAC1 CRC RNG RTC SDIO \
            TIM5 TIM6 TIM7 TIM9 TIM10 TIM11 TIM13 TIM14 \
            DMA1_CH0 DMA1_CH1 DMA1_CH2 DMA1_CH3 DMA1_CH4 DMA1_CH5 DMA1_CH6 DMA1_CH7 \
            DMA2_CH0 DMA2_CH1 DMA2_CH2 DMA2_CH3 DMA2_CH4 DMA2_CH5 DMA2_CH6 DMA2_CH7",
    flash_kb: &[1024],
    flash_start: 0x0800_0000,
    sector_kb: &[16, 16, 16, 16, 64, 128],
    has_settings_first: true,
    ram_size: 128 << 10,
    bank_size: 16 << 10,
    ports: "ABCDEFG",
    absent_pins: &[],
    // USART1, USART3 in two places, CAN2 and USB.
    bootloader_pins: &["PA9", "PA10", "PB10", "PB11", "PC10", "PC11", "PB5", "PB13", "PA11", "PA12"],
    debug_pins: &["PA13", "PA15", "PB4"],
    clock_mhz: (4..=26, 1),
    can: &[
        [&[("PA11", 9), ("PB8", 9), ("PD0", 9)], &[("PA12", 9), ("PB9", 9), ("PD1", 9)]],
        [&[("PB5", 9), ("PB12", 9)], &[("PB6", 9), ("PB13", 9)]],
    ],
    can_hertz: 30_000_000,
    adc: &[
        &["PA0", "PA1", "PA2", "PA3", "PA4", "PA5", "PA6", "PA7", "PB0", "PB1", "PC0", "PC1", "PC2", "PC3", "PC4", "PC5"],
        // ADC3, for the pins that ADC1 does not reach.
        &["", "", "", "", "PF6", "PF7", "PF8", "PF9", "PF10", "PF3", "", "", "", "", "PF4", "PF5"],
    ],
    timers: &[
        (1, &[&[("PA8", 1), ("PE9", 1)], &[("PA9", 1), ("PE11", 1)], &[("PA10", 1), ("PE13", 1)], &[("PA11", 1), ("PE14", 1)]]),
        (2, &[&[("PA0", 1), ("PA5", 1), ("PA15", 1)], &[("PA1", 1), ("PB3", 1)], &[("PA2", 1), ("PB10", 1)], &[("PA3", 1), ("PB11", 1)]]),
        (4, &[&[("PB6", 2), ("PD12", 2)], &[("PB7", 2), ("PD13", 2)], &[("PB8", 2), ("PD14", 2)], &[("PB9", 2), ("PD15", 2)]]),
        (8, &[&[("PC6", 3)], &[("PC7", 3)], &[("PC8", 3)], &[("PC9", 3)]]),
        (12, &[&[("PB14", 9)], &[("PB15", 9)]]),
    ],
};

#[rustfmt::skip]
const STM32F405: Chip = Chip {
    name: "stm32f405",
    target: "thumbv7em-none-eabihf",
    probe_rs_name: "STM32F405RGTx",
    default_pin_map: include_str!("../../boards/stm32f405.toml"),
    ports: "ABC",
    // Those of the F207, and the data output of SPI1.
    bootloader_pins: &["PA9", "PA10", "PB10", "PB11", "PC10", "PC11", "PB5", "PB13", "PA11", "PA12", "PA6"],
    can_hertz: 42_000_000,
    ..STM32F207
};

#[rustfmt::skip]
const STM32G0B1: Chip = Chip {
    name: "stm32g0b1",
    target: "thumbv6m-none-eabi",
    probe_rs_name: "STM32G0B1RETx",
    default_pin_map: include_str!("../../boards/stm32g0b1.toml"),
    spare: "I2C1 I2C2 I2C3 SPI1 SPI2 SPI3 USART1 USART2 USART3 USART4 USART5 USART6 LPUART1 LPUART2 DAC1 CRC RTC \
            TIM6 TIM7 TIM14 TIM16 TIM17 LPTIM1 LPTIM2 \
            DMA1_CH1 DMA1_CH2 DMA1_CH3 DMA1_CH4 DMA1_CH5 DMA1_CH6 DMA1_CH7 DMA2_CH1 DMA2_CH2 DMA2_CH3 DMA2_CH4 DMA2_CH5",
    flash_kb: &[128, 256, 512],
    flash_start: 0x0800_0000,
    sector_kb: &[2],
    has_settings_first: false,
    ram_size: 144 << 10,
    ports: "ABCD",
    absent_pins: &["PD7", "PD10", "PD11", "PD12", "PD13", "PD14", "PD15"],
    bootloader_pins: &[
        // USART1 to USART3.
        "PA9", "PA10", "PA2", "PA3", "PC10", "PC11",
        // I2C1, I2C2, the data outputs of SPI1 and SPI2, FDCAN1 and USB.
        "PB6", "PB7", "PB10", "PB11", "PA6", "PB14", "PD0", "PD1", "PA11", "PA12",
    ],
    debug_pins: &["PA13"],
    clock_mhz: (4..=32, 4),
    can: &[[&[("PA11", 3), ("PB8", 3), ("PC4", 3), ("PD0", 3)], &[("PA12", 3), ("PB9", 3), ("PC5", 3), ("PD1", 3)]]],
    can_hertz: 64_000_000,
    // Channels 12 to 14 are inside the chip.
    adc: &[&[
        "PA0", "PA1", "PA2", "PA3", "PA4", "PA5", "PA6", "PA7",
        "PB0", "PB1", "PB2", "PB10", "", "", "", "PB11", "PB12", "PC4", "PC5",
    ]],
    timers: &[
        (1, &[&[("PA8", 2), ("PC8", 2)], &[("PA9", 2), ("PC9", 2)], &[("PA10", 2), ("PC10", 2)], &[("PA11", 2), ("PC11", 2)]]),
        (2, &[&[("PA0", 2), ("PA15", 2)], &[("PA1", 2), ("PB3", 2)], &[("PC6", 2), ("PB10", 2)], &[("PC7", 2), ("PB11", 2)]]),
        (4, &[&[("PB6", 9)], &[("PB7", 9)], &[("PB8", 9)], &[("PB9", 9)]]),
        (15, &[&[("PC1", 2)], &[("PC2", 2)]]),
    ],
    ..STM32F207
};
