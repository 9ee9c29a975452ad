use od_macros::entry;

#[od_macros::dictionary("hooked.yaml")]
mod od {}

fn main() {
    let od = od::Values::new();
    let _: u16 = od.get(entry!(0x2000:1));
    od.get(entry!(0x2000:3));
    od.get(entry!(0x2000:0A));
    od.get(entry!(0x12000));
}
