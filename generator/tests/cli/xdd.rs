//! XDD files in both styles, and back.

use crate::support::{Device, Folder};

const REFERENCES: &str = r#"<?xml version="1.0"?>
<ISO15745ProfileContainer xmlns:q="urn:x"><q:DeviceIdentity><q:productName>Pump</q:productName></q:DeviceIdentity>
<q:enum uniqueID="mode"><USINT/></q:enum>
<q:parameter uniqueID="a" access="readWriteOutput"><INT/><q:defaultValue value="0xFF9C"/>
  <q:allowedValues><q:range><q:minValue value="-200"/><q:maxValue value="200"/></q:range></q:allowedValues></q:parameter>
<q:parameter uniqueID="b"><label lang="en">Count</label><q:dataTypeIDRef uniqueIDRef="mode"/></q:parameter>
<CANopenObject index="200A" name="Speed" objectType="7" PDOmapping="RPDO" uniqueIDRef="a"/>
<CANopenObject index="2010" name="List" objectType="9">
  <CANopenSubObject subIndex="00" uniqueIDRef="b"/>
  <CANopenSubObject subIndex="10" name="A &amp; B" dataType="0010" accessType="wo" defaultValue="0x80+$NODEID"/>
</CANopenObject></ISO15745ProfileContainer>"#;

#[test]
fn facts_come_from_attributes_or_from_the_parameter_referred_to() {
    let device = Device::of(REFERENCES);
    let expected = [
        "200A:0 Speed INTEGER16 rww true -100 -200 200",
        "2010:0 Count UNSIGNED8 ro false null null null",
        "2010:16 A & B INTEGER24 wo false 133 null null",
    ];
    assert_eq!(device.contract(), expected);
    assert_eq!(device.json["device"]["name"], "Pump");
}

#[test]
fn dangling_reference_is_reported() {
    assert!(
        Device::of(REFERENCES.replace("uniqueID=\"a\"", "uniqueID=\"z\""))
            .warns("missing-parameter")
    );
}

#[test]
fn malformed_xml_is_an_error_with_its_line() {
    let folder = Folder::new();
    folder.write("bad.xdd", REFERENCES.replace("&amp;", "&"));
    folder.run("check bad.xdd").fails_with("bad.xdd:10:");
}

#[test]
fn round_trip_keeps_entries_units_and_descriptions() {
    let folder = Folder::new();
    let (source, again) = (
        folder.device("meter.yaml"),
        Device::of(folder.run("export meter.yaml --format xdd").ok().out),
    );
    assert_eq!(again.contract(), source.contract());
    assert_eq!(
        again.table(&["unit", "description"]),
        source.table(&["unit", "description"])
    );
}

#[test]
fn templates_variables_and_all_allowed_values_are_followed() {
    let device = Device::of(
        r#"<ISO15745ProfileContainer>
<allowedValuesTemplate uniqueID="v"><value value="0"/><range><minValue value="10"/><maxValue value="20"/></range></allowedValuesTemplate>
<parameterTemplate uniqueID="t" access="readWrite"><UINT/><defaultValue value="12"/></parameterTemplate>
<varDeclaration uniqueID="x"><DINT/></varDeclaration>
<parameter uniqueID="a" templateIDRef="t"><allowedValues templateIDRef="v"/></parameter>
<parameter uniqueID="b"><variableRef><variableIDRef uniqueIDRef="x"/></variableRef><property name="CO_disabled" value="true"/></parameter>
<CANopenObject index="2000" name="A" objectType="7" uniqueIDRef="a"/>
<CANopenObject index="2001" name="B" objectType="7" uniqueIDRef="b"/></ISO15745ProfileContainer>"#,
    );
    let expected = [
        "2000:0 UNSIGNED16 rw 12 0 20 [[0,0],[10,20]]",
        "2001:0 INTEGER32 ro null null null null",
    ];
    assert_eq!(
        device.table(&["type", "access", "default", "low", "high", "allowed"]),
        expected
    );
    assert!(device.warns("disabled-object"));
}

const EDITOR: &str = include_str!("editor.xdd");

#[test]
fn an_editor_project_behaves_as_it_does_in_canopennode() {
    let expected = [
        "1017:0 UNSIGNED16 rw 2 null",
        "2000:0 UNSIGNED16 rw null null",
        "2001:0 UNSIGNED8 ro null null",
        "2001:1 VISIBLE_STRING rw 5 3",
        "2001:2 VISIBLE_STRING rw 5 1000",
        "2002:0 DOMAIN rw null null",
        "2003:0 UNSIGNED8 rww 3 null",
        "2004:0 UNSIGNED8 rwr null null",
    ];
    let folder = Folder::new();
    folder.write("editor.xdd", EDITOR);
    let export = folder.run("export editor.xdd -o again.xdd").ok();
    assert!(
        export
            .err
            .contains("what odgen does not read of an XDD: version"),
        "{}",
        export.err
    );
    folder.run("import editor.xdd -o spec.yaml").ok();
    for name in ["editor.xdd", "again.xdd", "spec.yaml"] {
        assert_eq!(
            folder
                .device(name)
                .table(&["type", "access", "storage", "capacity"])[3..],
            expected,
            "{name}"
        );
    }
}

#[test]
fn enums_allowed_values_and_the_bit_rate_come_back() {
    let folder = Folder::new();
    folder.write("all.yaml", include_str!("everything.yaml"));
    let xdd = folder.run("export all.yaml --format xdd").ok().out;
    let (source, again) = (folder.device("all.yaml"), Device::of(&xdd));
    assert_eq!(again.contract(), source.contract());
    let keys = ["unit", "description", "capacity", "allowed"];
    assert_eq!(again.table(&keys), source.table(&keys));
    assert_eq!(again.entry(0x2002, 0)["enum"], "Mode");
    assert_eq!(again.json["enums"][0], source.json["enums"][0]);
    assert!(
        xdd.contains(r#"<baudRate defaultValue="250 Kbps">"#)
            && again.json["device"]["bit_rate"] == 250
    );
}

#[test]
fn a_referenced_parameter_has_the_default_and_the_limits_and_no_text_is_empty() {
    let folder = Folder::new();
    let xdd = folder.run("export meter.yaml --format xdd").ok().out;
    let document = roxmltree::Document::parse(&xdd).unwrap();
    let setpoint = document
        .descendants()
        .find(|node| node.attribute("uniqueID") == Some("UID_2001_00"))
        .unwrap();
    let values = setpoint
        .descendants()
        .filter_map(|node| Some((node.tag_name().name(), node.attribute("value")?)));
    assert_eq!(
        values.collect::<Vec<_>>(),
        [
            ("defaultValue", "-5"),
            ("minValue", "-400"),
            ("maxValue", "1250")
        ]
    );
    let mut texts = document
        .descendants()
        .filter(|node| matches!(node.tag_name().name(), "label" | "description"));
    assert!(texts.all(|node| node.text().is_some_and(|text| !text.trim().is_empty())));
}

#[test]
fn an_xdc_keeps_what_belongs_to_one_node() {
    let folder = Folder::new();
    folder.write("vendor.dcf", include_str!("vendor.dcf"));
    folder.run("export vendor.dcf -o node.xdc").ok();
    let dcf = crate::support::ini(&folder.run("export node.xdc --format dcf").ok().out);
    let facts = [
        ("2000", "ParameterValue", "9"),
        ("2000", "Denotation", "Left wheel gain"),
        ("DeviceComissioning", "NodeID", "5"),
        ("DeviceComissioning", "Baudrate", "500"),
        ("DeviceComissioning", "NodeName", "Left wheel"),
        ("DeviceComissioning", "NetNumber", "2"),
        ("DeviceComissioning", "NetworkName", "Drive bus"),
    ];
    for (section, key, value) in facts {
        assert_eq!(dcf.get_from(Some(section), key), Some(value));
    }
    let xdd = folder.run("export node.xdc --format xdd").ok();
    assert!(!xdd.out.contains("actualValue") && xdd.err.contains("configured values (2000h:00)"));
}
