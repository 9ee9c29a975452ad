//! The refusals that docs/limits.md states.

use crate::support::Folder;

#[track_caller]
fn refuses(content: impl AsRef<[u8]>, message: &str) {
    let folder = Folder::new();
    folder.write("input", content);
    folder.run("check input").fails_with(message);
}

#[test]
fn file_past_the_size_limit_is_not_read() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.eds"))
        .unwrap()
        .set_len((64 << 20) + 1)
        .unwrap();
    folder.run("check huge.eds").fails_with("limit of 64 MiB");
}

#[test]
fn short_file_cannot_stand_for_millions_of_entries() {
    let limit = "limit of 250000 entries";
    refuses(
        (0x2000..0x4000)
            .map(|index| format!("[{index:X}]\nDataType=5\nCompactSubObj=254\n"))
            .collect::<String>(),
        limit,
    );
    let row = |n: u16| {
        format!(
            "{:X}h to {:X}h\t1 to 254\tA\tU8\trw\n",
            0x2000 + n * 0x200,
            0x21FF + n * 0x200
        )
    };
    refuses(
        format!(
            "Index\tSub\tName\tType\tAccess\n{}",
            (0..20).map(row).collect::<String>()
        ),
        limit,
    );
    let group = "{channels: 4000, instances: {base: 0x2000, stride: 1}, objects: {a: {offset: 0, type: u8, length: 254}}}";
    refuses(format!("device: {{name: A}}\nuse: {{g: {group}}}"), limit);
}

#[test]
fn long_text_cannot_be_repeated_for_many_entries() {
    let (long, limit) = ("x".repeat(20_000), "limit of 250000 entries");
    refuses(
        (0x2000..0x2020)
            .map(|index| format!("[{index:X}]\nParameterName={long}\nCompactSubObj=254\n"))
            .collect::<String>(),
        limit,
    );
    refuses(
        format!("Index\tSub\tName\tType\tAccess\n2000h to 21FFh\t1 to 254\t{long}\tU8\trw"),
        limit,
    );
    let objects = "<CANopenObject index='2000' uniqueIDRef='a'/>".repeat(10_000);
    refuses(
        format!(
            "<?xml version='1.0'?><a><parameter uniqueID='a'><label>{long}</label></parameter>{objects}</a>"
        ),
        limit,
    );
}

#[test]
fn xml_entities_are_refused() {
    refuses(
        "<?xml version=\"1.0\"?><!DOCTYPE a [<!ENTITY b \"c\">]><ISO15745ProfileContainer>&b;</ISO15745ProfileContainer>",
        "XML entities",
    );
}

#[test]
fn deep_nesting_is_refused() {
    refuses(
        format!("<?xml version=\"1.0\"?>{}", "<a b='/>'>".repeat(100_000)),
        "limit of 64",
    );
    refuses(format!("device: {}", "[".repeat(100_000)), "error[");
}

#[test]
fn yaml_aliases_cannot_multiply() {
    let level = |n: usize| {
        format!(
            "  a{}: &a{} [{}]\n",
            n + 1,
            n + 1,
            vec![format!("*a{n}"); 9].join(", ")
        )
    };
    refuses(
        format!(
            "device: {{name: A}}\nparams:\n  a0: &a0 [1]\n{}",
            (0..12).map(level).collect::<String>()
        ),
        "alias",
    );
}

#[test]
fn include_cycle_is_refused() {
    let folder = Folder::new();
    folder.write("a.yaml", "device: {name: A}\ninclude: [b.yaml]");
    folder.write("b.yaml", "include: [c.yaml]");
    folder.write("c.yaml", "include: [b.yaml]");
    folder.run("check a.yaml").fails_with("c.yaml:1");
}

#[test]
fn merged_cells_cannot_multiply() {
    refuses(
        format!(
            "<table>{}",
            "<tr><td colspan=256 rowspan=256>x".repeat(20_000)
        ),
        "too large",
    );
}
