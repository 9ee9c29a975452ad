//! The names and types of entries, which the runtime's tables do not hold.

use od_eds::{Ini, Part};
use od_runtime::{Address, DataType, access};
use std::collections::HashMap;

#[derive(Default)]
pub struct Names(HashMap<Address, (String, DataType)>);

impl Names {
    pub fn new<'a>(entries: impl Iterator<Item = (Address, &'a str, DataType)>) -> Self {
        let named =
            |(address, name, data_type): (_, &str, _)| (address, (name.to_owned(), data_type));
        Self(entries.map(named).collect())
    }

    /// From the sections of an EDS that have a name and a data type.
    pub fn from_eds(eds: &str) -> Self {
        let ini = Ini::parse(eds, |_, _| {});
        Self::new(ini.sections.iter().filter_map(|section| {
            let address = match od_eds::part(section.name)? {
                (index, Part::Object) => Address::new(index, 0),
                (index, Part::Sub(sub)) => Address::new(index, sub),
                _ => return None,
            };
            let code = od_eds::plain(ini.value(section, "DataType")?)?;
            let data_type = DataType::from_code(code).unwrap_or(DataType::Domain);
            Some((address, ini.value(section, "ParameterName")?, data_type))
        }))
    }

    /// The address, and its name if it has one.
    pub fn label(&self, address: Address) -> String {
        match self.0.get(&address) {
            Some((name, _)) => format!("{address} {}", name.replace(char::is_control, " ")),
            None => address.to_string(),
        }
    }

    /// The label, and what up to eight bytes from the bus mean for the entry.
    pub fn assignment(&self, address: Address, value: &[u8]) -> String {
        let value = match self.0.get(&address).map(|(_, data_type)| *data_type) {
            Some(DataType::F32) => access::decode::<f32>(value).to_string(),
            Some(DataType::F64) => access::decode::<f64>(value).to_string(),
            Some(DataType::VisibleString) => format!("\"{}\"", value.escape_ascii()),
            Some(signed) if signed.is_signed() => access::decode::<i64>(value).to_string(),
            _ => match access::decode::<u64>(value) {
                small @ ..10 => small.to_string(),
                large => format!("{large} ({large:X}h)"),
            },
        };
        format!("{} = {value}", self.label(address))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_eds_gives_the_names_and_types_of_variables_and_sub_entries() {
        let names = Names::from_eds(
            "[FileInfo]\r\n\r\n[2000]\r\nParameterName=Offset\r\nDataType=0x0003\r\n\r\n\
             [2001]\r\nParameterName=Gains\r\n\r\n[2001subA]\r\nParameterName=Gain\r\nDataType=0x0008\r\n",
        );
        let (offset, gain) = (Address::new(0x2000, 0), Address::new(0x2001, 10));
        assert_eq!(
            names.assignment(offset, &[0xFE, 0xFF]),
            "2000h:00 Offset = -2"
        );
        assert_eq!(
            names.assignment(gain, &1.5f32.to_le_bytes()),
            "2001h:0A Gain = 1.5"
        );
    }
}
