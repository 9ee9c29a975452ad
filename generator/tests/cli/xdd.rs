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
