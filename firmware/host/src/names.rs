//! The names and types of entries, which the runtime's tables do not hold.

use od_runtime::{Address, DataType, access};
use std::collections::HashMap;

#[derive(Default)]
pub struct Names(HashMap<Address, (String, DataType)>);

impl Names {
    #[cfg(feature = "sim")]
    pub fn of(device: &od_model::Device) -> Self {
        let named = |(address, entry): (_, &od_model::Entry)| {
            (address, (entry.name.clone(), entry.data_type))
        };
        Self(device.entries().map(named).collect())
    }

    /// From an EDS as odgen writes it.
    pub fn from_eds(eds: &str) -> Self {
        let entry = |section: &str| {
            let (title, keys) = section.split_once(']')?;
            let (index, sub) = title.split_once("sub").unwrap_or((title, "0"));
            let index = u16::from_str_radix(index, 16).ok()?;
            let address = Address::new(index, u8::from_str_radix(sub, 16).ok()?);
            let value = |key| keys.lines().find_map(|line| line.strip_prefix(key));
            let code = u16::from_str_radix(value("DataType=0x")?, 16).ok()?;
            let data_type = DataType::from_code(code).unwrap_or(DataType::Domain);
            Some((address, (value("ParameterName=")?.to_owned(), data_type)))
        };
        Self(eds.split("\n[").filter_map(entry).collect())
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
