//! Writes the baseline dictionary in zencan's own format.

use std::fmt::Write;

const HEAD: &str = r#"
device_name = "Baseline"
heartbeat_period = 0
identity = { vendor_id = 1, product_code = 1, revision_number = 0 }

[pdos]
num_rpdo = 4
num_tpdo = 4

[pdos.rpdo.0]
enabled = true
cob_id = 0x200
add_node_id = true
transmission_type = 254
mappings = [
    { index = 0x2000, sub = 1, size = 16 },
    { index = 0x2000, sub = 2, size = 16 },
    { index = 0x2000, sub = 3, size = 16 },
    { index = 0x2000, sub = 4, size = 16 },
]

[[objects]]
index = 0x2000
object_type = "array"
data_type = "uint16"
access_type = "rw"
array_size = 4
default_value = [1, 2, 3, 4]
pdo_mapping = "rpdo"
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut text = HEAD.to_owned();
    for n in 0..74 {
        let defaults: Vec<u32> = (0..8).map(|at| 1_000_009 + 8 * n + at).collect();
        writeln!(
            text,
            "[[objects]]\nindex = {}\nobject_type = 'array'",
            0x2100 + n
        )?;
        writeln!(
            text,
            "data_type = 'uint32'\naccess_type = 'rw'\narray_size = 8"
        )?;
        writeln!(text, "default_value = {defaults:?}")?;
        writeln!(
            text,
            "[[objects]]\nindex = {}\nobject_type = 'record'",
            0x3000 + n
        )?;
        for at in 0..8 {
            writeln!(
                text,
                "[[objects.subs]]\nsub_index = {}\ndata_type = 'uint32'",
                at + 1
            )?;
            writeln!(
                text,
                "access_type = 'rw'\ndefault_value = {}",
                2_000_009 + 8 * n + at
            )?;
        }
    }
    let path = std::env::var("OUT_DIR")? + "/baseline.toml";
    std::fs::write(&path, text)?;
    Ok(zencan_build::build_node_from_device_config(
        "BASELINE", path,
    )?)
}
